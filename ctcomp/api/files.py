"""Whole files, as the command takes them: packed input, mates and tars."""

import io
import os
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack
from functools import partial
from typing import BinaryIO

from ctcomp.api.bundle import Bundle
from ctcomp.api.destinations import Destination, destinations
from ctcomp.api.inputs import NamedInput, compress_inputs, write_archive
from ctcomp.api.options import File, decoding_for, encoding_for, opened
from ctcomp.api.outputs import decompress_to
from ctcomp.container.archive_header import MOST_MATES
from ctcomp.container.wire import Source
from ctcomp.errors import ParameterError
from ctcomp.pipeline.reader import decode
from ctcomp.pipeline.reference_file import FileName, References, names_of, status_of
from ctcomp.pipeline.stored_blocks import check_stored_bytes
from ctcomp.progress import Progress, ignore_progress
from ctcomp.settings.parameters import Parameters
from ctcomp.transforms.base import as_pieces


def compress_file(
    source: File,
    destination: File,
    *,
    mates: Sequence[File] = (),
    unpack: bool = False,
    verify: bool = False,
    overwrite: bool = False,
    preset: int | None = None,
    parameters: Parameters | None = None,
    reference: References = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = ignore_progress,
) -> None:
    """Compress a file, with its mates if it has any. Each is a name or a binary file.

    With `unpack`, the content of gzip, bzip2, xz and zstd files is stored. With `verify`, each block is
    decoded and compared before it is written. `progress` is called, from any thread, with bytes just done.
    """
    sources = _with_mates(source, mates)
    with ExitStack() as owned:
        encoding = owned.enter_context(
            encoding_for(destination, preset, parameters, reference, threads, scheduler, verify)
        )
        files = [owned.enter_context(_source(one)) for one in sources]
        identities = [
            (status.st_dev, status.st_ino) if (status := status_of(one)) else id(one) for one in files
        ]
        if len(set(identities)) < len(files):
            raise ParameterError("a mate is the first file too")
        names = [str(getattr(file, "name", f"input {number + 1}")) for number, file in enumerate(files)]
        inputs = [
            NamedInput(name, Source(file), unpack, partial(_warn, name))
            for name, file in zip(names, files, strict=True)
        ]
        with destinations([destination], files, overwrite) as (output,):
            compress_inputs(inputs, output.write, encoding, progress)
            _read_back(output, verify)


def compress_tar(
    paths: FileName | Sequence[FileName],
    destination: File,
    *,
    unpack: bool = False,
    verify: bool = False,
    overwrite: bool = False,
    preset: int | None = None,
    parameters: Parameters | None = None,
    reference: References = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = ignore_progress,
) -> None:
    """Compress files and folders as one tar, as `ctcomp compress --tar` does."""
    if not (names := [os.fsdecode(path) for path in names_of(paths)]):
        raise ParameterError("a tar needs files or folders")
    bundle = Bundle(names, unpack, status_of(destination), partial(warnings.warn, stacklevel=2))
    with (
        encoding_for(destination, preset, parameters, reference, threads, scheduler, verify) as encoding,
        destinations([destination], [], overwrite) as (output,),
    ):
        write_archive(as_pieces(bundle), lambda: bundle.position, output.write, encoding, progress)
        _read_back(output, verify)


def decompress_file(
    archive: File,
    destination: File,
    *,
    mates: Sequence[File] = (),
    overwrite: bool = False,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = ignore_progress,
) -> None:
    """Restore an archive. `mates` takes the other file of a pair; without it, reads come interleaved."""
    reference = names_of(reference)
    with (
        decoding_for(None, reference, memlimit, threads, scheduler) as decoding,
        _source(archive) as file,
        destinations(_with_mates(destination, mates), [file, *reference], overwrite) as outputs,
    ):
        decompress_to(outputs, Source(file), decoding, progress)


def verify(
    archive: File,
    *,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = ignore_progress,
) -> int:
    """Decode an archive and check it, as `ctcomp test` does. Returns the size of the original."""
    with (
        decoding_for(None, reference, memlimit, threads, scheduler) as decoding,
        _source(archive) as file,
    ):
        return sum(map(len, decode(Source(file), decoding, progress)))


def _with_mates(first: File, mates: Sequence[File]) -> list[File]:
    if isinstance(mates, str | bytes) or not isinstance(mates, Sequence):
        raise TypeError("mates must be a list of names or binary files")
    if len(mates) >= MOST_MATES:
        raise ParameterError(f"an archive holds at most {MOST_MATES} mates")
    return [first, *mates]


def _source(file: File) -> AbstractContextManager[BinaryIO]:
    """Bytes are the content, as for `info`, and no name."""
    return opened(io.BytesIO(file) if isinstance(file, bytes) else file, "rb")


def _warn(name: str, message: str) -> None:
    warnings.warn(f"{name}: {message}", stacklevel=2)


def _read_back(output: Destination, verify: bool) -> None:
    if verify and output.partial_path:
        output.end()
        with output.partial_path.open("rb") as written:
            check_stored_bytes(Source(written))
