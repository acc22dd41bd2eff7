"""The methods of deduplication by their ids, which stand in archives. DNA goes to the first that it suits."""

from typing import Any

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.dedup.base import Expander, Ledger, Method, Reducer
from ctcomp.dedup.copy_expander import CopyExpander, CopyLedger
from ctcomp.dedup.copy_finder import CopyFinder
from ctcomp.dedup.literal import LITERAL, LiteralExpander, LiteralLedger, LiteralReducer
from ctcomp.dedup.reads.suitability import ASSEMBLY
from ctcomp.dedup.reference import Reference

LONG_COPIES = 1


def _assembly_ledger(archive: ArchiveHeader) -> Ledger:
    from ctcomp.dedup.reads.steps import AssemblyLedger  # only archives of reads wait for it to load

    return AssemblyLedger(archive)


def _assembly_expander(reference: Reference | None) -> Expander[Any]:
    from ctcomp.dedup.reads.steps import AssemblyExpander

    return AssemblyExpander(reference)


METHODS = {
    LONG_COPIES: Method(CopyLedger, CopyExpander, CopyFinder),
    ASSEMBLY: Method(_assembly_ledger, _assembly_expander),  # its encoder is the look-ahead's
    LITERAL: Method(LiteralLedger, LiteralExpander, LiteralReducer),
}


def reducers_for(archive: ArchiveHeader, reference: Reference | None) -> list[Reducer]:
    return [method.reducer(key, archive, reference) for key, method in METHODS.items() if method.reducer]
