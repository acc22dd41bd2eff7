"""The library's functions for an archive that grows."""

import dataclasses
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import BinaryIO

from ctcomp.api.appending import Addition, Choices, append
from ctcomp.api.destinations import destinations
from ctcomp.api.files import bundle_of, named_inputs, read_back
from ctcomp.api.inputs import Write
from ctcomp.api.options import File, decoding_for, parity_of, with_mates
from ctcomp.pipeline.reference_file import FileName, References, load_references
from ctcomp.progress import Progress, ignore_progress
from ctcomp.settings.parameters import Parameters


def append_file(
    source: File,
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
    """Add FASTA or reads to an archive, or make it. They copy from all that is there; its settings hold."""
    with ExitStack() as owned:
        inputs, files = named_inputs(with_mates(source, mates), unpack, owned)
        choices = _choices(preset, parameters, parity, verify, replaces=False)
        _append(archive, inputs, files, choices, reference, threads, progress)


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
    usual = asdict(Parameters())
    given = {
        name: value for name, value in asdict(parameters or Parameters()).items() if value != usual[name]
    }
    given |= {} if preset is None else {"level": preset}
    return Choices(given, None if parity is None else parity_of(parity), verify, replaces)


def _append(
    archive: FileName,
    addition: Addition,
    files: Sequence[BinaryIO],
    choices: Choices,
    reference: References,
    threads: int | None,
    progress: Progress,
) -> None:
    @contextmanager
    def new_file(old: BinaryIO | None) -> Iterator[Write]:
        with destinations([path], files, overwrite=old is not None) as (output,):
            yield output.write
            read_back(output, choices.verify)
            output.end()
            os.fsync(output.file.fileno())

    path = Path(os.fsdecode(archive)).resolve()
    references = load_references(reference, archive, writes=True)
    with decoding_for(None, threads=threads) as decoding:
        append(
            path, addition, choices, dataclasses.replace(decoding, references=references), new_file, progress
        )
