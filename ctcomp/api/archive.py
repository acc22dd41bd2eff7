"""An archive that is opened once, and asked often."""

import io
import os
import threading
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, TypeVar, cast

from ctcomp.access.block_cache import BlockCache
from ctcomp.access.lists import lines_of
from ctcomp.access.locating import Named, Strand
from ctcomp.access.member_bytes import member_bytes
from ctcomp.access.member_reads import member_reads
from ctcomp.access.members import Catalogue, Stored, catalogue
from ctcomp.access.queries import Query, Request, stretches_of
from ctcomp.access.record_list import records
from ctcomp.access.records import Layer, identifier
from ctcomp.access.regions import Feature, parse_bed, parse_region, possible_names
from ctcomp.access.summary import Summary, summarise
from ctcomp.api.archive_info import ArchiveInfo
from ctcomp.api.cursor import Cursor
from ctcomp.api.options import File, decoding_for, source_file
from ctcomp.container.wire import Source
from ctcomp.errors import InputError, ParameterError, concerning
from ctcomp.pipeline.reference_file import FileName, References

ArchiveFile = FileName | bytes | bytearray | memoryview | BinaryIO
Answer = TypeVar("Answer")

USUAL_ROOM = 1 << 30  # for what is kept, if there is no limit
RECORD_MEMORY = 800
RECORDS_SHARE = 1 / 4  # of the room; the rest is for blocks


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


@dataclass(frozen=True, slots=True)
class Excerpt:
    """What one record has of a region."""

    region: str  # as it was asked for; from BED as bedtools names it, such as chr1:0-10(+)
    member: str | None  # None outside a tar
    letters: bytes


