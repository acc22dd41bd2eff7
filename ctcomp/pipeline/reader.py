"""Decodes an archive in one pass. Nothing comes out that has not passed its checksum."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any

from ctcomp.container import memory
from ctcomp.container.block_finder import Block, blame, find_blocks
from ctcomp.container.header import Header
from ctcomp.container.wire import Source
from ctcomp.display import human_size
from ctcomp.errors import Error, LimitError
from ctcomp.jobs.workers import OrderedJobs, Workers
from ctcomp.models.streams import Symbols
from ctcomp.pipeline.reference import Reference, reference_for
from ctcomp.pipeline.replay import Replay
from ctcomp.progress import Progress, ignore_progress

Meet = Callable[[Header | Block], object]


@dataclass(frozen=True)
class Decoding:
    """What a reader brings to an archive."""

    workers: Workers
    reference: Reference | None = None
    memory_limit: int | None = None

    def jobs(self, progress: Progress) -> "OrderedJobs[Any]":
        """A queue that runs no more blocks at once than the limit allows."""
        shared = memory.INTERPRETER + (len(self.reference.packed) if self.reference else 0)
        return OrderedJobs(self.workers, progress, self.memory_limit - shared if self.memory_limit else inf)

    def replay(self, header: Header, jobs: "OrderedJobs[Any]", by_original: bool = False) -> Replay:
        """Refuses an archive whose reference is missing or wrong."""
        return Replay(header, reference_for(header, self.reference), jobs, by_original)

    def check_memory(self, block: Block) -> None:
        own = memory.with_overhead(block.memory, block.header)
        for needed, limit in (own + block.window_memory, self.memory_limit or inf), (own, memory.LIMIT):
            if needed > limit:
                raise LimitError(
                    f"block {block.number} needs {human_size(needed)} of memory, "
                    f"and the limit is {human_size(int(limit))} (see --memlimit)"
                )


def decode(
    source: Source, decoding: Decoding, progress: Progress = ignore_progress, meet: Meet = bool
) -> Generator[Symbols, None, None]:
    """The original, block by block. Progress is in bytes of the archive.

    `meet` is told of each header and block, in order, before any text of it comes out.
    """
    jobs: OrderedJobs[Symbols] = decoding.jobs(progress)
    blocks, last = _read_blocks(source, decoding, jobs, meet), None
    try:
        while True:
            try:
                replay, block, body = next(blocks)
            except StopIteration:
                break
            except Error:
                yield from jobs.drain()  # the blocks before the fault are still good
                raise
            if replay is not last and decoding.memory_limit:  # the archive before has its own window
                yield from jobs.drain()
            last = replay
            yield from jobs.make_room(block.memory + block.window_memory)
            replay.restore(block, body)
        yield from jobs.drain()
    finally:
        jobs.cancel()


def _read_blocks(
    source: Source, decoding: Decoding, jobs: OrderedJobs[Symbols], meet: Meet
) -> Iterator[tuple[Replay, Block, bytes]]:
    for item in find_blocks(source):
        meet(item)
        if isinstance(item, Header):
            replay = decoding.replay(item, jobs)
            continue
        decoding.check_memory(item)
        with blame(item.number):
            body = source.take(item.head.body_size)
        yield replay, item, body
