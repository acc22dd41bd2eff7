"""DNA that is left whole. Its block depends on no other, though its model may read the reference first."""

from dataclasses import dataclass

from ctcomp.blocks import Block, Dna, DnaLayout, Reduction
from ctcomp.container.block_header import BlockHeader
from ctcomp.dedup.base import Expander, Ledger, Reducer, Step
from ctcomp.dedup.letters import add_letters, add_other_letters, read_bases, read_letters, with_other_letters
from ctcomp.dedup.pages import whole_pages
from ctcomp.errors import DamagedError
from ctcomp.progress import Progress
from ctcomp.settings.dna_config import LONGEST_DICTIONARY
from ctcomp.streams import SideInfo, StreamId, Streams, StreamSource, Symbols, no_symbols

LITERAL = 0


class LiteralReducer(Reducer):
    def suits(self, block: Block, dna: Dna) -> bool:
        return True

    def reduction(self, dna: Dna, progress: Progress) -> Reduction:
        whole, reference = literal_reduction(dna), self.reference
        if not (
            reference and StreamId.BASES in whole.streams and reference.label.length <= LONGEST_DICTIONARY
        ):
            return whole
        return whole._replace(fields=(len(reference.bases),), dictionary=reference.bases)


def literal_reduction(dna: Dna) -> Reduction:
    streams, marked = Streams(), no_symbols()
    if dna.layout.are_reads:
        marked = add_other_letters(streams, dna.letters)
        streams.add(StreamId.BASES, dna.letters, SideInfo(dna.layout.starts))
    else:
        add_letters(streams, dna.letters, dna.layout.starts)
    return Reduction(LITERAL, streams, marked=marked)


@dataclass(frozen=True, kw_only=True)
class LiteralStep(Step):
    in_order: bool = False

    def read(self, source: StreamSource, layout: DnaLayout) -> Symbols:
        if layout.are_reads:
            return read_bases(source, SideInfo(layout.starts), layout.count).copy()
        return read_letters(source, layout.count, layout.starts)

    def finish(self, expanded: Symbols, source: StreamSource, layout: DnaLayout) -> Dna:
        return with_other_letters(expanded, source, layout) if layout.are_reads else Dna(layout, expanded)


class LiteralLedger(Ledger):
    def admit(self, header: BlockHeader) -> Step:
        """Its one field is how much of the reference is its dictionary."""
        longest = whole_pages(min(self.archive.reference_length, LONGEST_DICTIONARY))
        if len(header.fields) > 1 or sum(header.fields) > longest:
            raise DamagedError("its dictionary lies outside the reference")
        return LiteralStep(dictionary_length=sum(header.fields))


class LiteralExpander(Expander[LiteralStep]):
    def dictionary(self, step: LiteralStep) -> Symbols:
        if not (self.reference and step.dictionary_length):
            return no_symbols()
        return self.reference.bases[: step.dictionary_length]
