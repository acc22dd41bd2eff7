"""FASTQ: names, bases, qualities and layout. Text between well-formed records is kept as notes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ctcomp.blocks import Dna
from ctcomp.errors import DamagedError
from ctcomp.formats.base import Format, Joined, Memory, Outline, Split
from ctcomp.formats.residues import Sequences, join_residues, split_residues
from ctcomp.kernel.text.assemble import assemble_reads
from ctcomp.kernel.text.reads import last_read_end, scan_reads
from ctcomp.streams import Numbers, SideInfo, StreamId, Streams, StreamSource, Symbols, no_symbols

MOST_NOTES = 0.75  # of the text
NEAR_END = 1 << 16  # where a cut is looked for first
RECORD_OVERHEAD = 24  # the lists of lengths, styles and starts, for each record


class Reads(NamedTuple):
    """A text as kernel/text/styles.pxd describes it."""

    names: Symbols
    bases: Symbols
    qualities: Symbols
    notes: Symbols
    styles: Numbers
    wrappings: Numbers
    shapes: Numbers
    widths: Numbers

    def outline(self) -> Outline:
        return _outline(self.names, self.shapes, self.widths)


def recognise(text: Symbols) -> Reads | None:
    found = scan_reads(text, int(MOST_NOTES * len(text))) if len(text) else None
    return Reads(*found) if found else None


def _outline(names: Symbols, shapes: Numbers, widths: Numbers) -> Outline:
    lengths = widths[shapes > 0]
    return Outline(names, np.cumsum(lengths, dtype=np.uint32) - lengths, int(lengths.sum()), closed=True)


def _sequences(records: Outline) -> Sequences:
    return Sequences([slice(0, records.total)], [], records.starts, are_reads=True)


def read(text: Symbols) -> tuple[Outline, Symbols] | None:
    reads = recognise(text)
    return (reads.outline(), reads.bases) if reads else None


class Fastq(Format):
    name = "fastq"

    def find_cut(self, text: bytearray, earliest: int) -> int | None:
        ends = (last_read_end(text, start) for start in (max(len(text) - NEAR_END, 0), 0))
        return next((end for end in ends if end >= earliest), None)

    def split(self, text: Symbols) -> Split | None:
        reads = recognise(text)
        if reads is None:
            return None
        streams, records = Streams(), reads.outline()
        streams.add(StreamId.NAMES, reads.names)
        streams.add(StreamId.NOTES, reads.notes)
        streams.add_numbers(StreamId.SHAPES, reads.shapes)
        streams.add_numbers(StreamId.WIDTHS, reads.widths)
        streams.add_numbers(StreamId.SEPARATORS, reads.styles)
        streams.add_numbers(StreamId.WRAPPINGS, reads.wrappings)
        streams.add(StreamId.QUALITIES, reads.qualities, SideInfo(records.starts))
        dna = split_residues(streams, reads.bases, _sequences(records))
        return Split(streams, dna, len(records.starts), records.total)

    def outline(self, source: StreamSource, size: int) -> Outline:
        return _outline(source.symbols(StreamId.NAMES), *_layout(source, size))

    def sequences(self, source: StreamSource, size: int) -> Sequences:
        return _sequences(_outline(no_symbols(), *_layout(source, size)))

    def join(self, source: StreamSource, dna: Dna | None, size: int) -> Joined:
        assert dna
        shapes, widths = _layout(source, size)
        records = _outline(source.symbols(StreamId.NAMES), shapes, widths)
        bases = join_residues(source, dna.letters, _sequences(records))
        qualities = source.symbols(StreamId.QUALITIES, SideInfo(records.starts, dna.marked), records.total)
        notes, styles = source.symbols(StreamId.NOTES), source.numbers(StreamId.SEPARATORS)
        wrappings = source.numbers(StreamId.WRAPPINGS)
        text = assemble_reads(records.names, bases, qualities, notes, styles, wrappings, shapes, widths, size)
        return Joined(text, bases, qualities)

    def memory(self, counts: Mapping[StreamId, int], size: int) -> Memory:
        return Memory(
            RECORD_OVERHEAD * counts.get(StreamId.SHAPES, 0) + 2 * counts.get(StreamId.QUALITIES, 0)
        )


def _layout(source: StreamSource, size: int) -> tuple[Numbers, Numbers]:
    shapes, widths = source.numbers(StreamId.SHAPES), source.numbers(StreamId.WIDTHS)
    if len(shapes) != len(widths) or widths.sum(dtype=np.int64) > size:
        raise DamagedError("the layout does not fit the block")
    return shapes, widths
