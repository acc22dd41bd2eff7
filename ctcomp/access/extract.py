"""Fetches regions of records, decoding only the blocks that they lie in."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import BinaryIO

from ctcomp.access.index import Record, Stretch, records
from ctcomp.access.regions import Region, parse_region, possible_names
from ctcomp.container.block_finder import Block, blame
from ctcomp.container.wire import Source
from ctcomp.formats.cutting import whole_lines
from ctcomp.formats.records import identifier, read_piece
from ctcomp.jobs.workers import OrderedJobs
from ctcomp.pipeline.codec import Codec
from ctcomp.pipeline.reader import Decoding, decode_block
from ctcomp.progress import Progress

BATCH_SIZE = 256 << 20  # within so many residues of output, no block is decoded twice


def locate(file: BinaryIO, spelled: list[bytes], decoding: Decoding) -> list[tuple[Region, Record]]:
    """Of records that share a name, the first counts."""
    wanted = {name for text in spelled for name in possible_names(text)}
    found: dict[bytes, Record] = {}
    for record in records(Source(file), decoding):
        if (name := identifier(record.name)) in wanted:
            found.setdefault(name, record)
    regions = [parse_region(text, found) for text in spelled]
    return [(region, found[region.name]) for region in regions]


def fetch(
    file: BinaryIO, stretches: list[Stretch], decoding: Decoding, progress: Progress
) -> Iterator[bytes]:
    """The residues of each stretch, in the order given. Progress is in bytes of the blocks decoded."""
    batch: list[Stretch] = []
    size = 0
    for place, stretch in enumerate(stretches, start=1):
        batch.append(stretch)
        size += stretch.end - stretch.start
        if size >= BATCH_SIZE or place == len(stretches):
            yield from _fetch_batch(file, batch, decoding, progress)
            batch, size = [], 0


def _fetch_batch(
    file: BinaryIO, batch: list[Stretch], decoding: Decoding, progress: Progress
) -> Iterable[bytes]:
    by_block: dict[int, list[Stretch]] = {}
    for stretch in batch:
        by_block.setdefault(stretch.block.number, []).append(stretch)
    jobs: OrderedJobs[list[bytes]] = decoding.jobs(progress)
    results: list[list[bytes]] = []
    try:
        for stretches in by_block.values():
            block = stretches[0].block
            results += jobs.make_room(block.memory)
            file.seek(block.body_offset)
            with blame(block.number):
                body = Source(file).take(block.head.body_size)
            jobs.submit(
                partial(_cut_out, decoding.admit(block), block, body, stretches),
                block.memory,
                block.head.size,
            )
        results += jobs.drain()
    finally:
        jobs.cancel()
    pieces = dict(zip(by_block, map(iter, results), strict=True))
    return [next(pieces[stretch.block.number]) for stretch in batch]


def _cut_out(
    codec: Codec, block: Block, body: bytes, stretches: list[Stretch], progress: Progress
) -> list[bytes]:
    text = decode_block(codec, block, body, progress)
    residues = read_piece(whole_lines(text, block.head.within_name))[1]
    return [residues[stretch.start : stretch.end].tobytes() for stretch in stretches]
