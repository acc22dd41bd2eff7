"""Whole files, as the command takes them: packed input, mates and tars."""

import os
import warnings
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import BinaryIO

from ctcomp.api.bundle import Bundle
from ctcomp.api.destinations import Destination, destinations
from ctcomp.api.inputs import NamedInput, compress_inputs, stored_files, write_archive
from ctcomp.api.mate_sets import find_sets
from ctcomp.api.options import (
    File,
    decoding_for,
    encoding_for,
    path_of,
    source_file,
    unless_content,
    with_mates,
)
from ctcomp.api.outputs import check_archive, decompress_to, peek_files
from ctcomp.container.wire import Source
from ctcomp.errors import ParameterError
from ctcomp.folders import regular_files
from ctcomp.pipeline.reference_file import FileName, References, names_of, status_of
from ctcomp.pipeline.stored_blocks import check_stored_bytes
from ctcomp.progress import Progress, ignore_progress
from ctcomp.settings.parameters import Parameters
from ctcomp.transforms import packings
from ctcomp.transforms.base import as_pieces


def compress_file(
    source: File,
    destination: File,
    *,
    mates: Sequence[File] = (),
    keep_names: bool = False,
    unpack: bool = False,
    verify: bool = False,
    parity: float | None = None,
    overwrite: bool = False,
    preset: int | None = None,
    parameters: Parameters | None = None,
    reference: References = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = ignore_progress,
) -> None:
    """Compress a file, with its mates if it has any. Each is a name or a binary file.

    `parity` is in per cent. With `keep_names`, the archive holds the mates' base names, modes and times.
    With `unpack`, the content of gzip, bzip2, xz and zstd files is stored. With `verify`, each block is
    decoded and compared before it is written. `progress` is called, from any thread, with bytes just done.
    """
    sources = with_mates(source, mates)
    with ExitStack() as owned:
        encoding = owned.enter_context(
            encoding_for(
                destination, preset, parameters, reference, threads, scheduler, verify, parity, sources
            )
        )
        inputs, files = named_inputs(sources, unpack, owned)
        if keep_names and mates:
            encoding = replace(
                encoding, files=stored_files(inputs, [status_of(path_of(one, "read")) for one in sources])
            )
        with destinations([destination], files, overwrite) as (output,):
            compress_inputs(inputs, output.write, encoding, progress)
            read_back(output, verify)


def compress_tar(
    paths: FileName | Sequence[FileName],
    destination: File,
    *,
    unpack: bool = False,
    verify: bool = False,
    parity: float | None = None,
    overwrite: bool = False,
    preset: int | None = None,
    parameters: Parameters | None = None,
    reference: References = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = ignore_progress,
) -> None:
    """Compress files and folders as one tar, as `ctcomp compress --tar` does."""
    bundle = bundle_of(paths, unpack, destination)
    with (
        encoding_for(
            destination, preset, parameters, reference, threads, scheduler, verify, parity
        ) as encoding,
        destinations([destination], [], overwrite) as (output,),
    ):
        write_archive(as_pieces(bundle.pieces()), lambda: bundle.position, output.write, encoding, progress)
        read_back(output, verify)


def decompress_file(
    archive: File,
    destination: File,
    *,
    mates: Sequence[File] = (),
    unpack: bool = False,
    overwrite: bool = False,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = ignore_progress,
) -> None:
    """Restore an archive. `mates` takes the other files of a set; without it, their reads come interleaved.

    If the archive holds its files' names, `destination` may be a folder. With `unpack`, packed data comes as
    its content.
    """
    reference, files = names_of(reference), with_mates(destination, mates)
    with (
        decoding_for(unless_content(archive), reference, memlimit, threads, scheduler) as decoding,
        source_file(archive) as file,
    ):
        source, folder = Source(file), path_of(destination, "write", "a destination")
        stored = peek_files(source, unpack) if folder and not mates and folder.is_dir() else []
        files = [folder / os.fsdecode(one.name) for one in stored] if folder and stored else files
        with destinations(files, [file, *reference], overwrite) as outputs:
            on_fault = partial(_warn, str(getattr(file, "name", "the archive")))
            decompress_to(
                outputs,
                file,
                source,
                decoding,
                unpack,
                progress,
                has_stored_names=bool(stored),
                on_fault=on_fault,
            )
            for output, one in zip(outputs, stored, strict=False):
                output.take_attributes(one)
    for written in files:
        _warn_of_false_suffix(written)


def find_mates(folder: FileName) -> list[list[str]]:
    """The sets of mates in a folder and below it, as `ctcomp compress -r` finds them."""
    return list(find_sets(regular_files(os.fspath(folder))).values())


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
        decoding_for(unless_content(archive), reference, memlimit, threads, scheduler) as decoding,
        source_file(archive) as file,
    ):
        return check_archive(Source(file), decoding, progress)


def named_inputs(
    sources: Sequence[File], unpack: bool, owned: ExitStack
) -> tuple[list[NamedInput], list[BinaryIO]]:
    files = [owned.enter_context(source_file(one)) for one in sources]
    statuses = [status_of(file) for file in files]
    identities = [
        (one.st_dev, one.st_ino) if one else id(file) for file, one in zip(files, statuses, strict=True)
    ]
    if len(set(identities)) < len(files):
        raise ParameterError("a mate is the first file too, or another mate")
    names = [str(getattr(file, "name", f"input {number + 1}")) for number, file in enumerate(files)]
    inputs = [
        NamedInput(name, Source(file), unpack, partial(_warn, name))
        for name, file in zip(names, files, strict=True)
    ]
    return inputs, files


def bundle_of(paths: FileName | Sequence[FileName], unpack: bool, archive: File) -> Bundle:
    if not (names := [os.fsdecode(path) for path in names_of(paths)]):
        raise ParameterError("a tar needs files or folders")
    return Bundle(names, unpack, status_of(archive), partial(warnings.warn, stacklevel=2))


def _warn(name: str, message: str) -> None:
    warnings.warn(f"{name}: {message}", stacklevel=2)


def _warn_of_false_suffix(written: File) -> None:
    if (path := path_of(written, "write")) and path.is_file():
        with suppress(PermissionError), path.open("rb") as file:  # it may have taken any mode
            if fault := packings.false_suffix(path.name, file.read(packings.LONGEST_MAGIC)):
                _warn(str(path), fault)


def read_back(output: Destination, verify: bool) -> None:
    if verify and output.partial_path:
        output.end()
        with output.partial_path.open("rb") as written:
            check_stored_bytes(Source(written))
