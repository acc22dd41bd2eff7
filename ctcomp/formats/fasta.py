"""FASTA, and any other text that is mostly sequence: bare bases, GenBank, alignments."""

from typing import NamedTuple

import numpy as np

from ctcomp.formats import alphabets, residues
from ctcomp.formats.gaps import remove_gaps
from ctcomp.formats.parts import Numbers, Outline, StreamId, Streams, StreamSource, TakeCopies
from ctcomp.kernel.text.assemble import assemble, record_starts
from ctcomp.kernel.text.scan import scan
from ctcomp.streams import Symbols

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


def _recognise(spans: Spans, size: int) -> tuple[Outline, Numbers] | None:
    """With the runs of DNA and protein; None if the text is not sequence."""
    named = len(spans.names) > 0 and len(spans.notes) <= MOST_NOTES * size
    if not named and len(spans.residues) <= LEAST_DNA * size:
        return None
    records = spans.outline(size)
    runs = _find_runs(spans.residues, records.starts)
    dna = alphabets.stretches(runs, len(spans.residues))[0]
    return (records, runs) if named or alphabets.length_of(dna) >= LEAST_DNA * size else None


def _find_runs(letters: Symbols, starts: Numbers) -> Numbers:
    return alphabets.find_runs(letters, starts, NAMED_DNA if len(starts) else BARE_DNA)


def read(text: Symbols) -> tuple[Outline, Symbols] | None:
    spans = Spans(*scan(text))
    found = _recognise(spans, len(text))
    return (found[0], spans.residues) if found else None


def read_regardless(text: Symbols, knows_maf: bool) -> tuple[Outline, Symbols]:
    spans = Spans(*scan(text, knows_maf))
    return spans.outline(len(text)), spans.residues


def split(
    text: Symbols, take_copies: TakeCopies | None = None, *, knows_alignments: bool = False
) -> Streams | None:
    spans = Spans(*scan(text, knows_alignments))
    found = _recognise(spans, len(text))
    if found is None:
        return None
    streams = Streams()
    streams.add(StreamId.NAMES, spans.names)
    streams.add(StreamId.NOTES, spans.notes)
    streams.add_numbers(StreamId.SHAPES, spans.shapes)
    streams.add_numbers(StreamId.WIDTHS, spans.widths)
    streams.add_numbers(StreamId.COUNTS, spans.counts)
    # No separator holds a printing character, so one can end each.
    streams.add(
        StreamId.SEPARATORS, np.insert(spans.separators, spans.separator_ends[1:].astype(np.intp), ord(","))
    )
    letters, starts, runs = spans.residues, found[0].starts, found[1]
    if knows_alignments:
        if len(spans.notes):
            starts = record_starts(
                len(starts), spans.shapes, spans.widths, spans.counts, len(text), with_rows=True
            )[0]
        letters, starts = remove_gaps(streams, letters, starts)
        runs = _find_runs(letters, starts) if StreamId.GAPS in streams else runs
    residues.add_residues(streams, letters, starts, runs, take_copies)
    return streams


def _layout(source: StreamSource) -> tuple[Symbols, Numbers, Numbers, Numbers]:
    shapes, widths, counts = map(source.numbers, (StreamId.SHAPES, StreamId.WIDTHS, StreamId.COUNTS))
    return source.symbols(StreamId.NAMES), shapes, widths, counts


def outline(source: StreamSource, size: int) -> Outline:
    names, shapes, widths, counts = _layout(source)
    return Outline(names, *record_starts(len(names), shapes, widths, counts, size))


def sequences(source: StreamSource, size: int) -> residues.Sequences:
    shapes, widths, counts = map(source.numbers, (StreamId.SHAPES, StreamId.WIDTHS, StreamId.COUNTS))
    starts, total = record_starts(
        source.counts.get(StreamId.NAMES, 0), shapes, widths, counts, size, with_rows=True
    )
    return residues.find_sequences(source, total, starts)


def join(source: StreamSource, size: int) -> Symbols:
    names, shapes, widths, counts = _layout(source)
    starts, total = record_starts(len(names), shapes, widths, counts, size, with_rows=True)
    letters = residues.read_residues(source, residues.find_sequences(source, total, starts))
    listed = source.symbols(StreamId.SEPARATORS)
    commas = np.flatnonzero(listed == ord(","))
    separator_ends = np.concatenate([[0], commas - np.arange(len(commas))]).astype(np.uint32)
    notes, separators = source.symbols(StreamId.NOTES), np.delete(listed, commas)
    return assemble(letters, names, notes, separators, separator_ends, shapes, widths, counts, size)
