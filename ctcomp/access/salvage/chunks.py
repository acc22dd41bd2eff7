"""Decodes every block that is left, and gives the text chunk by chunk, with its holes."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import BinaryIO, NamedTuple

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.dedup.reference import reference_for
from ctcomp.errors import DamagedError
from ctcomp.formats.table import CONTIGS, RECIPES
from ctcomp.jobs.workers import OrderedJobs
from ctcomp.pipeline.block_decoder import BlockDecoder
from ctcomp.pipeline.block_streams import BlockStreams
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reassembly import Reassembler
from ctcomp.pipeline.remains import Gap, with_sections
from ctcomp.pipeline.stored_blocks import StoredBlock, load_or_fail_later
from ctcomp.progress import Progress
from ctcomp.streams import StreamId
from ctcomp.transforms import multiplex
from ctcomp.transforms.base import NO_TEXT, Piece
from ctcomp.transforms.tar_entries import Torn

HOLE = Torn(NO_TEXT)


class Remnant(NamedTuple):
    """What is left of one of the archives in a file."""

    header: ArchiveHeader
    items: list[StoredBlock | Gap]

    @property
    def blocks(self) -> list[StoredBlock]:
        return [item for item in self.items if isinstance(item, StoredBlock)]


class Chunk(NamedTuple):
    block: StoredBlock | None  # None for a gap
    piece: Piece


def chunks(file: BinaryIO, archive: Remnant, decoding: Decoding, progress: Progress) -> Iterator[Chunk]:
    results = _decoded(file, archive, decoding, progress)
    for block, sections in with_sections(archive.items):
        if not isinstance(block, StoredBlock):
            yield from [Chunk(None, HOLE)] if isinstance(block, Gap) and block.holds_text else []
            continue
        pieces = {one.number: next(results) for one in (block, *sections.values())}
        if block.header.format == CONTIGS or block.is_section:
            continue
        whole = (
            _whole([block, *sections.values()], pieces.values())
            if len(sections) == block.header.sections
            else None
        )
        if whole or block.header.format != RECIPES:
            yield Chunk(block, whole or _torn(block, pieces))


def _decoded(
    file: BinaryIO, archive: Remnant, decoding: Decoding, progress: Progress
) -> Iterator[Piece | None]:
    jobs: OrderedJobs[Piece | None] = decoding.jobs(progress)
    decoder = BlockDecoder(reference_for(archive.header, decoding.references), jobs, keeps_going=True)
    try:
        for block in archive.blocks:
            decoding.check_work(block)
            yield from jobs.make_room(block.memory + block.shared_memory)
            decoder.restore(*load_or_fail_later(file, block))
        yield from jobs.drain()
    finally:
        jobs.cancel()


def _whole(blocks: list[StoredBlock], results: Iterable[Piece | None]) -> Piece | None:
    reassembler, sound = Reassembler(), list(filter(None, results))
    deque(map(reassembler.expect, blocks), maxlen=0)
    with suppress(DamagedError):
        return (
            next((piece for _, piece in reassembler.pieces(sound)), None)
            if len(sound) == len(blocks)
            else None
        )
    return None


def _torn(block: StoredBlock, pieces: dict[int, Piece | None]) -> Torn:
    """A mixed block's sound sections still serve; and its listing may be known from the index."""
    with suppress(DamagedError):
        streams, mixed = BlockStreams(block.archive, block.header), pieces[block.number]
        listing, side_data = (
            streams.listing(),
            {StreamId.LISTING: streams.source().symbols(StreamId.LISTING).tobytes()},
        )
        if not mixed:
            return Torn(memoryview(bytes(block.header.size)), side_data)
        sizes = listing.section_sizes()
        found = {section: pieces.get(number) for number, section in enumerate(sizes, block.number + 1)}
        filled = [piece or Piece(memoryview(bytes(sizes[section]))) for section, piece in found.items()]
        text = multiplex.inverse(mixed, filled, block.header.size).text
        if lost := [section for section, piece in found.items() if not piece]:
            return Torn(text, side_data, sections=lost, has_headers=True)
    return HOLE
