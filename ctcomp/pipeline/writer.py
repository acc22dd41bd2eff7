"""Writes an archive in one pass."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from ctcomp.container.archive_header import ArchiveHeader, StoredFile
from ctcomp.container.sequence import FrameWriter
from ctcomp.dedup.base import Expander
from ctcomp.dedup.reads.suitability import ASSEMBLY, assembles
from ctcomp.dedup.reference import Reference
from ctcomp.errors import ParameterError, blame
from ctcomp.jobs.workers import Job, OrderedJobs, Workers
from ctcomp.pipeline import memory
from ctcomp.pipeline.block_encoder import CodedBlock
from ctcomp.pipeline.encoder import Encoder, encode_blocks
from ctcomp.progress import Progress, ignore_progress, scaled
from ctcomp.settings.parameters import Settings
from ctcomp.transforms.base import Piece
from ctcomp.transforms.cutting import Chunk, Cutter, early_cuts, is_short_reads
from ctcomp.transforms.gzip.inflation import InputInflation

if TYPE_CHECKING:
    from ctcomp.pipeline.held_blocks import HeldBlock
    from ctcomp.pipeline.look_ahead import LookAhead
    from ctcomp.pipeline.stored_blocks import StoredBlock

    Blocks = list[CodedBlock | HeldBlock]

HOLDING_SHARE = 0.25  # of the work on short reads is done before they enter the look-ahead
LONGEST_OPENING = 32 << 20


@dataclass(frozen=True)
class Encoding:
    """What a writer brings to an archive."""

    settings: Settings
    workers: Workers
    reference: Reference | None = None
    verify: bool = False  # each block is decoded and compared with its input before it is written
    files: tuple[StoredFile, ...] = ()  # the mates, if their names are to be kept
    parity: int = 0  # as the header has it
    on_faulty_gzip: Callable[[int], object] = lambda _: None  # it hears of each such layer once

    def __post_init__(self) -> None:
        if self.reference and self.settings.model != "full":
            raise ParameterError("a reference needs the full model, since only that has copy intervals")

    def header(self, mates: int = 1) -> ArchiveHeader:
        return ArchiveHeader(
            self.settings,
            self.reference.label if self.reference else None,
            mates,
            files=self.files,
            parity=self.parity,
        )


class Writer:
    """Call `write` for each piece of input and then `finish`; or `cancel`, to give up."""

    def __init__(
        self,
        output: Callable[[bytes], object],
        encoding: Encoding,
        progress: Progress = ignore_progress,
        mates: int = 1,
    ) -> None:
        settings, workers, reference = encoding.settings, encoding.workers, encoding.reference
        progress = scaled(progress, 1 / 2) if encoding.verify else progress
        self._archive = archive = encoding.header(mates)
        self._cutter = Cutter(settings.block_size, early_cuts(settings))
        self._inflation = InputInflation(workers) if mates == 1 else None  # mates come with their recipes
        self.text_size = 0  # so far; progress is in its bytes
        self._encoder = Encoder(archive, reference)
        self._jobs: OrderedJobs[Blocks] = OrderedJobs(workers, progress)
        self._work_left: deque[float] = deque()  # for each job
        self._encoding, self._progress = encoding, progress
        self._look_ahead: LookAhead | None = None
        self._chunks, self._faulty_layers = 0, set[int]()
        self._opening: bytearray | None = None  # the first chunk, if it is short reads
        self._contigs: Expander[Any] | None = None  # of an archive that is appended to
        self._verifier = None
        if encoding.verify:
            from ctcomp.pipeline.verification import Verifier  # and with it all of the decoder

            self._verifier = Verifier(archive, reference, workers, progress)
        self._frames = FrameWriter(output, archive)

    def resume(self, blocks: Iterable[tuple["StoredBlock", bytes]]) -> None:
        """Starts with the blocks of an archive that has this header, and decodes what they share."""
        from ctcomp.pipeline.block_decoder import BlockDecoder

        jobs: OrderedJobs[None] = OrderedJobs(self._encoding.workers, ignore_progress)
        decoder = BlockDecoder(self._encoding.reference, jobs)
        decoder.expanders |= self._encoder.resuming()
        try:
            for block, body in blocks:
                with blame(block.number):
                    block.header.check_body(body)
                self._frames.write_block(block.header, body)
                self._chunks += 1
                if block.step.in_order:
                    deque(jobs.make_room(block.memory + block.shared_memory), maxlen=0)
                    decoder.submit(block, body, None)
                if self._verifier:
                    self._verifier.resume(block, body)
            deque(jobs.drain(), maxlen=0)
        finally:
            jobs.cancel()
        self._contigs = decoder.expanders.get(ASSEMBLY)

    def write(self, piece: Piece) -> None:
        if self._verifier:
            self._verifier.given(piece)
        self._cut(self._inflation.feed(piece.text.cast("B")) if self._inflation else [piece])

    def _cut(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            self.text_size += len(piece.text)
            for layer in {recipe.layer for recipe in piece.recipes if recipe.is_faulty} - self._faulty_layers:
                self._faulty_layers.add(layer)
                self._encoding.on_faulty_gzip(layer)
            self._submit(self._cutter.feed(piece))

    def finish(self) -> None:
        self._cut(self._inflation.finish() if self._inflation else ())
        self._submit(self._cutter.finish())
        self._take(self._jobs.drain())
        self._write(self._look_ahead.finish() if self._look_ahead else ())
        for block in self._verifier.finish() if self._verifier else ():
            self._frames.write_block(*block)
        self._frames.finish()

    def cancel(self) -> None:
        self._jobs.cancel()
        for stage in filter(None, [self._inflation, self._look_ahead, self._verifier]):
            stage.cancel()
        # A closed file object may live on, and these hold the window.
        self._encoder = Encoder(self._archive, None)
        self._look_ahead = self._verifier = self._contigs = None

    def _submit(self, chunks: Iterable[Chunk]) -> None:
        for chunk in chunks:
            size = len(chunk.text)
            need = memory.to_encode(size, self._archive, self._encoder.longest_dictionary)
            held = self._look_ahead.memory if self._look_ahead else 0
            self._take(self._jobs.make_room(need + self._encoder.memory + held))
            if self._verifier:
                self._verifier.expect(chunk)
            share = HOLDING_SHARE if assembles(self._archive.settings) and is_short_reads(chunk.text) else 1
            if (
                not self._chunks
                and share < 1
                and chunk.spans is None
                and not chunk.side_data
                and size <= LONGEST_OPENING
            ):
                self._opening = chunk.text.copy()
            self._chunks += 1
            self._work_left.append((1 - share) * size)
            self._jobs.prepare_and_submit(partial(self._job_for, self._encoder, chunk), need, share * size)

    def _job_for(self, encoder: Encoder, chunk: Chunk, progress: Progress) -> Job["Blocks"]:
        blocks = list(encoder.blocks(chunk, scaled(progress, 1 / max(len(chunk.text), 1))))
        return partial(encode_blocks, blocks, self._archive.settings)

    def _take(self, of_chunks: Iterable["Blocks"]) -> None:
        for blocks in of_chunks:
            work, coded = self._work_left.popleft(), [one for one in blocks if isinstance(one, CodedBlock)]
            opening, self._opening = self._opening, None
            if len(coded) < len(blocks) and not self._look_ahead:
                self._look_ahead = self._new_look_ahead(opening)
            if self._look_ahead:
                self._write(self._look_ahead.add(blocks, work))
            else:
                self._progress(work)
                self._write(coded)

    def _new_look_ahead(self, opening: bytearray | None) -> "LookAhead":
        from ctcomp.pipeline import assembly, look_ahead  # and with them the assembler

        encoder = assembly.ReadEncoder(
            self._archive, self._encoding.reference, self._encoding.workers, self._progress
        )
        if self._contigs:
            encoder.resume(self._contigs)
        return look_ahead.LookAhead(self._archive, encoder, self._progress, opening)

    def _write(self, blocks: Iterable[CodedBlock]) -> None:
        for coded in blocks:
            for block in self._verifier.check(coded) if self._verifier else [coded]:
                self._frames.write_block(*block)
