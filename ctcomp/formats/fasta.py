"""FASTA, and any other text that is mostly sequence: bare bases, GenBank, alignments."""

from typing import NamedTuple

import numpy as np

from ctcomp.formats import residues
from ctcomp.formats.parts import Numbers, Outline, Part, Streams, StreamSource
from ctcomp.kernel.text.scan import scan
from ctcomp.kernel.text.weave import record_starts, weave
from ctcomp.models.streams import Kind, Symbols

# The share of nucleotides that makes residues DNA: under names, and where nothing else says so.
NAMED_DNA, BARE_DNA = 0.6, 0.85
MOST_NOTES = 0.1  # of the text; with more, only DNA pays for the split
LEAST_DNA = 0.05  # of the text


class Spans(NamedTuple):
    """A text as kernel/text/spans.pxd describes it."""

    residues: Symbols
    names: Symbols
    notes: Symbols
    separators: Symbols
    separator_ends: Numbers
    shapes: Numbers
    widths: Numbers
    counts: Numbers

    def outline(self, size: int) -> Outline:
        return Outline(self.names, *record_starts(self.names, self.shapes, self.widths, self.counts, size))


def _recognise(spans: Spans, size: int) -> Kind | None:
    """Whether the text holds bases or protein, or is not sequence at all."""
    named = len(spans.names) > 0 and len(spans.notes) <= MOST_NOTES * size
    if not named and len(spans.residues) < LEAST_DNA * size:
        return None
    if residues.nucleotide_share(spans.residues) >= (NAMED_DNA if len(spans.names) else BARE_DNA):
        return Kind.BASES
    return Kind.PROTEIN if named else None


def read(text: Symbols) -> tuple[Outline, Symbols] | None:
    spans = Spans(*scan(text))
    return (spans.outline(len(text)), spans.residues) if _recognise(spans, len(text)) else None


def read_regardless(text: Symbols) -> tuple[Outline, Symbols]:
    spans = Spans(*scan(text))
    return spans.outline(len(text)), spans.residues


def split(text: Symbols) -> Streams | None:
    spans = Spans(*scan(text))
    kind = _recognise(spans, len(text))
    if kind is None:
        return None
    streams = Streams()
    streams.add(Part.NAMES, spans.names)
    streams.add(Part.NOTES, spans.notes)
    streams.add_numbers(Part.SHAPES, spans.shapes)
    streams.add_numbers(Part.WIDTHS, spans.widths)
    streams.add_numbers(Part.COUNTS, spans.counts)
    # No separator holds a printing character, so one can end each.
    streams.add(
        Part.SEPARATORS, np.insert(spans.separators, spans.separator_ends[1:].astype(np.intp), ord(","))
    )
    starts = spans.outline(len(text)).starts
    if kind is Kind.BASES:
        residues.add_nucleotides(streams, spans.residues, starts, keep_places=False)
    else:
        residues.add_protein(streams, spans.residues, starts)
    return streams


def _layout(source: StreamSource) -> tuple[Symbols, Numbers, Numbers, Numbers]:
    shapes, widths, counts = map(source.numbers, (Part.SHAPES, Part.WIDTHS, Part.COUNTS))
    return source.symbols(Part.NAMES), shapes, widths, counts


def outline(source: StreamSource, size: int) -> Outline:
    names, shapes, widths, counts = _layout(source)
    return Outline(names, *record_starts(names, shapes, widths, counts, size))


def join(source: StreamSource, size: int) -> Symbols:
    names, shapes, widths, counts = _layout(source)
    starts, total = record_starts(names, shapes, widths, counts, size)
    if Part.PROTEIN in source.counts:
        letters = residues.read_protein(source, total, starts)
    else:
        letters = residues.read_nucleotides(source, total, starts, keep_places=False)[0]
    listed = source.symbols(Part.SEPARATORS)
    commas = np.flatnonzero(listed == ord(","))
    separator_ends = np.concatenate([[0], commas - np.arange(len(commas))]).astype(np.uint32)
    notes, separators = source.symbols(Part.NOTES), np.delete(listed, commas)
    return weave(letters, names, notes, separators, separator_ends, shapes, widths, counts, size)
