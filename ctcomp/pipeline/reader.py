"""Decodes an archive in one pass. Nothing comes out that has not passed its checksum."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import partial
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
from ctcomp.pipeline.codec import Codec
from ctcomp.pipeline.reference import Reference, codec_for
from ctcomp.progress import Progress, ignore_progress


@dataclass(frozen=True)
class Decoding:
    """What a reader brings to an archive."""

    workers: Workers
    reference: Reference | None = None
    memory_limit: int | None = None

    def jobs(self, progress: Progress) -> "OrderedJobs[Any]":
        """A queue that runs no more blocks at once than the limit allows."""
        shared = memory.INTERPRETER + (len(self.reference.bases) if self.reference else 0)
        return OrderedJobs(self.workers, progress, self.memory_limit - shared if self.memory_limit else inf)

    def admit(self, block: Block) -> Codec:
        """The block's codec, if it stays within the limit and has its reference."""
        self.check_memory(block)
        return codec_for(block.header, self.reference)

    def check_memory(self, block: Block) -> None:
        needed = memory.with_overhead(block.memory, block.header)
        limit = min(self.memory_limit or memory.LIMIT, memory.LIMIT)
        if needed > limit:
            raise LimitError(
                f"block {block.number} needs {human_size(needed)} of memory, "
                f"and the limit is {human_size(limit)} (see --memlimit)"
            )


def decode_block(codec: Codec, block: Block, body: bytes, progress: Progress) -> Symbols:
    with blame(block.number):
        return codec.decode(block.head, body, progress)


def decode(
    source: Source, decoding: Decoding, progress: Progress = ignore_progress
) -> Generator[Symbols, None, None]:
    """The original, block by block. Progress is in bytes of the archive."""
    jobs: OrderedJobs[Symbols] = decoding.jobs(progress)
    blocks = _read_blocks(source, decoding)
    try:
        while True:
            try:
                codec, block, body = next(blocks)
            except StopIteration:
                break
            except Error:
                yield from jobs.drain()  # the blocks before the fault are still good
                raise
            yield from jobs.make_room(block.memory)
            weight = len(body) + len(block.head.outline)
            jobs.submit(partial(decode_block, codec, block, body), block.memory, weight)
        yield from jobs.drain()
    finally:
        jobs.cancel()


def _read_blocks(source: Source, decoding: Decoding) -> Iterator[tuple[Codec, Block, bytes]]:
    for item in find_blocks(source):
        if isinstance(item, Header):
            codec_for(item, decoding.reference)
            continue
        codec = decoding.admit(item)
        with blame(item.number):
            body = source.take(item.head.body_size)
        yield codec, item, body
