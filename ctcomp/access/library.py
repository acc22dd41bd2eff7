"""The library's functions for reading a part of an archive."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ctcomp.access.extract import fetch
from ctcomp.access.index import records
from ctcomp.access.locating import locate
from ctcomp.access.members import find_member, members
from ctcomp.container.wire import Source
from ctcomp.errors import InputError, ParameterError
from ctcomp.formats.records import identifier
from ctcomp.jobs.workers import Threads
from ctcomp.pipeline.reader import Decoding
from ctcomp.pipeline.reference_file import FileName, load_reference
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


def list_members(archive: Archive) -> list[MemberInfo]:
    """The files of a tar, in order, without decoding it. `archive` is a path, bytes or a binary file."""
    with _opened(archive) as (file, decoding):
        found = members(Source(file), decoding)
    return [MemberInfo(os.fsdecode(stored.member.name), stored.member.size) for stored in found]


def list_records(archive: Archive, *, reference: FileName | None = None) -> Iterator[RecordInfo]:
    """The records, in order. The reference is needed only for the few archives that must be decoded."""
    with _opened(archive, reference) as (file, decoding):
        for record in records(file, decoding):
            member = os.fsdecode(record.member.name) if record.member and record.member.name else None
            yield RecordInfo(os.fsdecode(identifier(record.name)), record.length, member)


def read_member(
    archive: Archive,
    name: str,
    *,
    reference: FileName | None = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> bytes:
    """The bytes of one file in a tar."""
    with _opened(archive, reference, memlimit, threads) as (file, decoding):
        stretches = find_member(Source(file), os.fsencode(name), decoding).stretches()
        return b"".join(fetch(file, stretches, decoding, ignore_progress))


def read_region(
    archive: Archive,
    region: str,
    *,
    member: str | None = None,
    reference: FileName | None = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> bytes:
    """The residues of NAME or NAME:START-END, which counts from 1 and includes END, as samtools does."""
    with _opened(archive, reference, memlimit, threads) as (file, decoding):
        in_member = None if member is None else os.fsencode(member)
        ((bounds, record),) = locate(file, [os.fsencode(region)], in_member, decoding)
        stretches = [*record.between(bounds.start, bounds.end)]
        return b"".join(fetch(file, stretches, decoding, ignore_progress))


@contextmanager
def _opened(
    archive: Archive,
    reference: FileName | None = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> Iterator[tuple[BinaryIO, Decoding]]:
    if memlimit is not None and memlimit <= 0:
        raise ParameterError("memlimit must be above 0")
    loaded = None if reference is None else load_reference(reference)
    with ExitStack() as owned:
        if isinstance(archive, str | os.PathLike):
            archive = owned.enter_context(Path(archive).open("rb"))
        elif isinstance(archive, bytes | bytearray | memoryview):
            archive = io.BytesIO(archive)
        if not hasattr(archive, "seekable") or isinstance(archive, io.TextIOBase):
            raise TypeError(f"archive must be a name, bytes or a binary file, not {type(archive).__name__}")
        if not archive.seekable():
            raise InputError("to read a part of an archive, its file must be seekable")
        archive.seek(0)
        yield archive, Decoding(owned.enter_context(closing(Threads(threads))), loaded, memlimit)
