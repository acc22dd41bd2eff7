"""Decodes blocks as they are made, in a window of its own, and compares them with the input."""

import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from itertools import chain
from typing import NamedTuple

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import parse_block_header
from ctcomp.container.recipes import MEMBERS
from ctcomp.container.sequence import Located
from ctcomp.dedup.reference import Reference
from ctcomp.errors import DamagedError, Error
from ctcomp.jobs.workers import OrderedJobs, Workers
from ctcomp.pipeline.block_decoder import BlockDecoder
from ctcomp.pipeline.block_encoder import CodedBlock
from ctcomp.pipeline.mate_verification import MateVerifier
from ctcomp.pipeline.reassembly import Reassembler
from ctcomp.pipeline.stored_blocks import Admission, StoredBlock
from ctcomp.progress import Progress, ignore_progress
from ctcomp.streams import StreamId
from ctcomp.transforms.base import Piece
from ctcomp.transforms.cutting import Chunk
from ctcomp.transforms.gzip.deflation import Deflation


class _Input(NamedTuple):
    """A chunk, whose text would take too much memory while the look-ahead fills."""

    size: int
    digest: bytes
    side_data: dict[StreamId, bytes]


class Verifier:
    """It holds each block back until it has passed. Progress is in bytes of input."""

    def __init__(
        self, archive: ArchiveHeader, reference: Reference | None, workers: Workers, progress: Progress
    ) -> None:
        self._jobs: OrderedJobs[Piece] = OrderedJobs(workers, progress)
        self._admission, self._reassembler = Admission(archive), Reassembler()
        self._decoder = BlockDecoder(reference, self._jobs, by_original=True)
        self._inputs: deque[_Input] = deque()
        self._blocks: deque[CodedBlock] = deque()
        self._mates = MateVerifier(archive.mates, workers) if archive.mates > 1 else None
        layers = (MEMBERS, 0) if archive.mates == 1 else ()
        self._deflations = [Deflation(layer, OrderedJobs(workers, ignore_progress)) for layer in layers]
        self._checksum = self._restored_checksum = 0
        self._digest, self._restored = sha256(), 0  # of the first of the inputs, so far

    def resume(self, block: StoredBlock, body: bytes) -> None:
        """With a block that was there before."""
        self._admission.admit(Located(block.header, 0, 0), block.number)
        if block.step.in_order:
            self._decoder.submit(block, body, None)
            deque(self._jobs.drain(), maxlen=0)

    def given(self, piece: Piece) -> None:
        """Of the input, before any of it is inflated."""
        self._checksum = zlib.crc32(piece.text, self._checksum)
        if self._mates:
            self._mates.given(piece)

    def expect(self, chunk: Chunk) -> None:
        if chunk.text:
            self._inputs.append(_Input(len(chunk.text), sha256(chunk.text).digest(), chunk.side_data))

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
            for done, deflation in enumerate(self._deflations, 1):
                self._deflate(deflation.finish(), done)
            if self._mates:
                self._mates.finish()
            if self._restored_checksum != self._checksum:
                raise DamagedError
            yield from self._blocks

    def cancel(self) -> None:
        self._jobs.cancel()
        for deflation in self._deflations:
            deflation.close()
        if self._mates:
            self._mates.cancel()

    def _deflate(self, pieces: Iterable[Piece], layers_done: int = 0) -> None:
        for deflation in self._deflations[layers_done:]:
            pieces = chain.from_iterable(map(deflation.feed, pieces))
        for piece in pieces:
            self._restored_checksum = zlib.crc32(piece.text, self._restored_checksum)

    def _passed(self, results: Iterable[Piece]) -> Iterator[CodedBlock]:
        for _, piece in self._reassembler.pieces(results):
            self._deflate([piece])
            if self._mates:
                self._mates.restored(piece)
            self._digest.update(piece.text)
            self._restored += len(piece.text)
            if not piece.text or self._restored < self._inputs[0].size:
                continue
            given = self._inputs.popleft()
            if (
                given.digest != self._digest.digest()
                or not given.side_data.items() <= piece.side_data.items()
            ):
                raise DamagedError
            while self._restored:
                yield (block := self._blocks.popleft())
                yield from (self._blocks.popleft() for _ in range(block.header.sections))
                self._restored -= block.header.size
            self._digest = sha256()


@contextmanager
def _as_failure() -> Iterator[None]:
    try:
        yield
    except DamagedError:
        raise Error("the archive would not restore the input") from None
