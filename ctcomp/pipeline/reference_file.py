"""Reads a reference from its file."""

import os
import stat
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import IO

import numpy as np

from ctcomp.container.wire import Source
from ctcomp.dedup.reference import Reference, ReferenceBuilder
from ctcomp.display import printable
from ctcomp.errors import InputError, ParameterError
from ctcomp.pipeline.content import as_python_warning, content_of
from ctcomp.transforms.base import as_pieces
from ctcomp.transforms.continued_name import whole_lines
from ctcomp.transforms.cutting import Cutter
from ctcomp.transforms.reading import add_piece, read_piece
from ctcomp.transforms.unpack import Warn

FileName = str | os.PathLike[str]
References = FileName | Sequence[FileName] | None

PIECE_SIZE = 64 << 20  # each is DNA or not as a whole, so this is part of the format


def load_references(
    paths: References, archive: object, writes: bool = False, inputs: Sequence[object] = ()
) -> list[Reference]:
    """For a call of the library on `archive` and any other `inputs`. Each is a name or a file."""
    names = names_of(paths)
    if writes and len(names) > 1:
        raise ParameterError("an archive is made with one reference; join the files to use several")
    status = status_of(archive)
    for name in names if status and (writes or stat.S_ISFIFO(status.st_mode)) else ():
        if status and os.path.samestat(status, Path(name).stat()):
            raise ParameterError(f"{printable(name)} cannot be both the archive and its reference")
    pipes = [one for one in map(status_of, inputs) if one and stat.S_ISFIFO(one.st_mode)]
    for name, pipe in product(names, pipes):
        if os.path.samestat(pipe, Path(name).stat()):
            raise ParameterError(f"{printable(name)} is taken as two inputs, and can be read only once")
    return [load_reference(name, writes) for name in names]


def names_of(paths: References) -> list[FileName]:
    return [] if paths is None else [paths] if isinstance(paths, str | bytes | os.PathLike) else list(paths)


def status_of(file: object) -> os.stat_result | None:
    with suppress(OSError, AttributeError):  # it is yet to be made, or is in memory
        if isinstance(file, str | bytes | os.PathLike):
            return Path(os.fsdecode(file)).stat()
        return os.fstat(file.fileno())  # type: ignore[attr-defined]
    return None


def load_reference(path: FileName, writes: bool = False) -> Reference:
    with Path(path).open("rb") as file:
        return read_reference(file, os.fspath(path), as_python_warning, writes)


def read_reference(file: IO[bytes], file_name: str, warn: Warn, writes: bool = False) -> Reference:
    """Only its A, C, G and T count, so any layout, case or packing of the same sequence serves."""
    from ctcomp.legacy.references import OlderReading

    builder = ReferenceBuilder()
    older = OlderReading(builder)
    for chunk in Cutter(PIECE_SIZE, knows_tar=False).cut_all(as_pieces(content_of(Source(file), warn))):
        if not writes:
            older.follow(chunk)
        add_piece(builder, *read_piece(whole_lines(np.asarray(chunk.take_text()), chunk.within_name)))
    readings = [one.reference(file_name) for one in (builder, older.builder) if one.length]
    if not readings:
        raise InputError("a reference must be DNA, in FASTA")
    return replace(
        readings[0], other_readings=tuple(one for one in readings if one.label != readings[0].label)
    )
