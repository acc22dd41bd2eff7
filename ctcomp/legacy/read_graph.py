"""Version 1's short reads: copies from a graph of the reads before them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ctcomp.blocks import Dna, DnaLayout
from ctcomp.container.block_header import BlockHeader
from ctcomp.dedup.base import Blocks, Expander, Ledger, Method, Step
from ctcomp.dedup.letters import read_bases, with_other_letters
from ctcomp.dedup.pages import whole_pages
from ctcomp.dedup.reference import packed_bases
from ctcomp.dedup.table import METHODS as TODAYS
from ctcomp.errors import DamagedError
from ctcomp.kernel.legacy.graph import CELL_BASES, CELL_SIZE, Graph
from ctcomp.streams import SideInfo, StreamId, StreamSource, Symbols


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


READ_GRAPH = -1  # no archive can name it
METHODS = TODAYS | {READ_GRAPH: Method(GraphLedger, GraphExpander)}
