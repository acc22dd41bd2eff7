"""Names as a few templates, and a column for each of the numbers that fill them."""

from collections.abc import Iterator
from enum import IntFlag

import numpy as np

from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.written.columns import bits_for, read_columns, write_columns
from ctcomp.codecs.written.parts import PartReader, PartWriter
from ctcomp.errors import DamagedError
from ctcomp.kernel.names import field_model
from ctcomp.kernel.text.bare_bases import count_letters
from ctcomp.kernel.written.names import MOST_HOLES, MOST_TEMPLATES, cut_templates, fill_templates
from ctcomp.progress import Progress, scaled
from ctcomp.streams import Numbers, SideInfo, Symbols

FEWEST_NAMES = 2048
SHORTEST_NAME = 2  # bytes, on average; it bounds the decoder's columns
NAMES_PER_TEMPLATE = 8
FEW_VALUES = 2 / 3  # of a column's numbers; if more are distinct, their ranks gain nothing
SAMPLE = 512


class Form(IntFlag):
    """Of a column. The values stand in archives."""

    RANKS = 1  # among its distinct values, which follow it as a column of gaps
    STEPS = 2  # from each number to the next


def encode(symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
    count = count_letters(symbols, b"\n")
    if symbols[-1] != ord("\n") or not FEWEST_NAMES <= count <= spec.count // SHORTEST_NAME:
        return b""
    if not (cut := cut_templates(symbols, count, min(count // NAMES_PER_TEMPLATE, MOST_TEMPLATES))):
        return b""
    (templates, chosen, values), parts = cut, PartWriter()
    if count * (1 + len(values)) > spec.count:
        return b""
    rows = [chosen, *values]
    period, phase = _mates(rows)
    parts.numbers(len(templates), len(values), count, period, phase)
    parts.symbols(field_model.FieldPredictor(len(templates)), templates)
    columns: list[Numbers] = []
    for row in rows:
        form, own = _best_form(np.append(row[:phase], row[phase::period]))
        parts.numbers(form)
        columns += [*own, *([_folded(row[phase + 1 :: 2], row[phase:-1:2])] if period > 1 else [])]
    write_columns(parts, columns, scaled(progress, spec.count))
    return parts.to_bytes()


def decode(coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
    parts = PartReader(coded)
    size, holes = parts.number(spec.count, least=1), parts.number(MOST_HOLES)
    count, period = parts.number(spec.count // (1 + holes), least=1), parts.number(2, least=1)
    phase = parts.number(period - 1)
    templates = parts.symbols(field_model.FieldPredictor(size), size)
    forms = [Form(parts.number(Form.RANKS | Form.STEPS)) for _ in range(1 + holes)]
    total = sum(period + (Form.RANKS in form) for form in forms)
    columns = iter(read_columns(parts, total, 2 * spec.count, scaled(progress, spec.count)))
    parts.end()
    rows = np.empty((1 + holes, count), np.uint32)
    for row, form in zip(rows, forms, strict=True):
        firsts = _from_form(form, columns, phase + len(row[phase::period]))
        row[:phase], row[phase::period] = firsts[:phase], firsts[phase:]
        if period > 1:
            before = row[phase:-1:2]
            row[phase + 1 :: 2] = before + _unfolded(_of_length(next(columns), len(before)))
    varies = (rows[1:] != rows[1:, :1]).any(axis=1)
    return fill_templates(templates, rows[0], rows[1:], varies.view(np.uint8), spec.count)


def _mates(rows: list[Numbers]) -> tuple[int, int]:
    """A period of 2 if every other name mostly repeats the one before; and 1 if the first stands alone."""
    changes = np.count_nonzero(np.diff([row[:SAMPLE] for row in rows]), axis=0)
    at_odd, at_even = int(changes[::2].sum()), int(changes[1::2].sum())
    return (2, int(at_even < at_odd)) if 4 * min(at_odd, at_even) < 3 * max(at_odd, at_even) else (1, 0)


def _folded(values: Numbers, others: Numbers) -> Numbers:
    """Differences 0, −1, 1, … as 0, 1, 2, …."""
    differences = (values - others).view(np.int32)
    return (differences << 1 ^ differences >> 31).view(np.uint32)


def _unfolded(folded: Numbers) -> Numbers:
    return (folded >> 1 ^ -(folded & 1)).view(np.uint32)


def _steps(values: Numbers) -> Numbers:
    return _folded(values, np.append(np.uint32(0), values[:-1]))


def _best_form(values: Numbers) -> tuple[Form, list[Numbers]]:
    forms = {Form(0): [values]}
    if (values != values[0]).any():
        forms[Form.STEPS] = [_steps(values)]
        ordered = np.sort(values)
        distinct = ordered[np.append(True, ordered[1:] != ordered[:-1])]
        if 128 < len(distinct) <= FEW_VALUES * len(values):
            ranks, gaps = (
                np.searchsorted(distinct, values).astype(np.uint32),
                np.diff(distinct, prepend=np.uint32(0)),
            )
            forms |= {Form.RANKS: [ranks, gaps], Form.RANKS | Form.STEPS: [_steps(ranks), gaps]}
    return min(forms.items(), key=lambda form: sum(map(bits_for, form[1])))


def _from_form(form: Form, columns: Iterator[Numbers], count: int) -> Numbers:
    values = _of_length(next(columns), count)
    if Form.STEPS in form:
        values = np.cumsum(_unfolded(values), dtype=np.uint32)
    if Form.RANKS in form:
        gaps = next(columns)
        if not values.max() < len(gaps) <= count:
            raise DamagedError("a column of numbers does not add up")
        values = np.cumsum(gaps, dtype=np.uint32)[values]
    return values


def _of_length(column: Numbers, count: int) -> Numbers:
    if len(column) != count:
        raise DamagedError("a column of numbers does not add up")
    return column
