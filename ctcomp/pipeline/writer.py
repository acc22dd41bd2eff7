"""Writes an archive in one pass."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain

from ctcomp.container.archive_header import ArchiveHeader, write_header
from ctcomp.container.block_header import BlockHeader
from ctcomp.container.wire import Chain, counted
from ctcomp.dedup.reference import Reference
from ctcomp.errors import ParameterError
from ctcomp.jobs.workers import OrderedJobs, Workers
from ctcomp.pipeline import memory
from ctcomp.pipeline.block_encoder import BlockEncoder
from ctcomp.pipeline.verification import Verifier
from ctcomp.progress import Progress, ignore_progress, scaled
from ctcomp.settings.parameters import Settings
from ctcomp.transforms.cutting import Chunk, Cutter


def header_for(settings: Settings, reference: Reference | None, paired: bool = False) -> ArchiveHeader:
    if reference and settings.model != "full":
        raise ParameterError("a reference needs the full model, since only that has copy intervals")
    return ArchiveHeader(settings, reference.label if reference else None, paired)


class Writer:
    """Call `write` for each piece of input and then `finish`; or `cancel`, to give up.

    With `verify`, each block is decoded and compared with its input before it is written.
    """

    def __init__(
        self,
        output: Callable[[bytes], object],
        settings: Settings,
        workers: Workers,
        reference: Reference | None = None,
        progress: Progress = ignore_progress,
        verify: bool = False,
        paired: bool = False,
    ) -> None:
        self._output = output
        self._header = header = header_for(settings, reference, paired)
        progress = scaled(progress, 1 / 2) if verify else progress
        self._cutter = Cutter(settings.block_size, settings.window or 0, settings.read_choices)
        self._drafter = BlockEncoder(header, reference)
        self._jobs: OrderedJobs[list[tuple[BlockHeader, bytes]]] = OrderedJobs(workers, progress)
        self._verifier = Verifier(header, reference, workers, progress) if verify else None
        self._chain = Chain()
        # Held back until a block is ready, so that input which is refused leaves no output at all.
        self._unwritten_header = write_header(header, self._chain)

    def write(self, data: bytes | memoryview) -> None:
        self._submit(self._cutter.feed(data))

    def finish(self, mended: bool = False) -> None:
        """`mended` is for a pair whose first file was given a last line end."""
        self._submit(self._cutter.finish())
        self._write_blocks(self._jobs.drain(leaving=mended))
        for *earlier, (head, body) in self._jobs.drain():
            self._write_blocks([[*earlier, (replace(head, mended=True), body)]])
        if self._verifier:
            self._write_checked(self._verifier.finish())
        self._write_frame(b"")  # the end marker is a head with nothing in it

    def cancel(self) -> None:
        self._jobs.cancel()
        if self._verifier:
            self._verifier.cancel()
        # A closed file object may live on, and these hold the window.
        self._drafter, self._verifier = BlockEncoder(self._header, None), None

    def _submit(self, chunks: Iterable[Chunk]) -> None:
        for chunk in chunks:
            need = memory.to_encode(len(chunk.text), self._header, self._drafter.longest_dictionary)
            self._write_blocks(self._jobs.make_room(need + self._drafter.memory))
            if self._verifier:
                self._verifier.expect(chunk.text)
            self._jobs.prepare_and_submit(partial(self._drafter.job_for, [chunk]), need, len(chunk.text))
            del chunk  # or it would stay in memory while the next is read

    def _write_blocks(self, of_chunks: Iterable[list[tuple[BlockHeader, bytes]]]) -> None:
        for head, body in chain.from_iterable(of_chunks):
            self._write_checked(self._verifier.check(head, body) if self._verifier else [(head, body)])

    def _write_checked(self, blocks: Iterable[tuple[BlockHeader, bytes]]) -> None:
        for head, body in blocks:
            self._write_frame(head.to_bytes())
            self._output(body)

    def _write_frame(self, head: bytes) -> None:
        self._output(self._unwritten_header + self._chain.seal(counted(head)))
        self._unwritten_header = b""
