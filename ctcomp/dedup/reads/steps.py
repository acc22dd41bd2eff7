"""The assembly, to decode. Contigs are stored in order; a block of reads then needs those alone."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ctcomp.blocks import Dna, DnaLayout
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import BlockHeader
from ctcomp.dedup.base import Blocks, Expander, Ledger, Step
from ctcomp.dedup.copies import WindowChange
from ctcomp.dedup.copy_expander import COPY_OVERHEAD, CopyExpander, CopyStep
from ctcomp.dedup.letters import read_bases
from ctcomp.dedup.pages import whole_pages
from ctcomp.dedup.reads.contigs import Contigs, Sites, reference_words
from ctcomp.dedup.reads.planes import Places, Plane, whole_words, words_of
from ctcomp.dedup.reads.site_list import FEWEST_SITE_BYTES, read_sites
from ctcomp.dedup.reference import PLACES_PER_BYTE, Reference
from ctcomp.errors import DamagedError
from ctcomp.kernel.reads.columns import ColumnReader
from ctcomp.kernel.reads.differences import apply_differences
from ctcomp.kernel.reads.packing import blank_plane, plane_of
from ctcomp.kernel.reads.placements import expand, read_matches
from ctcomp.kernel.reads.sites import Alleles
from ctcomp.kernel.text.bare_bases import from_bases, mark_others, to_bases
from ctcomp.streams import SideInfo, StreamId, StreamSource, Symbols, no_numbers, no_symbols

SITE_SIZE = 16  # in memory, with its copy while they are sorted
MATCH_OVERHEAD = 32  # for each byte of placements, of which a match has two or more


class Stored(NamedTuple):
    words: Plane
    sites: Places


@dataclass(frozen=True, kw_only=True)
class ContigStep(Step):
    letters: int
    starts_anew: bool  # all contigs and sites before it are dropped
    size: int  # of the contigs after it, with the reference

    def read(self, source: StreamSource, layout: DnaLayout) -> Stored:
        has_marks = bool(source.counts.keys() & {StreamId.SITE_CHANGES, StreamId.EDGES})
        alone = CopyStep(change=WindowChange((), (), 0, self.letters, has_marks))
        copies, letters = alone.read(source, layout), no_symbols()
        if self.letters:
            letters = CopyExpander(None).expand(alone, copies, layout)
        if to_bases(letters, False)[0] != self.letters:
            raise DamagedError("a contig has a letter that is no base")
        return Stored(words_of(plane_of(letters)), read_sites(source.symbols(StreamId.SITES), self.size))

    def finish(self, expanded: Symbols, source: StreamSource, layout: DnaLayout) -> Dna:
        return Dna(layout, expanded)


@dataclass(frozen=True, kw_only=True)
class ReadStep(Step):
    in_order: bool = False
    waits: bool = True
    size: int  # of the contigs
    shared: tuple[Contigs, Sites] | None = None  # once it is ready

    def read(self, source: StreamSource, layout: DnaLayout) -> Symbols:
        """Qualities come between the sites and the differences, as they tell where those are likely."""
        assert self.shared
        (contigs, sites), columns = self.shared, ColumnReader(source.symbols(StreamId.PLACEMENTS))
        matches = read_matches(columns, layout.edges, contigs.size)
        marked = expand(matches, contigs.plane, read_bases(source, SideInfo(), None), layout.count)
        Alleles(sites.all, sites.pages).read(columns, matches, marked)
        mark_others(marked, source.table(StreamId.OTHER_LETTERS, columns=3))
        scores = np.zeros(layout.count, np.uint8)
        if layout.are_reads:
            scores = source.symbols(StreamId.QUALITIES, SideInfo(layout.starts, marked), layout.count)
        apply_differences(columns, marked, scores)
        columns.end()
        return marked

    def finish(self, expanded: Symbols, source: StreamSource, layout: DnaLayout) -> Dna:
        expanded &= np.uint8(3)
        return Dna(
            layout, from_bases(expanded, source.table(StreamId.OTHER_LETTERS, columns=3), True, layout.count)
        )


class AssemblyLedger(Ledger):
    def __init__(self, archive: ArchiveHeader) -> None:
        super().__init__(archive)
        self._origin = self._size = whole_pages(archive.reference_length)
        self._site_bytes = self._memory = 0

    def admit(self, header: BlockHeader) -> Step:
        """A block without text has contigs or sites. Its one field, if it has any, is 1: to start anew."""
        window, counts = self.archive.settings.window, header.counts
        if window is None or header.fields not in ([()] if header.size else [(), (1,)]):
            raise DamagedError("its step of the assembly is malformed")
        if header.fields:
            self._size, self._site_bytes = self._origin, 0
        if not header.size:
            self._size += whole_words(header.letters)
            self._site_bytes += counts.get(StreamId.SITES, 0)
        if self._size - self._origin > window or self._site_bytes > self._size:
            raise DamagedError("the contigs are past their limit")
        # The contigs are there twice while they are put together.
        in_use = (
            2 * self._size - self._origin
        ) // PLACES_PER_BYTE + self._site_bytes * SITE_SIZE // FEWEST_SITE_BYTES
        self._memory = max(self._memory, in_use)
        if header.size:
            memory = header.letters + MATCH_OVERHEAD * counts.get(StreamId.PLACEMENTS, 0)
            return ReadStep(size=self._size, memory=memory, shared_memory=self._memory)
        return ContigStep(
            letters=header.letters,
            starts_anew=bool(header.fields),
            size=self._size,
            memory=2 * header.letters
            + COPY_OVERHEAD * sum(counts.get(one, 0) for one in (StreamId.COPIES, StreamId.SITES)),
            shared_memory=self._memory,
        )


class AssemblyExpander(Expander[ContigStep | ReadStep]):
    def __init__(self, reference: Reference | None) -> None:
        super().__init__(reference)
        self._start_anew()

    def _start_anew(self) -> None:
        self._words, self._sites = [reference_words(self.reference)], list[Places]()
        self._shared: tuple[Contigs, Sites] | None = None

    def expand(self, step: ContigStep | ReadStep, reduced: Stored, layout: DnaLayout) -> Symbols:
        if isinstance(step, ContigStep) and step.starts_anew:
            self._start_anew()
        self._words.append(reduced.words)
        self._sites.append(reduced.sites)
        self._shared = None
        return no_symbols()

    def lose(self, step: ContigStep | ReadStep) -> None:
        assert isinstance(step, ContigStep)
        blank = Stored(words_of(blank_plane(step.letters)), np.empty(0, np.int64))
        self.expand(step, blank, DnaLayout(0, no_numbers()))

    def shared(self) -> tuple[Contigs, Sites]:
        if not self._shared:
            contigs = Contigs(self._words)
            self._shared = contigs, Sites(self._sites, contigs.size)
            self._words, self._sites = [contigs.words], [self._shared[1].all]
        return self._shared

    def ready(self, step: ContigStep | ReadStep) -> Step:
        assert isinstance(step, ReadStep)
        if self.shared()[0].size != step.size:
            raise DamagedError("an earlier block has failed")  # whose own error comes out first
        return replace(step, shared=self._shared)

    def plan(
        self, steps: Mapping[int, ContigStep | ReadStep], wanted: Collection[int], blocks: Blocks
    ) -> dict[int, ContigStep | ReadStep]:
        planned, is_needed = {}, False
        for number, step in reversed(list(steps.items())):
            is_needed = is_needed or number in wanted
            if is_needed:
                planned[number] = step
            if isinstance(step, ContigStep) and step.starts_anew:
                is_needed = False
        return planned
