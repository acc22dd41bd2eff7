"""Short reads as copies from a graph of the reads before them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ctcomp.blocks import Block, Dna, DnaLayout, Reduction
from ctcomp.container.block_header import WORD_SIZE, BlockHeader
from ctcomp.dedup.base import Blocks, Expander, Ledger, Reducer, Step
from ctcomp.dedup.letters import add_other_letters, is_sure_to_shrink, read_bases, with_other_letters
from ctcomp.dedup.literal import LITERAL
from ctcomp.dedup.pages import whole_pages
from ctcomp.dedup.reference import packed_bases
from ctcomp.errors import DamagedError
from ctcomp.kernel.long_copies.window import PAGE_SIZE
from ctcomp.kernel.reads.graph import CELL_BASES, CELL_SIZE, Graph
from ctcomp.kernel.reads.mapper import Mapper
from ctcomp.progress import Progress
from ctcomp.streams import SideInfo, StreamId, Streams, StreamSource, Symbols


class ReadPlacer(Reducer):
    _mapper: Mapper | None = None  # made for the first reads, as indexing a reference takes time

    @property
    def memory(self) -> int:
        return self._mapper.memory if self._mapper else 0

    def suits(self, block: Block, dna: Dna) -> bool:
        has_room = (self.settings.window or 0) >= PAGE_SIZE
        leads = len(dna.layout.starts) + WORD_SIZE
        return has_room and dna.layout.are_short_reads and is_sure_to_shrink(block, dna, leads)

    def reductions(self, block: Block, dna: Dna, progress: Progress) -> list[Reduction]:
        most_cells, starts, streams = (self.settings.window or 0) // CELL_BASES, dna.layout.starts, Streams()
        self._mapper = mapper = self._mapper or Mapper(packed_bases(self.reference), most_cells, progress)
        marked, literal = add_other_letters(streams, dna.letters), []
        if block.is_last and self.settings.choices.thorough:  # no later block needs it in the graph
            literal = [Reduction(LITERAL, Streams(streams), marked=marked.copy())]
            literal[0].streams.add(StreamId.BASES, dna.letters, SideInfo(starts))
        placements, novel = mapper.place(marked, starts, progress)
        streams.add(StreamId.BASES, novel)
        streams.add(StreamId.PLACEMENTS, placements)
        return [
            Reduction(self.method, streams, dna.layout.count, (mapper.graph.size,), marked=marked),
            *literal,
        ]


class Unplaced(NamedTuple):
    placements: Symbols
    novel: Symbols


@dataclass(frozen=True, kw_only=True)
class GraphStep(Step):
    cells: int  # after it

    def read(self, source: StreamSource, layout: DnaLayout) -> Unplaced:
        if not layout.are_reads:
            raise DamagedError("it has placements, and is no block of reads")
        return Unplaced(source.symbols(StreamId.PLACEMENTS), read_bases(source, SideInfo(), None))

    def finish(self, expanded: Symbols, source: StreamSource, layout: DnaLayout) -> Dna:
        return with_other_letters(expanded, source, layout)


class GraphLedger(Ledger):
    _cells = 0

    def admit(self, header: BlockHeader) -> Step:
        """Its one field is the graph's size."""
        window, cells = self.archive.settings.window, sum(header.fields)
        if window is None or len(header.fields) != 1:
            raise DamagedError("its step of the graph is malformed")
        if not 0 <= cells - self._cells <= header.size or cells * CELL_BASES > window:
            raise DamagedError("the graph of reads is past its limit")
        self._cells, of_reference = cells, whole_pages(self.archive.reference_length) // CELL_BASES
        return GraphStep(cells=cells, shared_memory=CELL_SIZE * (of_reference + cells))


class GraphExpander(Expander[GraphStep]):
    _graph: Graph | None = None

    def expand(self, step: GraphStep, reduced: Unplaced, layout: DnaLayout) -> Symbols:
        self._graph = graph = self._graph or Graph(packed_bases(self.reference))
        return graph.expand(reduced.placements, reduced.novel, layout.starts, layout.count, step.cells)

    def plan(
        self, steps: Mapping[int, GraphStep], wanted: Collection[int], blocks: Blocks
    ) -> dict[int, GraphStep]:
        """Every read changes the graph, so a block needs the bases of all before it."""
        return {number: step for number, step in steps.items() if number <= max(wanted)}
