"""Decodes blocks as they are made, in a window of its own, and compares them with the input."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import parse_block_header
from ctcomp.container.sequence import Located
from ctcomp.dedup.reference import Reference
from ctcomp.errors import DamagedError, Error
from ctcomp.jobs.workers import OrderedJobs, Workers
from ctcomp.pipeline.block_decoder import BlockDecoder
from ctcomp.pipeline.block_encoder import CodedBlock
from ctcomp.pipeline.reassembly import Reassembler
from ctcomp.pipeline.stored_blocks import Admission
from ctcomp.progress import Progress
from ctcomp.transforms.base import Piece
from ctcomp.transforms.cutting import Chunk


class Verifier:
    """It holds each block back until it has passed. Progress is in bytes of input."""

    def __init__(
        self, archive: ArchiveHeader, reference: Reference | None, workers: Workers, progress: Progress
    ) -> None:
        self._jobs: OrderedJobs[Piece] = OrderedJobs(workers, progress)
        self._admission, self._reassembler = Admission(archive), Reassembler()
        self._decoder = BlockDecoder(reference, self._jobs, by_original=True)
        self._inputs: deque[Chunk] = deque()
        self._blocks: deque[CodedBlock] = deque()

    def expect(self, chunk: Chunk) -> None:
        self._inputs.append(replace(chunk))  # the stages take the text out of theirs

    def check(self, coded: CodedBlock) -> Iterator[CodedBlock]:
        """Take the next block, and give those that have passed."""
        with _as_failure():
            block_size = self._admission.archive.settings.block_size
            header = parse_block_header(
                coded.header.to_bytes(block_size), block_size, coded.header.body_checksum
            )
            block = self._admission.admit(Located(header, 0, 0), 0)
            self._blocks.append(coded)
            self._reassembler.expect(block)
            self._decoder.restore(block, coded.body)
            yield from self._passed(self._jobs.make_room(block.memory + block.shared_memory))

    def finish(self) -> Iterator[CodedBlock]:
        with _as_failure():
            yield from self._passed(self._jobs.drain())

    def cancel(self) -> None:
        self._jobs.cancel()

    def _passed(self, results: Iterable[Piece]) -> Iterator[CodedBlock]:
        for _, piece in self._reassembler.pieces(results):
            given = self._inputs.popleft()
            if given.text != piece.text or not given.side_data.items() <= piece.side_data.items():
                raise DamagedError
            for _ in range(1 + self._blocks[0].header.sections):
                yield self._blocks.popleft()


@contextmanager
def _as_failure() -> Iterator[None]:
    try:
        yield
    except DamagedError:
        raise Error("the archive would not restore the input") from None
