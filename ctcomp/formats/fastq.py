"""FASTQ: names, bases, qualities and layout. Text between well-formed records is kept as notes."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.formats import residues
from ctcomp.formats.parts import Numbers, Outline, StreamId, Streams, StreamSource, TakeCopies
from ctcomp.kernel.text.assemble import assemble_reads
from ctcomp.kernel.text.reads import scan_reads
from ctcomp.streams import SideInfo, Symbols, no_symbols

MOST_NOTES = 0.75  # of the text
LONG_READ = (
    500  # bases, on average; longer reads have insertions and deletions, and are copied as genomes are
)


class Grammar(IntEnum):
    """Which texts count as reads. A block must be read again by the one that it was split by."""

    STRICT = 0
    LONG_ENDS = 1  # such as CR CR LF; and a + line may repeat a part of the name
    ANY_WRAPPING = 2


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


def _recognise(text: Symbols, grammar: Grammar) -> Reads | None:
    found = scan_reads(text, int(MOST_NOTES * len(text)), grammar) if len(text) else None
    return Reads(*found) if found else None


def _outline(names: Symbols, shapes: Numbers, widths: Numbers) -> Outline:
    lengths = widths[shapes > 0]
    return Outline(names, np.cumsum(lengths, dtype=np.uint32) - lengths, int(lengths.sum()), closed=True)


def read(text: Symbols, grammar: Grammar = Grammar.ANY_WRAPPING) -> tuple[Outline, Symbols] | None:
    reads = _recognise(text, grammar)
    return (reads.outline(), reads.bases) if reads else None


def read_qualities(text: Symbols, grammar: Grammar) -> Symbols:
    reads = _recognise(text, grammar)
    return reads.qualities if reads else no_symbols()


def are_long(starts: Numbers, count: int) -> bool:
    return count > LONG_READ * len(starts)


def split(
    text: Symbols, take_copies: TakeCopies | None = None, *, grammar: Grammar = Grammar.ANY_WRAPPING
) -> Streams | None:
    reads = _recognise(text, grammar)
    if reads is None:
        return None
    streams = Streams()
    streams.add(StreamId.NAMES, reads.names)
    streams.add(StreamId.NOTES, reads.notes)
    streams.add_numbers(StreamId.SHAPES, reads.shapes)
    streams.add_numbers(StreamId.WIDTHS, reads.widths)
    streams.add_numbers(StreamId.SEPARATORS, reads.styles)
    streams.add_numbers(StreamId.WRAPPINGS, reads.wrappings)
    starts = reads.outline().starts
    bases = residues.add_reads(
        streams, reads.bases, starts, take_copies if are_long(starts, len(reads.bases)) else None
    )
    streams.add(StreamId.QUALITIES, reads.qualities, SideInfo(starts, bases))
    return streams


def _layout(source: StreamSource, size: int) -> tuple[Numbers, Numbers]:
    shapes, widths = source.numbers(StreamId.SHAPES), source.numbers(StreamId.WIDTHS)
    if len(shapes) != len(widths) or widths.sum(dtype=np.int64) > size:
        raise DamagedError("the layout does not fit the block")
    return shapes, widths


def outline(source: StreamSource, size: int) -> Outline:
    return _outline(source.symbols(StreamId.NAMES), *_layout(source, size))


def sequences(source: StreamSource, size: int) -> residues.Sequences:
    records = _outline(no_symbols(), *_layout(source, size))
    return residues.Sequences([slice(0, records.total)], [], records.starts)


def join(source: StreamSource, size: int) -> Symbols:
    shapes, widths = _layout(source, size)
    records = _outline(source.symbols(StreamId.NAMES), shapes, widths)
    letters, bases = residues.read_reads(source, records.total, records.starts)
    qualities = source.symbols(StreamId.QUALITIES, SideInfo(records.starts, bases), records.total)
    notes, styles = source.symbols(StreamId.NOTES), source.numbers(StreamId.SEPARATORS)
    wrappings = source.numbers(StreamId.WRAPPINGS)
    return assemble_reads(records.names, letters, qualities, notes, styles, wrappings, shapes, widths, size)
