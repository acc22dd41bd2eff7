"""FASTA, and any other text that is mostly sequence: bare bases, GenBank, alignments."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ctcomp.blocks import Dna
from ctcomp.formats import alphabets
from ctcomp.formats.base import Format, Joined, Memory, Outline, Split
from ctcomp.formats.gaps import read_gaps, remove_gaps
from ctcomp.formats.residues import Sequences, join_residues, split_residues
from ctcomp.kernel.text.assemble import assemble, record_starts
from ctcomp.kernel.text.scan import scan
from ctcomp.streams import Numbers, StreamId, Streams, StreamSource, Symbols

# The share of nucleotides that makes residues DNA: under names, and where nothing else says so.
NAMED_DNA, BARE_DNA = 0.6, 0.85
MOST_NOTES = 0.1  # of the text; with more, only DNA pays for the split
LEAST_DNA = 0.05  # of the text
GAP_OVERHEAD = 2  # the marks of gaps and of dots, for each residue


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


def read_regardless(text: Symbols) -> tuple[Outline, Symbols]:
    spans = Spans(*scan(text))
    return spans.outline(len(text)), spans.residues


class Fasta(Format):
    name = "fasta"

    def split(self, text: Symbols) -> Split | None:
        spans = Spans(*scan(text))
        found = _recognise(spans, len(text))
        if found is None:
            return None
        (records, runs), streams = found, Streams()
        streams.add(StreamId.NAMES, spans.names)
        streams.add(StreamId.NOTES, spans.notes)
        streams.add_numbers(StreamId.SHAPES, spans.shapes)
        streams.add_numbers(StreamId.WIDTHS, spans.widths)
        streams.add_numbers(StreamId.COUNTS, spans.counts)
        # No separator holds a printing character, so one can end each.
        ends = spans.separator_ends[1:].astype(np.intp)
        streams.add(StreamId.SEPARATORS, np.insert(spans.separators, ends, ord(",")))
        starts, layout = records.starts, (spans.shapes, spans.widths, spans.counts)
        if len(spans.notes):
            starts = record_starts(len(starts), *layout, len(text), with_rows=True)[0]
        letters, starts = remove_gaps(streams, spans.residues, starts)
        runs = _find_runs(letters, starts) if StreamId.GAPS in streams else runs
        streams.add_numbers(StreamId.PROTEIN_RUNS, runs)
        dna = split_residues(streams, letters, Sequences(*alphabets.stretches(runs, len(letters)), starts))
        return Split(streams, dna, len(records.starts), records.total)

    def outline(self, source: StreamSource, size: int) -> Outline:
        names = source.symbols(StreamId.NAMES)
        return Outline(names, *record_starts(len(names), *_layout(source), size))

    def sequences(self, source: StreamSource, size: int) -> Sequences:
        most_names = source.counts.get(StreamId.NAMES, 0)
        starts, total = record_starts(most_names, *_layout(source), size, with_rows=True)
        gaps, total, starts = read_gaps(source, total, starts)
        return Sequences(*alphabets.stretches(source.numbers(StreamId.PROTEIN_RUNS), total), starts, gaps)

    def join(self, source: StreamSource, dna: Dna | None, size: int) -> Joined:
        assert dna
        residues = join_residues(source, dna.letters, self.sequences(source, size))
        listed = source.symbols(StreamId.SEPARATORS)
        commas = np.flatnonzero(listed == ord(","))
        ends = np.concatenate([[0], commas - np.arange(len(commas))]).astype(np.uint32)
        names, notes = source.symbols(StreamId.NAMES), source.symbols(StreamId.NOTES)
        text = assemble(residues, names, notes, np.delete(listed, commas), ends, *_layout(source), size)
        return Joined(text, residues)

    def memory(self, counts: Mapping[StreamId, int], size: int) -> Memory:
        return Memory(to_join=GAP_OVERHEAD * size if StreamId.GAPS in counts else 0)


def _layout(source: StreamSource) -> tuple[Numbers, Numbers, Numbers]:
    return source.numbers(StreamId.SHAPES), source.numbers(StreamId.WIDTHS), source.numbers(StreamId.COUNTS)
