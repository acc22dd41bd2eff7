"""Decodes the blocks of one archive: their streams side by side, and their long copies in order."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_finder import Block, blame
from ctcomp.dedup.copies import DIFFERENCES
from ctcomp.dedup.reference import Reference, packed_bases
from ctcomp.dedup.window_step import whole_pages
from ctcomp.errors import DamagedError
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import StreamId, StreamSource
from ctcomp.jobs.workers import Job, OrderedJobs
from ctcomp.kernel.long_copies.expansion import expand
from ctcomp.kernel.long_copies.window import Window, unpack_bases
from ctcomp.kernel.reads.graph import Graph
from ctcomp.pipeline.codec import EVERYTHING, Codec, Unexpanded, Unplaced, Wanted, restore
from ctcomp.progress import Progress
from ctcomp.streams import Symbols, no_symbols

Result = TypeVar("Result")
Use = Callable[[StreamSource], object]  # it may travel to a cluster


def blamed(block_number: int, job: Job[Result], progress: Progress) -> Result:
    with blame(block_number):
        return job(progress)


class BlockDecoder:
    """The results come out of `jobs`, in order. Its owner makes room there before each block."""

    def __init__(
        self,
        header: ArchiveHeader,
        reference: Reference | None,
        jobs: OrderedJobs[Any],
        by_original: bool = False,
    ) -> None:
        """Progress is in bytes of the archive, or else of the original."""
        self._by_original = by_original
        self._header, self._reference, self._jobs = header, reference, jobs
        self._origin = whole_pages(header.reference_length)
        self._window: Window | None = None
        self._graph: Graph | None = None
        self._passed: list[Block] = []

    def restore(self, block: Block, body: bytes) -> None:
        """The result is the block's text, or the frames of a mixed one."""
        if block.head.format is Format.MIXED:
            job = partial(blamed, block.number, partial(Codec(self._header).decode_frames, block.head, body))
            self._jobs.submit(job, block.memory, 0 if self._by_original else self._weight(block))
        elif block.head.step.letters:
            self.expand(block, body, partial(restore, block.head))
        elif block.head.is_placed:
            self.place(block, body, partial(restore, block.head))
        else:
            self._jobs.submit(self.job_alone(block, body), block.memory, self._weight(block))

    def job_alone(self, block: Block, body: bytes) -> Job[Symbols]:
        """For the text of a block that adds nothing to the window."""
        codec = Codec(self._header, self._dictionary_in_reference(block))
        return partial(blamed, block.number, partial(codec.decode, block.head, body))

    def pass_over(self, block: Block) -> None:
        """Leave the block's places blank."""
        self._passed.append(block)

    def place(self, block: Block, body: bytes, use: Use) -> None:
        """The result is what `use` makes of a block of short reads. Every earlier one must have come here."""
        codec, head = Codec(self._header), block.head

        def prepare() -> Job[Unplaced]:
            return partial(blamed, block.number, partial(codec.decode_placements, head, body))

        def relay(decoded: Unplaced) -> Job[object]:
            self._graph = graph = self._graph or Graph(packed_bases(self._reference))
            starts, count = decoded.sequences.starts, decoded.sequences.dna_count
            with blame(block.number):
                placed = graph.expand(decoded.placements, decoded.novel, starts, count, head.cells)
            job = partial(codec.decode_reads, head, body, decoded.layout, None, placed, use)
            return partial(blamed, block.number, job)

        self._jobs.submit_and_relay(prepare, relay, block.memory, self._weight(block), waits=False)

    def expand(self, block: Block, body: bytes, use: Use, wanted: Wanted = EVERYTHING) -> None:
        """The result is what `use` makes of the block's streams and letters."""
        step, (passed, self._passed) = block.head.step, (self._passed, [])
        primed = wanted.novel is None or len(wanted.novel) > 0
        waits = primed and bool(step.dictionary) and step.dictionary[-1][1] > self._origin

        def prepare() -> Job[Unexpanded]:
            if waits:
                dictionary = self._window_before(block, passed).bases(step.dictionary)
            else:
                dictionary = self._dictionary_in_reference(block) if primed else no_symbols()
            job = partial(
                Codec(self._header, dictionary).decode_streams, block.head, body, block.start, wanted
            )
            return partial(blamed, block.number, job)

        def letters(decoded: Unexpanded) -> Symbols:
            window = self._window if waits and self._window else self._window_before(block, passed)
            differences = [decoded.source().symbols(part) for part in DIFFERENCES]
            has_holes = StreamId.OTHER_LETTERS in decoded.streams
            with blame(block.number):
                return expand(window, decoded.copies.rows, differences, decoded.novel, has_holes, wanted.stop)

        def finish(decoded: Unexpanded) -> object:
            source = decoded.source(letters(decoded))
            with blame(block.number):
                return use(source)

        def relay(decoded: Unexpanded) -> Job[object]:
            known = decoded.streams, letters(decoded), None
            job = partial(Codec(self._header).decode_reads, block.head, body, *known, use)
            return partial(blamed, block.number, job)

        if block.head.format is Format.FASTQ:
            self._jobs.submit_and_relay(prepare, relay, block.memory, self._weight(block), waits=waits)
        else:
            self._jobs.submit_and_finish(prepare, finish, block.memory, self._weight(block), waits=waits)

    def _dictionary_in_reference(self, block: Block) -> Symbols:
        if self._reference is None:
            return no_symbols()
        if self._header.settings.window is None:
            return self._reference.bases[: self._reference.label.length]
        return unpack_bases(self._reference.packed, block.head.step.dictionary)

    def _window_before(self, block: Block, passed: list[Block]) -> Window:
        self._window = window = self._window or Window(packed_bases(self._reference))
        for earlier in [*passed, block]:
            step = earlier.head.step
            if window.size - sum(stop - start for start, stop in step.dropped) != earlier.start:
                raise DamagedError("an earlier block has failed")  # whose own error comes out first
            window.drop(step.dropped)
            window.skip(0 if earlier is block else step.letters)
        return window

    def _weight(self, block: Block) -> int:
        return block.head.size if self._by_original else block.head.body_size + len(block.head.outline)
