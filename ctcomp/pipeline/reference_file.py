"""Reads a reference. Archives hold a digest of the result, so which letters count is part of the format."""

import hashlib
import os
import stat
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from ctcomp.access.records import read_piece
from ctcomp.container.archive_header import (
    DIGEST_SIZE,
    LONGEST_REFERENCE,
    LONGEST_REFERENCE_NAME,
    ReferenceLabel,
)
from ctcomp.container.wire import Source
from ctcomp.dedup.reference import Reference
from ctcomp.dedup.window_step import whole_pages
from ctcomp.display import printable
from ctcomp.errors import InputError, LimitError, ParameterError
from ctcomp.formats import alphabets, fastq, residues
from ctcomp.formats.fasta import NAMED_DNA
from ctcomp.formats.fastq import Grammar
from ctcomp.formats.parts import Outline
from ctcomp.kernel.long_copies.window import pack_bases
from ctcomp.pipeline.content import as_python_warning, content_of
from ctcomp.streams import Symbols
from ctcomp.transforms import utf16
from ctcomp.transforms.cutting import cut_all, whole_lines
from ctcomp.transforms.unpack import Warn

FileName = str | os.PathLike[str]
References = FileName | Sequence[FileName] | None

PIECE_SIZE = 64 << 20


def load_references(paths: References, archive: object, writes: bool = False) -> list[Reference]:
    """For a call of the library on `archive`, which is a name or a file."""
    names = [] if paths is None else [paths] if isinstance(paths, str | bytes | os.PathLike) else list(paths)
    if writes and len(names) > 1:
        raise ParameterError("an archive is made with one reference; join the files to use several")
    status = _status_of(archive)
    for name in names if status and (writes or stat.S_ISFIFO(status.st_mode)) else ():
        if status and os.path.samestat(status, Path(name).stat()):
            raise ParameterError(f"{printable(name)} cannot be both the archive and its reference")
    return [load_reference(name) for name in names]


def _status_of(file: object) -> os.stat_result | None:
    with suppress(OSError, AttributeError):  # it is yet to be made, or is in memory
        if isinstance(file, str | bytes | os.PathLike):
            return Path(os.fsdecode(file)).stat()
        return os.fstat(file.fileno())  # type: ignore[attr-defined]
    return None


def load_reference(path: FileName) -> Reference:
    with Path(path).open("rb") as file:
        return read_reference(file, os.fspath(path), as_python_warning)


def read_reference(file: IO[bytes], file_name: str, warn: Warn) -> Reference:
    """Only its A, C, G and T count, so any layout, case or packing of the same sequence serves."""
    bases, as_released = _gather(content_of(Source(file), warn))
    if not (bases.length or as_released.length):
        raise InputError("a reference must be DNA, in FASTA")
    if bases is as_released or not (bases.length and as_released.length):
        return (bases if bases.length else as_released).reference(file_name)
    return replace(bases.reference(file_name), as_released=as_released.reference(file_name))


def _gather(content: Iterable[bytes | memoryview]) -> tuple["_Bases", "_Bases"]:
    """Today's reading and that of the releases, which are one until a read comes that those did not see."""
    bases = as_released = _Bases()
    for chunk in cut_all(content, PIECE_SIZE, as_reference=True):
        text = whole_lines(np.asarray(chunk.text), chunk.within_name)
        piece, reads = read_piece(text, Grammar.STRICT), fastq.read(utf16.narrow(text)[0])
        if bases is as_released and reads and not np.array_equal(reads[1], piece[1]):
            bases = as_released.copy()
        if bases is not as_released:
            bases.add(*reads or (piece[0], piece[1].copy()))
        as_released.add(*piece)
    return bases, as_released


class _Bases:
    def __init__(self) -> None:
        self.length, self._packed, self._digest, self._name = 0, bytearray(), hashlib.sha256(), b""

    def copy(self) -> "_Bases":
        other = _Bases()
        other.length, other._name = self.length, self._name
        other._packed, other._digest = self._packed.copy(), self._digest.copy()
        return other

    def add(self, outline: Outline, letters: Symbols) -> None:
        """Overwrites the letters."""
        self._name = self._name or outline.names[:LONGEST_REFERENCE_NAME].tobytes().partition(b"\n")[0]
        if alphabets.nucleotide_share(letters) < NAMED_DNA:
            return
        bases = residues.bare_bases(letters)
        if self.length + len(bases) > LONGEST_REFERENCE:
            raise LimitError(f"a reference may have at most {LONGEST_REFERENCE:,} bases")
        self._digest.update(bases.data)
        self._packed += bytes(whole_pages(self.length + len(bases)) // 4 - len(self._packed))
        pack_bases(bases, self._packed, self.length)
        self.length += len(bases)

    def reference(self, file_name: str) -> Reference:
        label = ReferenceLabel(self._name, self.length, self._digest.digest()[:DIGEST_SIZE])
        return Reference(label, np.asarray(self._packed), file_name)
