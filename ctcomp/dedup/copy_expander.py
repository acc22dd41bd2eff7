"""Long copies, to decode: follows the window's size from header to header, and refills it in order."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from ctcomp.blocks import Dna, DnaLayout
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import BlockHeader
from ctcomp.dedup import copy_tracing
from ctcomp.dedup.base import Blocks, Expander, Ledger, Step
from ctcomp.dedup.copies import DIFFERENCES, Copies, WindowChange, copies_of
from ctcomp.dedup.copy_tracing import Wanted
from ctcomp.dedup.letters import marked_bases, read_letters
from ctcomp.dedup.pages import length_of, read_stretches, whole_pages
from ctcomp.dedup.reference import PLACES_PER_BYTE, Reference, packed_bases
from ctcomp.errors import DamagedError
from ctcomp.kernel.long_copies.expansion import expand
from ctcomp.kernel.long_copies.window import Window, unpack_bases
from ctcomp.settings.dna_config import LONGEST_DICTIONARY
from ctcomp.streams import StreamId, StreamSource, Symbols, no_symbols

COPY_OVERHEAD = 12  # for each byte of a list of copies, which has two or more for each row of 24


class Unexpanded(NamedTuple):
    copies: Copies
    differences: list[Symbols]
    novel: Symbols  # letters
    has_holes: bool  # among those


@dataclass(frozen=True, kw_only=True)
class CopyStep(Step):
    change: WindowChange
    wanted: Wanted | None = None
    passed: tuple[WindowChange, ...] = ()  # those of the blocks before it that are left blank

    def read(self, source: StreamSource, layout: DnaLayout) -> Unexpanded:
        copies = self.wanted.copies if self.wanted else copies_of(self.change, source, layout)
        count, starts = layout.count - copies.covered, copies.among_novel(layout.starts)
        novel = read_letters(source, count, starts, self.wanted.novel if self.wanted else None)
        differences = [source.symbols(stream_id) for stream_id in DIFFERENCES]
        return Unexpanded(copies, differences, novel, StreamId.OTHER_LETTERS in source.counts)

    def finish(self, expanded: Symbols, source: StreamSource, layout: DnaLayout) -> Dna:
        return Dna(layout, expanded, marked_bases(expanded) if layout.are_reads else no_symbols())


class CopyLedger(Ledger):
    def __init__(self, archive: ArchiveHeader) -> None:
        super().__init__(archive)
        self._origin = self._size = self._largest = whole_pages(archive.reference_length)
        self._seen: set[StreamId] = set()

    def admit(self, header: BlockHeader) -> Step:
        settings, fields = self.archive.settings, iter(header.fields)
        dropped, dictionary = (read_stretches(fields, settings.block_size) for _ in range(2))
        start = self._size - length_of(dropped)
        if settings.window is None or not header.letters or next(fields, None) is not None:
            raise DamagedError("its step of the window is malformed")
        if dropped and not self._origin <= dropped[0][0] <= dropped[-1][1] <= self._size:
            raise DamagedError("it drops what the window does not hold")
        if start - self._origin > settings.window:
            raise DamagedError("the window is past its limit")
        if length_of(dictionary) > whole_pages(LONGEST_DICTIONARY):
            raise DamagedError("its dictionary is past the limit")
        if dictionary and dictionary[-1][1] > start:
            raise DamagedError("its dictionary lies outside the window")
        self._size = start + whole_pages(header.letters)
        self._largest = max(self._largest, self._size)
        self._seen.update(header.entries)
        inherits = bool(header.entries.keys() & {StreamId.SITE_CHANGES, StreamId.EDGES})
        listed = header.counts.get(StreamId.COPIES, 0)
        return CopyStep(
            change=WindowChange(dropped, dictionary, start, header.letters, inherits),
            waits=bool(dictionary) and dictionary[-1][1] > self._origin,
            dictionary_length=length_of(dictionary),
            memory=header.letters + COPY_OVERHEAD * listed if listed else 0,
            shared_memory=self._memory(),
        )

    def _memory(self) -> int:
        """It has a plane for the text, and one for each kind of mark from the first block that leaves any."""
        marks = (StreamId.COPIES in self._seen) + bool(self._seen & {StreamId.OTHER_LETTERS, StreamId.EDGES})
        return (self._largest + marks * (self._largest - self._origin)) // PLACES_PER_BYTE


class CopyExpander(Expander[CopyStep]):
    def __init__(self, reference: Reference | None) -> None:
        super().__init__(reference)
        self._window: Window | None = None
        self._prepared: CopyStep | None = None  # the step whose drop has been made

    def dictionary(self, step: CopyStep) -> Symbols:
        if step.waits:
            return self._window_before(step).bases(step.change.dictionary)
        if not step.dictionary_length:
            return no_symbols()
        return unpack_bases(packed_bases(self.reference), step.change.dictionary)

    def expand(self, step: CopyStep, reduced: Unexpanded, layout: DnaLayout) -> Symbols:
        window = self._window_before(step)
        stop = step.wanted.stop if step.wanted else None
        return expand(
            window, reduced.copies.rows, reduced.differences, reduced.novel, reduced.has_holes, stop
        )

    def lose(self, step: CopyStep) -> None:
        window = self._window_before(step)
        window.skip(max(step.change.start + step.change.letters - window.size, 0))

    def _window_before(self, step: CopyStep) -> Window:
        self._window = window = self._window or Window(packed_bases(self.reference))
        changes, self._prepared = () if step is self._prepared else (*step.passed, step.change), step
        for change in changes:
            if window.size - length_of(change.dropped) != change.start:
                raise DamagedError("an earlier block has failed")  # whose own error comes out first
            window.drop(change.dropped)
            window.skip(0 if change is step.change else change.letters)
        return window

    def plan(
        self, steps: Mapping[int, CopyStep], wanted: Collection[int], blocks: Blocks
    ) -> dict[int, CopyStep]:
        changes = {number: step.change for number, step in steps.items()}
        needed = copy_tracing.plan(
            changes,
            {number: blocks.wanted_letters(number) for number in wanted},
            lambda number: blocks.read(number, partial(copies_of, changes[number])),
        )
        planned, passed = {}, []
        for number, step in steps.items():
            if number not in needed:
                passed.append(step.change)
                continue
            step = replace(step, is_partial=True, wanted=needed[number], passed=tuple(passed))
            has_novel = len(needed[number].novel) > 0
            planned[number], passed = (
                step if has_novel else replace(step, waits=False, dictionary_length=0),
                [],
            )
        return planned
