"""An archive that is opened once, and asked often."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, cast

from ctcomp.access.block_cache import BlockCache
from ctcomp.access.locating import Named, Strand
from ctcomp.access.member_bytes import member_bytes
from ctcomp.access.members import Catalogue, catalogue
from ctcomp.access.numbered_reads import numbered_reads
from ctcomp.access.record_list import records
from ctcomp.access.records import Layer, identifier
from ctcomp.access.regions import parse_region, possible_names
from ctcomp.access.summary import Summary, summarise
from ctcomp.api.archive_info import ArchiveInfo
from ctcomp.api.cursor import Cursor
from ctcomp.api.options import decoding_for
from ctcomp.errors import InputError
from ctcomp.pipeline.reference_file import FileName, References

ArchiveFile = FileName | bytes | bytearray | memoryview | BinaryIO

USUAL_ROOM = 1 << 30  # for what is kept, if there is no limit
RECORD_MEMORY = 800
RECORDS_SHARE = 1 / 4  # of the room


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


class Archive:
    """Reads parts of an archive, and keeps what it has decoded: within `memlimit`, or else up to 1 GiB.

    `archive` is a path, bytes or a binary file, which is left open. Threads may share it.
    """

    def __init__(
        self,
        archive: ArchiveFile,
        *,
        reference: References = None,
        memlimit: int | None = None,
        threads: int | None = None,
    ) -> None:
        with ExitStack() as owned:
            self._decoding = owned.enter_context(decoding_for(None, reference, memlimit, threads))
            if isinstance(archive, str | os.PathLike):
                archive = owned.enter_context(Path(archive).open("rb"))
            elif isinstance(archive, bytes | bytearray | memoryview):
                archive = io.BytesIO(archive)
            if not hasattr(archive, "seekable") or isinstance(archive, io.TextIOBase):
                raise TypeError(
                    f"archive must be a name, bytes or a binary file, not {type(archive).__name__}"
                )
            if not archive.seekable():
                raise InputError("to read a part of an archive, its file must be seekable")
            self._file: BinaryIO | None = archive
            self._lock, self._owned, self._has_located = threading.RLock(), owned.pop_all(), False
            self._blocks = BlockCache(self._cursor(), self._decoding, self._room)
            self._owned.callback(self._blocks.close)

    def __enter__(self) -> "Archive":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._file = None
            self._owned.close()

    def info(self) -> ArchiveInfo:
        """What `ctcomp info` tells, without decoding."""
        if damage := self._summary.damage:
            self._decoding.warn_of_damage(damage)
        return ArchiveInfo.of(self._summary)

    def members(self) -> list[MemberInfo]:
        """The files of a tar, in order, without decoding it."""
        return [MemberInfo(os.fsdecode(one.member.name), one.member.size) for one in self._catalogue.members]

    def records(self) -> Iterator[RecordInfo]:
        """The records, in order."""
        for record in records(self._cursor(), self._decoding):
            member = os.fsdecode(record.member.name) if record.member and record.member.name else None
            yield RecordInfo(os.fsdecode(identifier(record.name)), record.length, member)

    def read_member(self, name: str) -> bytes:
        """The bytes of one file in a tar."""
        with self._lock:
            file, stored = self._cursor(), self._catalogue.find(os.fsencode(name))
            with closing(self._blocks.fetch(stored.stretches())) as pieces:
                return b"".join(member_bytes(file, stored, pieces, self._decoding))

    def read_region(
        self,
        region: str,
        *,
        member: str | None = None,
        reverse_complement: bool = False,
        qualities: bool = False,
    ) -> bytes:
        """The residues of NAME or NAME:START-END, which counts from 1 and includes END, as samtools does.

        With `qualities`, a read's scores in their place.
        """
        text, strand = os.fsencode(region), Strand(reverse_complement)
        layer = Layer.QUALITIES if qualities else Layer.RESIDUES
        with self._lock:
            known = self._named(text).within(None if member is None else os.fsencode(member))
            bounds = parse_region(text, known)
            stretches = strand.stretches(bounds, known.find(bounds.name)[0].record, layer)
            return b"".join(strand.turned(piece, layer) for piece in self._blocks.fetch(stretches))

    def reads(self, first: int, last: int, *, member: str | None = None) -> bytes:
        """The text of these reads, counted from 1 and with `last`. Of mates, so many sets, interleaved."""
        with self._lock:
            stored = None if member is None else self._catalogue.find(os.fsencode(member))
            return b"".join(
                numbered_reads(self._cursor(), first, last, stored, self._decoding, self._blocks.fetch)
            )

    def _cursor(self) -> BinaryIO:
        if self._file is None:
            raise ValueError("the archive is closed")
        return cast("BinaryIO", Cursor(self._file))

    def _room(self) -> int:
        limit = self._decoding.memory_limit
        room = USUAL_ROOM if limit is None else max(limit - self._summary.memory_bytes, 0)
        return int((1 - RECORDS_SHARE) * room)

    def _named(self, region: bytes) -> Named:
        """From the second request on, all records are kept, if they fit."""
        file, was_asked, self._has_located = self._cursor(), self._has_located, True
        if was_asked and RECORD_MEMORY * self._summary.most_records <= RECORDS_SHARE * self._room():
            return self._all_named
        return Named(file, self._decoding, possible_names(region))

    @cached_property
    def _all_named(self) -> Named:
        return Named(self._cursor(), self._decoding)

    @cached_property
    def _summary(self) -> Summary:
        return summarise(self._cursor())

    @cached_property
    def _catalogue(self) -> Catalogue:
        return catalogue(self._cursor(), self._decoding)
