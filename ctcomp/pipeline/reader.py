"""Decodes an archive in one pass. Nothing comes out that has not passed its checksum."""

import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from math import inf
from operator import itemgetter
from typing import Any

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_finder import Block, blame, find_blocks
from ctcomp.container.wire import Source
from ctcomp.dedup.reference import Reference, reference_for
from ctcomp.display import human_size
from ctcomp.errors import Advice, Error, LimitError
from ctcomp.jobs.workers import OrderedJobs, Workers
from ctcomp.pipeline import memory
from ctcomp.pipeline.block_decoder import BlockDecoder
from ctcomp.pipeline.reassembly import Reassembler, Restored
from ctcomp.progress import Progress, ignore_progress
from ctcomp.streams import Symbols


@dataclass(frozen=True)
class Decoding:
    """What a reader brings to an archive."""

    workers: Workers
    references: Sequence[Reference] = ()
    memory_limit: int | None = None
    warn: Callable[[str], object] = warnings.warn
    first_only: bool = False  # of joined archives; whatever follows it is ignored

    def jobs(self, progress: Progress) -> "OrderedJobs[Any]":
        """A queue that runs no more blocks at once than the limit allows."""
        shared = memory.INTERPRETER + sum(len(reference.packed) for reference in self.references)
        return OrderedJobs(self.workers, progress, self.memory_limit - shared if self.memory_limit else inf)

    def replay(
        self, header: ArchiveHeader, jobs: "OrderedJobs[Any]", by_original: bool = False
    ) -> BlockDecoder:
        """Refuses an archive whose reference is missing or wrong."""
        return BlockDecoder(header, reference_for(header, self.references), jobs, by_original)

    def check_work(self, block: Block) -> None:
        """Before its body is decoded."""
        self.check_memory(block)
        if cost := memory.excess(block.head.counts, block.header):
            self.warn(f"block {block.number} will be slow: {cost}")

    def check_memory(self, block: Block) -> None:
        own = memory.with_overhead(block.memory, block.header)
        for needed, limit in (own + block.window_memory, self.memory_limit or inf), (own, memory.LIMIT):
            if needed > limit:
                raise LimitError(
                    f"block {block.number} needs {human_size(needed)} of memory, "
                    f"and the limit is {human_size(int(limit))}",
                    advice=Advice.RAISE_MEMORY_LIMIT if limit == self.memory_limit else None,
                )


def decode(
    source: Source, decoding: Decoding, progress: Progress = ignore_progress
) -> Generator[Symbols, None, None]:
    """The original, block by block. Progress is in bytes of the archive."""
    with closing(decode_blocks(source, decoding, progress)) as texts:
        yield from map(itemgetter(1), texts)


def decode_blocks(
    source: Source, decoding: Decoding, progress: Progress, meet: Callable[[ArchiveHeader], object] = bool
) -> Generator[tuple[Block, Symbols], None, None]:
    """Each text with its last block. `meet` is told of each header before any text of its archive comes."""
    jobs: OrderedJobs[Restored] = decoding.jobs(progress)
    blocks, last, reassembler = _read_blocks(source, decoding, jobs, meet), None, Reassembler()
    try:
        while True:
            try:
                replay, block, body = next(blocks)
            except StopIteration:
                break
            except Error:
                yield from reassembler.texts(jobs.drain())  # the blocks before the fault are still good
                raise
            if replay is not last and decoding.memory_limit:  # the archive before has its own window
                yield from reassembler.texts(jobs.drain())
            last = replay
            yield from reassembler.texts(jobs.make_room(block.memory + block.window_memory))
            reassembler.expect(block)
            replay.restore(block, body)
        yield from reassembler.texts(jobs.drain())
    finally:
        jobs.cancel()


def _read_blocks(
    source: Source, decoding: Decoding, jobs: OrderedJobs[Restored], meet: Callable[[ArchiveHeader], object]
) -> Iterator[tuple[BlockDecoder, Block, bytes]]:
    for item in find_blocks(source, first_only=decoding.first_only):
        if isinstance(item, ArchiveHeader):
            meet(item)
            replay = decoding.replay(item, jobs)
            continue
        decoding.check_work(item)
        with blame(item.number):
            body = source.take(item.head.body_size)
        yield replay, item, body
