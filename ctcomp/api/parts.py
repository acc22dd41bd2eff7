"""The library's functions for reading a part of an archive."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, ClassVar, cast
from weakref import WeakValueDictionary

from ctcomp.access.extract import fetch
from ctcomp.access.locating import Strand, locate
from ctcomp.access.member_bytes import member_bytes
from ctcomp.access.members import find_member, members
from ctcomp.access.numbered_reads import numbered_reads
from ctcomp.access.record_list import records
from ctcomp.access.records import Layer, identifier
from ctcomp.access.summary import summarise
from ctcomp.api.archive_info import ArchiveInfo
from ctcomp.api.options import decoding_for
from ctcomp.errors import InputError
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reference_file import FileName, References
from ctcomp.progress import ignore_progress

Archive = FileName | bytes | bytearray | memoryview | BinaryIO


@dataclass(frozen=True, slots=True)
class MemberInfo:
    """A file in a tar."""

    name: str
    size: int


@dataclass(frozen=True, slots=True)
class RecordInfo:
    """A record of FASTA or FASTQ."""

    name: str  # up to the first blank
    length: int
    member: str | None  # None outside a tar


def info(archive: Archive) -> ArchiveInfo:
    """What `ctcomp info` tells, without decoding. `archive` is a path, bytes or a binary file."""
    with _opened(archive) as (file, decoding):
        if (summary := summarise(file)).damage:
            decoding.warn_of_damage(summary.damage)
        return ArchiveInfo.of(summary)


def list_members(archive: Archive) -> list[MemberInfo]:
    """The files of a tar, in order, without decoding it."""
    with _opened(archive) as (file, decoding):
        found = members(file, decoding)
    return [MemberInfo(os.fsdecode(stored.member.name), stored.member.size) for stored in found]


def list_records(archive: Archive, *, reference: References = None) -> Iterator[RecordInfo]:
    """The records, in order. The reference is needed only for the few archives that must be decoded."""
    with _opened(archive, reference) as (file, decoding):
        for record in records(file, decoding):
            member = os.fsdecode(record.member.name) if record.member and record.member.name else None
            yield RecordInfo(os.fsdecode(identifier(record.name)), record.length, member)


def read_member(
    archive: Archive,
    name: str,
    *,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> bytes:
    """The bytes of one file in a tar."""
    with _opened(archive, reference, memlimit, threads) as (file, decoding):
        stored = find_member(file, os.fsencode(name), decoding)
        return b"".join(
            member_bytes(file, stored, fetch(file, stored.stretches(), decoding, ignore_progress), decoding)
        )


def read_region(
    archive: Archive,
    region: str,
    *,
    member: str | None = None,
    reverse_complement: bool = False,
    qualities: bool = False,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> bytes:
    """The residues of NAME or NAME:START-END, which counts from 1 and includes END, as samtools does.

    With `qualities`, a read's scores in their place.
    """
    with _opened(archive, reference, memlimit, threads) as (file, decoding):
        in_member = None if member is None else os.fsencode(member)
        ((bounds, record),) = locate(file, [os.fsencode(region)], in_member, decoding)
        strand = Strand(reverse_complement)
        layer = Layer.QUALITIES if qualities else Layer.RESIDUES
        pieces = fetch(file, strand.stretches(bounds, record, layer), decoding, ignore_progress)
        return b"".join(strand.turned(piece, layer) for piece in pieces)


def read_reads(
    archive: Archive,
    first: int,
    last: int,
    *,
    member: str | None = None,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> bytes:
    """The text of these reads, which count from 1 and include `last`. Of mates, so many sets, interleaved."""
    with _opened(archive, reference, memlimit, threads) as (file, decoding):
        return b"".join(
            numbered_reads(file, first, last, None if member is None else os.fsencode(member), decoding)
        )


@contextmanager
def _opened(
    archive: Archive,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> Iterator[tuple[BinaryIO, Decoding]]:
    with ExitStack() as owned:
        decoding = owned.enter_context(decoding_for(None, reference, memlimit, threads))
        if isinstance(archive, str | os.PathLike):
            archive = owned.enter_context(Path(archive).open("rb"))
        elif isinstance(archive, bytes | bytearray | memoryview):
            archive = io.BytesIO(archive)
        if not hasattr(archive, "seekable") or isinstance(archive, io.TextIOBase):
            raise TypeError(f"archive must be a name, bytes or a binary file, not {type(archive).__name__}")
        if not archive.seekable():
            raise InputError("to read a part of an archive, its file must be seekable")
        yield cast("BinaryIO", _Cursor(archive)), decoding


class _Cursor(io.RawIOBase):
    """A place of its own in a file, which other threads may be reading, or the loop over its records."""

    _locks: ClassVar[WeakValueDictionary[int, threading.Semaphore]] = WeakValueDictionary()

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._position = file, 0
        self._lock = self._locks.setdefault(id(file), threading.Semaphore())

    def read(self, size: int = -1) -> bytes:
        with self._lock:
            self._file.seek(self._position)
            data = self._file.read(size)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            with self._lock:
                self._position = self._file.seek(0, io.SEEK_END)
        self._position = offset if whence == io.SEEK_SET else self._position + offset
        return self._position

    def tell(self) -> int:
        return self._position

    def seekable(self) -> bool:
        return True
