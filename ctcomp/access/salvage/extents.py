"""Where each chunk of a damaged archive lies in its content, and each gap, from the block headers alone."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ctcomp.access.salvage.chunks import Chunk, Remnant
from ctcomp.pipeline.remains import Gap, with_sections
from ctcomp.pipeline.stored_blocks import StoredBlock
from ctcomp.transforms.base import Piece
from ctcomp.transforms.tar_entries import Torn


class Position(NamedTuple):
    """What comes before a place. None where that is not known."""

    size: int | None = 0
    reads: int | None = 0

    def plus(self, other: "Position") -> "Position":
        return Position(total(self.size, other.size), total(self.reads, other.reads))


class Extent(NamedTuple):
    block: StoredBlock | None  # None for a gap
    start: Position  # in its own archive
    stop: Position


Part = tuple[Extent, Piece | None]  # None for a hole
UNKNOWN = Position(None, None)


def total(*counts: int | None) -> int | None:
    return None if None in counts else sum(filter(None, counts))


def extents(archive: Remnant) -> Iterator[Extent]:
    position, has_gap = Position(), False
    for block, sections in with_sections(archive.items):
        has_gap |= isinstance(block, Gap) and block.holds_text
        if not isinstance(block, StoredBlock) or block.is_section or not block.header.size:
            continue
        header = block.header
        if has_gap:
            is_told = header.bytes_before > (position.size or 0)
            told = Position(header.bytes_before if is_told else None, header.reads_before or None)
            yield Extent(None, position, told)
            position, has_gap = told, False
        start = Position(position.size, header.reads_before or position.reads)
        counts = (one.header.counted_reads(archive.header.mates) for one in (block, *sections.values()))
        reads = total(*counts) if len(sections) == header.sections else None
        position = start.plus(Position(header.size, reads))
        yield Extent(block, start, position)
    if has_gap:
        yield Extent(None, position, UNKNOWN)


def content_of(archive: Remnant) -> Position:
    """Its reads count as sets of mates."""
    *_, (size, reads) = Position(), *(extent.stop for extent in extents(archive))
    return Position(size, reads and reads // archive.header.mates)


def parts(archive: Remnant, chunks: Iterable[Chunk]) -> Iterator[Part]:
    pieces = (piece for block, piece in chunks if block and block.header.size)
    for extent in extents(archive):
        piece = next(pieces) if extent.block else None
        yield extent, None if isinstance(piece, Torn) else piece
