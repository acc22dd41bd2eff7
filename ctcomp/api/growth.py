"""The library's functions for an archive that grows."""

import dataclasses
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from functools import partial

from ctcomp.api.appending import Addition, Choices, append
from ctcomp.api.destinations import destinations
from ctcomp.api.files import bundle_of, named_inputs
from ctcomp.api.inputs import NamedInput
from ctcomp.api.joining import Series, refuse_repeated
from ctcomp.api.options import File, decoding_for, named_path, parity_of, path_of, with_mates
from ctcomp.errors import ParameterError
from ctcomp.pipeline.reference_file import FileName, References, load_references, status_of
from ctcomp.progress import Progress, ignore_progress
from ctcomp.settings.parameters import Parameters


def append_file(
    source: File | Sequence[File],
    archive: FileName,
    *,
    mates: Sequence[File] = (),
    unpack: bool = False,
    verify: bool = False,
    parity: float | None = None,
    preset: int | None = None,
    parameters: Parameters | None = None,
    reference: References = None,
    threads: int | None = None,
    progress: Progress = ignore_progress,
) -> None:
    """Add FASTA or reads to an archive, or make it. They copy from all that is there; its settings hold.

    `source` may be a list of files, which are added one after the other. `parameters` must agree with the
    archive in its level and model, even where these are the defaults.
    """
    sources = [*source] if isinstance(source, Sequence) and not isinstance(source, str | bytes) else [source]
    if not sources or (mates and len(sources) > 1):
        raise ParameterError("`append_file` takes one or more files, or one set of mates")
    choices = _choices(preset, parameters, parity, verify, replaces=False)
    with ExitStack() as owned:
        if mates:
            inputs, files = named_inputs(with_mates(sources[0], mates), unpack, owned)
            _append(archive, inputs, files, choices, reference, threads, progress)
        else:
            stored = [one for one in sources if not isinstance(one, bytes)]  # bytes are content, and no name
            refuse_repeated(_statuses(stored))
            series = Series([partial(_opened, one, unpack) for one in sources])
            _append(archive, series, stored, choices, reference, threads, progress)


def append_tar(
    paths: FileName | Sequence[FileName],
    archive: FileName,
    *,
    unpack: bool = False,
    verify: bool = False,
    replace: bool = False,
    parity: float | None = None,
    preset: int | None = None,
    parameters: Parameters | None = None,
    reference: References = None,
    threads: int | None = None,
    progress: Progress = ignore_progress,
) -> None:
    """Add files and folders to an archive's tar, or make it. A name that is there already needs `replace`."""
    choices = _choices(preset, parameters, parity, verify, replace)
    _append(archive, bundle_of(paths, unpack, archive), [], choices, reference, threads, progress)


def _choices(
    preset: int | None, parameters: Parameters | None, parity: float | None, verify: bool, replaces: bool
) -> Choices:
    fields = asdict(parameters) if parameters else {}
    given = {name: value for name, value in fields.items() if value is not None}
    given |= {} if preset is None else {"level": preset}
    return Choices(given, None if parity is None else parity_of(parity), verify, replaces)


def _append(
    archive: FileName,
    addition: Addition,
    inputs: Sequence[object],
    choices: Choices,
    reference: References,
    threads: int | None,
    progress: Progress,
) -> None:
    path = named_path(archive).resolve()
    references = load_references(reference, archive, writes=True, inputs=inputs)
    with decoding_for(None, threads=threads) as decoding:
        append(
            path,
            addition,
            choices,
            dataclasses.replace(decoding, references=references),
            lambda old: destinations([path], inputs, overwrite=old is not None),
            progress,
        )


def _statuses(sources: Sequence[File]) -> Iterator[tuple[str, os.stat_result]]:
    """A name that is missing fails here, before any work."""
    for source in sources:
        if path := path_of(source, "read"):
            yield str(path), path.stat()
        elif status := status_of(source):
            yield str(getattr(source, "name", "an input")), status


@contextmanager
def _opened(source: File, unpack: bool) -> Iterator[NamedInput]:
    with ExitStack() as owned:
        (named,), _ = named_inputs([source], unpack, owned)
        yield named
