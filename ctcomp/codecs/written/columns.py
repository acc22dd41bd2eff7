"""Columns of whole numbers under written-down trees: one for each, which asks for the byte before."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ctcomp.codecs.written import trees
from ctcomp.codecs.written.lanes import Lanes
from ctcomp.codecs.written.parts import PartReader, PartWriter
from ctcomp.codecs.written.trees import Forest
from ctcomp.errors import DamagedError
from ctcomp.kernel.machine import IeeeFloats
from ctcomp.kernel.text.numbers import pack, unpack
from ctcomp.kernel.written.lookup import Contexts, Tables
from ctcomp.kernel.written.pruning import Prior, count_symbols, prune
from ctcomp.progress import Progress
from ctcomp.streams import Numbers, Symbols

MOST_COLUMNS = 128
LONGEST_NUMBER = 5  # bytes
_DEPTH = 8


def write_columns(parts: PartWriter, columns: Sequence[Numbers], progress: Progress) -> None:
    """The reader must know how many there are. One that has a single value is no symbols."""
    packed = []
    for column in columns:
        parts.numbers(len(column))
        if len(column) and (column == column[0]).all():
            parts.numbers(0, column[0])
        elif len(column):
            packed.append(pack(column))
            parts.numbers(len(packed[-1]))
    write_packed(parts, packed, progress)


def write_packed(parts: PartWriter, packed: Sequence[Symbols], progress: Progress) -> None:
    """The reader must know their sizes, of which none is 0."""
    if not packed:
        progress(1)
        return
    lanes, contexts = _contexts([len(symbols) for symbols in packed])
    symbols = np.concatenate([*packed, np.zeros(lanes.size - sum(map(len, packed)), np.uint8)])
    leaves = contexts.leaves(symbols, lanes.length)
    with IeeeFloats():
        fitted = trees.fit(_forest(len(packed)), *count_symbols(symbols, leaves, 256), _prior())
    trees.write(parts, fitted)
    lanes.write(parts, Tables(fitted.counts, fitted.table_of), symbols, leaves, progress)


def read_columns(parts: PartReader, count: int, most_numbers: int, progress: Progress) -> list[Numbers]:
    """`most_numbers` bounds all those that are not one value over and over, and each that is."""
    columns, sizes, left = [], {}, most_numbers
    for column in range(count):
        length = parts.number(most_numbers)
        if size := length and parts.number(LONGEST_NUMBER * length):
            sizes[column], left = size, left - length
        value = np.uint32(parts.number(2**32 - 1) if length and not size else 0)
        columns.append(np.broadcast_to(value, length))
    if left < 0 or len(sizes) > MOST_COLUMNS:
        raise DamagedError("its columns of numbers are past their limit")
    for column, packed in zip(sizes, read_packed(parts, [*sizes.values()], progress), strict=True):
        length, columns[column] = len(columns[column]), unpack(packed)
        if len(columns[column]) != length:
            raise DamagedError("a column of numbers does not add up")
    return columns


def read_packed(parts: PartReader, sizes: list[int], progress: Progress) -> list[Symbols]:
    if not sizes:
        progress(1)
        return []
    lanes, contexts = _contexts(sizes)
    fitted = trees.read(parts, _forest(len(sizes)), lanes.size)
    symbols = lanes.read(parts, Tables(fitted.counts, fitted.table_of), contexts, progress)
    return np.split(symbols, np.cumsum(sizes))[:-1]


def bits_for(column: Numbers) -> float:
    """About what it would take."""
    if not len(column) or (column == column[0]).all():
        return 0
    symbols = pack(column)
    leaves = np.roll(symbols, 1).astype(np.uint16)
    with IeeeFloats():
        return prune(*count_symbols(symbols, leaves, 256), _prior(), *_forest(1)[:3])[2]


@cache
def _prior() -> Prior:
    return Prior(256, 0.5)


def _forest(columns: int) -> Forest:
    return Forest(columns, _DEPTH, 1, 256)


def _contexts(sizes: list[int]) -> tuple[Lanes, Contexts]:
    lanes = Lanes.of(sum(sizes))
    known = np.repeat(
        np.arange(len(sizes), dtype=np.uint16) << _DEPTH, [*sizes[:-1], lanes.size - sum(sizes[:-1])]
    )
    return lanes, Contexts(known, np.arange(256))
