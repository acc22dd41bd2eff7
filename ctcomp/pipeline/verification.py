"""Decodes blocks as they are made, in a window of its own, and compares them with the input."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_finder import BlockPlacer
from ctcomp.container.block_header import BlockHeader
from ctcomp.dedup.reference import Reference
from ctcomp.errors import DamagedError, Error
from ctcomp.jobs.workers import OrderedJobs, Workers
from ctcomp.pipeline.block_decoder import BlockDecoder
from ctcomp.pipeline.reassembly import Reassembler, Restored
from ctcomp.progress import Progress

Coded = tuple[BlockHeader, bytes]


class Verifier:
    """It holds each block back until it has passed. Progress is in bytes of input."""

    def __init__(
        self, header: ArchiveHeader, reference: Reference | None, workers: Workers, progress: Progress
    ) -> None:
        self._jobs: OrderedJobs[Restored] = OrderedJobs(workers, progress)
        self._placer, self._replay = (
            BlockPlacer(header),
            BlockDecoder(header, reference, self._jobs, by_original=True),
        )
        self._texts: deque[bytearray] = deque()
        self._blocks: deque[Coded] = deque()
        self._reassembler = Reassembler()

    def expect(self, text: bytearray) -> None:
        self._texts.append(text)

    def check(self, head: BlockHeader, body: bytes) -> Iterator[Coded]:
        """Take the next block, and give those that have passed."""
        with _as_failure():
            block = self._placer.place(head.to_bytes(), 0, 0)
            self._blocks.append((head, body))
            self._reassembler.expect(block)
            self._replay.restore(block, body)
            yield from self._passed(self._jobs.make_room(block.memory + block.window_memory))

    def finish(self) -> Iterator[Coded]:
        with _as_failure():
            yield from self._passed(self._jobs.drain())

    def cancel(self) -> None:
        self._jobs.cancel()

    def _passed(self, results: Iterable[Restored]) -> Iterator[Coded]:
        for _, text in self._reassembler.texts(results):
            if self._texts.popleft() != text.data:
                raise DamagedError
            for _ in range(1 + self._blocks[0][0].sections):
                yield self._blocks.popleft()


@contextmanager
def _as_failure() -> Iterator[None]:
    try:
        yield
    except DamagedError:
        raise Error("the archive would not restore the input") from None
