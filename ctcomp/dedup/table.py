"""The methods of deduplication by their ids, which stand in archives. DNA goes to the first that it suits."""

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.dedup.base import Method, Reducer
from ctcomp.dedup.copy_expander import CopyExpander, CopyLedger
from ctcomp.dedup.copy_finder import CopyFinder
from ctcomp.dedup.literal import LITERAL, LiteralExpander, LiteralLedger, LiteralReducer
from ctcomp.dedup.read_graph import GraphExpander, GraphLedger, ReadPlacer
from ctcomp.dedup.reference import Reference

LONG_COPIES, READ_GRAPH = 1, 2

METHODS = {
    LONG_COPIES: Method(CopyLedger, CopyExpander, CopyFinder),
    READ_GRAPH: Method(GraphLedger, GraphExpander, ReadPlacer),
    LITERAL: Method(LiteralLedger, LiteralExpander, LiteralReducer),
}


def reducers_for(archive: ArchiveHeader, reference: Reference | None) -> list[Reducer]:
    return [method.reducer(key, archive, reference) for key, method in METHODS.items() if method.reducer]
