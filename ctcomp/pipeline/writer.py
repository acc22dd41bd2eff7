"""Writes an archive in one pass."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import chain

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.sequence import FrameWriter
from ctcomp.dedup.reference import Reference
from ctcomp.errors import ParameterError
from ctcomp.jobs.workers import Job, OrderedJobs, Workers
from ctcomp.pipeline import memory
from ctcomp.pipeline.block_encoder import CodedBlock, encode_blocks
from ctcomp.pipeline.encoder import Encoder
from ctcomp.progress import Progress, ignore_progress, scaled
from ctcomp.settings.parameters import Settings
from ctcomp.transforms.base import Piece
from ctcomp.transforms.cutting import Chunk, Cutter, early_cuts


@dataclass(frozen=True)
class Encoding:
    """What a writer brings to an archive."""

    settings: Settings
    workers: Workers
    reference: Reference | None = None
    verify: bool = False  # each block is decoded and compared with its input before it is written

    def __post_init__(self) -> None:
        if self.reference and self.settings.model != "full":
            raise ParameterError("a reference needs the full model, since only that has copy intervals")

    def header(self, mates: int = 1) -> ArchiveHeader:
        return ArchiveHeader(self.settings, self.reference.label if self.reference else None, mates)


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
        self._encoder = Encoder(archive, reference)
        self._jobs: OrderedJobs[list[CodedBlock]] = OrderedJobs(workers, progress)
        self._verifier = None
        if encoding.verify:
            from ctcomp.pipeline.verification import Verifier  # and with it all of the decoder

            self._verifier = Verifier(archive, reference, workers, progress)
        self._frames = FrameWriter(output, archive)

    def write(self, piece: Piece) -> None:
        self._submit(self._cutter.feed(piece))

    def finish(self) -> None:
        self._submit(self._cutter.finish())
        self._write_coded(self._jobs.drain())
        for block in self._verifier.finish() if self._verifier else ():
            self._frames.write_block(*block)
        self._frames.finish()

    def cancel(self) -> None:
        self._jobs.cancel()
        if self._verifier:
            self._verifier.cancel()
        # A closed file object may live on, and these hold the window.
        self._encoder, self._verifier = Encoder(self._archive, None), None

    def _submit(self, chunks: Iterable[Chunk]) -> None:
        for chunk in chunks:
            size = len(chunk.text)
            need = memory.to_encode(size, self._archive, self._encoder.longest_dictionary)
            self._write_coded(self._jobs.make_room(need + self._encoder.memory))
            if self._verifier:
                self._verifier.expect(chunk)
            self._jobs.prepare_and_submit(partial(self._job_for, self._encoder, chunk), need, size)

    def _job_for(self, encoder: Encoder, chunk: Chunk, progress: Progress) -> Job[list[CodedBlock]]:
        blocks = list(encoder.blocks([chunk], scaled(progress, 1 / len(chunk.text))))
        return partial(encode_blocks, blocks, self._archive.settings)

    def _write_coded(self, of_chunks: Iterable[list[CodedBlock]]) -> None:
        for coded in chain.from_iterable(of_chunks):
            for block in self._verifier.check(coded) if self._verifier else [coded]:
                self._frames.write_block(*block)