class Archive:
    """Reads parts of an archive, and keeps what it has decoded.

    That stays within `memlimit`; without one, within 1 GiB beside the window or the contigs.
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
            self._file, self._is_closed = archive, False
            self._lock, self._owned, self._has_located = threading.RLock(), owned.pop_all(), False
            self._blocks = BlockCache(self._cursor(), self._decoding, self._room_for_blocks)
            self._owned.callback(self._blocks.close)

    def __enter__(self) -> "Archive":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._owned.close()

    def info(self) -> ArchiveInfo:
        """What `ctcomp info` tells, without decoding."""
        self._check_open()
        if damage := self._summary.damage:
            self._decoding.warn_of_damage(damage)
        return ArchiveInfo.of(self._summary)

    def members(self, patterns: str | Iterable[str] | None = None) -> list[MemberInfo]:
        """The files of a tar, in order, without decoding it; or those that these names or patterns mean."""
        self._check_open()
        chosen = self._catalogue.members if patterns is None else self._catalogue.select(_encoded(patterns))
        return [MemberInfo(os.fsdecode(one.member.name), one.member.size) for one in chosen]

    def records(self) -> Iterator[RecordInfo]:
        """The records, in order."""
        for record in records(self._cursor(), self._decoding):
            member = os.fsdecode(record.member.name) if record.member and record.member.name else None
            yield RecordInfo(os.fsdecode(identifier(record.name)), record.length, member)

    def read_member(self, name: str) -> bytes:
        """The bytes of one file in a tar."""
        with self._lock:
            self._check_open()
            ((_, data),) = self._member_bytes([self._catalogue.find(os.fsencode(name))])
            return data

    def read_members(self, patterns: str | Iterable[str]) -> Iterator[tuple[str, bytes]]:
        """The names and bytes of the files that these names or patterns mean, in order and in one pass."""
        self._check_open()
        return self._step_by_step(self._member_bytes(self._catalogue.select(_encoded(patterns))))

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
            known = self._named(possible_names(text)).within(None if member is None else os.fsencode(member))
            bounds = parse_region(text, known, known.missing)
            stretches = strand.stretches(bounds, known.find(bounds.name)[0].record, layer)
            return b"".join(strand.turned(piece, layer) for piece in self._blocks.fetch(stretches))

    def read_regions(
        self,
        regions: str | Iterable[str] = (),
        *,
        bed: File | None = None,
        members: str | Iterable[str] = (),
        reverse_complement: bool = False,
        qualities: bool = False,
    ) -> Iterator[Excerpt]:
        """As `ctcomp extract`, in one pass: the lines of `bed`, and then the regions.

        Each comes once for every one of `members` that has it; these are names or patterns. `bed` is a name,
        bytes or a binary file, and may be packed. A line of it that cannot be served gives only a warning.
        """
        if bed is not None and reverse_complement:
            raise ParameterError("`bed` has its own strands, so it does not go with `reverse_complement`")
        features = [] if bed is None else self._features(bed)
        query = Query(features, _encoded(regions), Strand(reverse_complement))
        with self._lock:
            known = self._named(query.names).among(_encoded(members))
            requests = query.requests(known, self._decoding.warn)
        return self._step_by_step(self._excerpts(requests, Layer.QUALITIES if qualities else Layer.RESIDUES))

    def reads(self, first: int, last: int, *, member: str | None = None) -> bytes:
        """The text of these reads, counted from 1 and with `last`. Of mates, so many sets, interleaved."""
        with self._lock:
            file = self._cursor()
            stored = None if member is None else self._catalogue.find(os.fsencode(member))
            return b"".join(member_reads(file, first, last, stored, self._decoding, self._blocks.fetch))

    def _member_bytes(self, chosen: Sequence[Stored]) -> Generator[tuple[str, bytes], None, None]:
        stretches = [stretch for stored in chosen for stretch in stored.stretches()]
        with closing(self._blocks.fetch(stretches)) as pieces:
            for stored in chosen:
                data = b"".join(member_bytes(self._cursor(), stored, pieces, self._decoding))
                yield os.fsdecode(stored.member.name), data

    def _features(self, bed: File) -> list[Feature]:
        with source_file(bed) as file, concerning(getattr(file, "name", None)):
            return list(parse_bed(lines_of(Source(file), self._decoding.warn)))

    def _excerpts(self, requests: Sequence[Request], layer: Layer) -> Generator[Excerpt, None, None]:
        with closing(self._blocks.fetch(stretches_of(requests, [layer]))) as pieces:
            for request in requests:
                request.warn_of_bounds(self._decoding.warn)
                record, letters = request.found.record, b"".join(request.letters(layer, pieces))
                member = request.found.member or (record.member and record.member.name)
                yield Excerpt(os.fsdecode(request.text), os.fsdecode(member) if member else None, letters)

    def _step_by_step(self, answers: Generator[Answer, None, None]) -> Iterator[Answer]:
        """The lock is free between two, so a caller who stops halfway holds up no other thread."""
        with closing(answers):
            while True:
                with self._lock:
                    self._check_open()
                    if (answer := next(answers, None)) is None:
                        return
                yield answer

    def _check_open(self) -> None:
        if self._is_closed:
            raise ValueError("the archive is closed")

    def _cursor(self) -> BinaryIO:
        self._check_open()
        return cast("BinaryIO", Cursor(self._file))

    def _room(self) -> int:
        limit = self._decoding.memory_limit
        return USUAL_ROOM if limit is None else max(limit - self._summary.memory_bytes, 0)

    def _room_for_blocks(self) -> int:
        return int((1 - RECORDS_SHARE) * self._room())

    def _named(self, names: set[bytes]) -> Named:
        """From the second request on, all records are kept, if they fit."""
        file, was_asked, self._has_located = self._cursor(), self._has_located, True
        if was_asked and RECORD_MEMORY * self._summary.most_records <= RECORDS_SHARE * self._room():
            return self._all_named
        return Named(file, self._decoding, names)

    @cached_property
    def _all_named(self) -> Named:
        return Named(self._cursor(), self._decoding)

    @cached_property
    def _summary(self) -> Summary:
        return summarise(self._cursor())

    @cached_property
    def _catalogue(self) -> Catalogue:
        return catalogue(self._cursor(), self._decoding)


def _encoded(texts: str | Iterable[str]) -> list[bytes]:
    return [os.fsencode(text) for text in ([texts] if isinstance(texts, str) else texts)]
