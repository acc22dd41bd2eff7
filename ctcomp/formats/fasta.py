"""FASTA, and any other text that is mostly sequence: bare bases, GenBank, alignments."""

from typing import NamedTuple

import numpy as np

from ctcomp.formats import alphabets, residues
from ctcomp.formats.parts import Numbers, Outline, Part, Streams, StreamSource, TakeCopies
from ctcomp.kernel.text.assemble import assemble, record_starts
from ctcomp.kernel.text.scan import scan
from ctcomp.models.streams import Symbols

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
        return Outline(
            self.names, *record_starts(len(self.names), self.shapes, self.widths, self.counts, size)
        )


def _recognise(spans: Spans, size: int) -> Numbers | None:
    """The runs of DNA and protein; None if the text is not sequence."""
    named = len(spans.names) > 0 and len(spans.notes) <= MOST_NOTES * size
    if not named and len(spans.residues) <= LEAST_DNA * size:
        return None
    least_share = NAMED_DNA if len(spans.names) else BARE_DNA
    runs = alphabets.find_runs(spans.residues, spans.outline(size).starts, least_share)
    dna = alphabets.stretches(runs, len(spans.residues))[0]
    return runs if named or alphabets.length_of(dna) >= LEAST_DNA * size else None


def read(text: Symbols) -> tuple[Outline, Symbols] | None:
    spans = Spans(*scan(text))
    return None if _recognise(spans, len(text)) is None else (spans.outline(len(text)), spans.residues)


def read_regardless(text: Symbols) -> tuple[Outline, Symbols]:
    spans = Spans(*scan(text))
    return spans.outline(len(text)), spans.residues


def split(text: Symbols, take_copies: TakeCopies | None = None) -> Streams | None:
    spans = Spans(*scan(text))
    runs = _recognise(spans, len(text))
    if runs is None:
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
    residues.add_residues(streams, spans.residues, spans.outline(len(text)).starts, runs, take_copies)
    return streams


def _layout(source: StreamSource) -> tuple[Symbols, Numbers, Numbers, Numbers]:
    shapes, widths, counts = map(source.numbers, (Part.SHAPES, Part.WIDTHS, Part.COUNTS))
    return source.symbols(Part.NAMES), shapes, widths, counts


def outline(source: StreamSource, size: int) -> Outline:
    names, shapes, widths, counts = _layout(source)
    return Outline(names, *record_starts(len(names), shapes, widths, counts, size))


def sequences(source: StreamSource, size: int) -> residues.Sequences:
    shapes, widths, counts = map(source.numbers, (Part.SHAPES, Part.WIDTHS, Part.COUNTS))
    starts, total = record_starts(source.counts.get(Part.NAMES, 0), shapes, widths, counts, size)
    return residues.find_sequences(source, total, starts)


def join(source: StreamSource, size: int) -> Symbols:
    names, shapes, widths, counts = _layout(source)
    starts, total = record_starts(len(names), shapes, widths, counts, size)
    letters = residues.read_residues(source, residues.find_sequences(source, total, starts))
    listed = source.symbols(Part.SEPARATORS)
    commas = np.flatnonzero(listed == ord(","))
    separator_ends = np.concatenate([[0], commas - np.arange(len(commas))]).astype(np.uint32)
    notes, separators = source.symbols(Part.NOTES), np.delete(listed, commas)
    return assemble(letters, names, notes, separators, separator_ends, shapes, widths, counts, size)
