"""FASTQ: names, bases, qualities and layout. Text between well-formed records is kept as notes."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.formats import residues
from ctcomp.formats.fastq_records import Style, find_records
from ctcomp.formats.parts import Numbers, Outline, Part, Streams, StreamSource
from ctcomp.models.streams import Guide, Symbols

NOTE = 0  # the shape of text between records; a record's shape is its style's number, from 1
MOST_NOTES = 0.75  # of the text


@dataclass
class _Columns:
    names: bytearray = field(default_factory=bytearray)
    bases: bytearray = field(default_factory=bytearray)
    qualities: bytearray = field(default_factory=bytearray)
    notes: bytearray = field(default_factory=bytearray)
    shapes: "array[int]" = field(default_factory=lambda: array("I"))
    widths: "array[int]" = field(default_factory=lambda: array("I"))
    styles: dict[Style, int] = field(default_factory=dict)

    def add_note(self, note: memoryview) -> None:
        self.notes += note
        self.shapes.append(NOTE)
        self.widths.append(len(note))

    def outline(self) -> Outline:
        return _outline(np.asarray(self.names), np.asarray(self.shapes), np.asarray(self.widths))


def _columns(text: Symbols) -> _Columns | None:
    """None if the text is not FASTQ."""
    view, columns, position = text.data, _Columns(), 0
    for start, end, name, bases, qualities, style in find_records(view):
        if start > position:
            columns.add_note(view[position:start])
        columns.names += name + b"\n"
        columns.bases += bases
        columns.qualities += qualities
        columns.shapes.append(columns.styles.setdefault(style, len(columns.styles) + 1))
        columns.widths.append(len(bases))
        position = end
    if not position or len(columns.notes) + len(view) - position > MOST_NOTES * len(view):
        return None
    if position < len(view):
        columns.add_note(view[position:])
    return columns


def _outline(names: Symbols, shapes: Numbers, widths: Numbers) -> Outline:
    lengths = widths[shapes != NOTE].astype(np.int64)
    return Outline(names, (np.cumsum(lengths) - lengths).astype(np.uint32), int(lengths.sum()))


def read(text: Symbols) -> tuple[Outline, Symbols] | None:
    columns = _columns(text)
    return (columns.outline(), np.asarray(columns.bases)) if columns else None


def split(text: Symbols) -> Streams | None:
    columns = _columns(text)
    if columns is None:
        return None
    streams = Streams()
    streams.add(Part.NAMES, columns.names)
    streams.add(Part.NOTES, columns.notes)
    streams.add_numbers(Part.SHAPES, columns.shapes)
    streams.add_numbers(Part.WIDTHS, columns.widths)
    streams.add_numbers(Part.SEPARATORS, [number for style in columns.styles for number in _spell(style)])
    starts = columns.outline().starts
    bases = residues.add_nucleotides(streams, np.asarray(columns.bases), starts, keep_places=True)
    streams.add(Part.QUALITIES, columns.qualities, Guide(starts, bases))
    return streams


def _spell(style: Style) -> Iterator[int]:
    yield from (style.width, style.repeats_name)
    for text in (
        style.after_name,
        style.line_break,
        style.after_bases,
        style.after_plus,
        style.after_qualities,
    ):
        yield from (len(text), *text)


def _styles(spelled: Numbers) -> list[Style]:
    numbers, styles = iter(spelled.tolist()), []
    try:
        for width in numbers:
            repeats_name = bool(next(numbers))
            after_name, line_break, after_bases, *rest = [
                bytes(islice(numbers, next(numbers))) for _ in range(5)
            ]
            styles.append(Style(after_name, width, line_break, after_bases, repeats_name, *rest))
    except (StopIteration, ValueError):
        raise DamagedError("the styles of the records are malformed") from None
    return styles


def _layout(source: StreamSource, size: int) -> tuple[Numbers, Numbers, Outline]:
    shapes, widths = source.numbers(Part.SHAPES), source.numbers(Part.WIDTHS)
    if len(shapes) != len(widths) or widths.sum(dtype=np.int64) > size:
        raise DamagedError("the layout does not fit the block")
    return shapes, widths, _outline(source.symbols(Part.NAMES), shapes, widths)


def outline(source: StreamSource, size: int) -> Outline:
    return _layout(source, size)[2]


def join(source: StreamSource, size: int) -> Symbols:
    shapes, widths, records = _layout(source, size)
    styles = _styles(source.numbers(Part.SEPARATORS))
    if shapes.max(initial=NOTE) > len(styles):
        raise DamagedError("a record has no style")
    letters, bases = residues.read_nucleotides(source, records.total, records.starts, keep_places=True)
    qualities = source.symbols(Part.QUALITIES, Guide(records.starts, bases), records.total).data
    notes, sequence = source.symbols(Part.NOTES).data, letters.data
    next_record, text = iter(records.records()).__next__, bytearray()
    for shape, width in zip(shapes.data, widths.data, strict=True):
        if shape == NOTE:
            text += notes[:width]
            notes = notes[width:]
            continue
        (name, start, end), style = next_record(), styles[shape - 1]
        if len(text) + (style.width and width // style.width * len(style.line_break)) > size:
            raise DamagedError("the records do not fit the block")
        text += style.write(name, bytes(sequence[start:end]), bytes(qualities[start:end]))
    return np.asarray(text)
