"""The changes within long copies, under two written-down trees: for the gaps' grades, and for the kinds."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.written import trees
from ctcomp.codecs.written.lanes import Lanes
from ctcomp.codecs.written.parts import PartReader, PartWriter
from ctcomp.codecs.written.trees import Forest
from ctcomp.container.block_header import WORD_SIZE
from ctcomp.kernel.machine import IeeeFloats
from ctcomp.kernel.written.changes import CHANGE_FLIPS, GAP_GRADES, join_changes, split_changes
from ctcomp.kernel.written.lookup import MEAN_CLASSES, Contexts, Tables
from ctcomp.kernel.written.pruning import Prior, count_symbols
from ctcomp.progress import Progress, scaled
from ctcomp.streams import SideInfo, StreamType, Symbols

PERIODS = {StreamType.CHANGES: 3, StreamType.SITE_CHANGES: 1}  # gaps between sites know no codons
_GRADES, _MEANS = np.arange(GAP_GRADES), np.arange(MEAN_CLASSES)
_RANKS, _FLIPS = np.divmod(np.arange(3 * CHANGE_FLIPS), CHANGE_FLIPS)


class _Column(NamedTuple):
    forest: Forest
    contexts: Contexts


def _grades(lanes: Lanes) -> _Column:
    """Changes come in clusters. The tree asks for the recent mean of the grades, and then for the last."""
    contexts = Contexts(
        np.zeros(lanes.size, np.uint16), np.minimum(_GRADES // 3, 7), 280 * _GRADES, _MEANS << 3
    )
    return _Column(Forest(1, 7, 1, GAP_GRADES), contexts)


def _kinds(grades: Symbols, period: int) -> _Column:
    """The tree asks by turns for bits of the gap's size, the last kind, and how often the phase has held."""
    sizes = np.minimum(_GRADES + 1 >> 1, 7)
    known = (sizes >> 2 << 8 | (sizes & 2) << 3 | (sizes & 1) << 1).astype(np.uint16)[grades]
    after = (_RANKS > 0) << 7 | (_RANKS > 1) << 5 | (_FLIPS == 1) << 2
    contexts = Contexts(known, after, 4095 * (_RANKS == 0), (_MEANS >= 9) << 6 | _MEANS // 5 % 2 << 3)
    return _Column(Forest(1, 9, 1, period * CHANGE_FLIPS), contexts)


def encode(symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
    period, parts = PERIODS[spec.type], PartWriter()
    if not (split := split_changes(symbols, period)):
        return b""
    count, low = len(split[0]), split[2]
    lanes, half = Lanes.of(count), scaled(progress, spec.count / 2)
    grades, kinds = (np.append(column, np.zeros(lanes.size - count, np.uint8)) for column in split[:2])
    parts.numbers(count)
    for column, (forest, contexts) in (grades, _grades(lanes)), (kinds, _kinds(grades, period)):
        leaves, size = contexts.leaves(column, lanes.length), forest.alphabet_size
        with IeeeFloats():
            fitted = trees.fit(forest, *count_symbols(column, leaves, size), _prior(size))
        trees.write(parts, fitted)
        lanes.write(parts, Tables(fitted.counts, fitted.table_of), column, leaves, half)
    parts.words(low + bytes(-len(low) % WORD_SIZE))
    return parts.to_bytes()


def decode(coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
    period, parts = PERIODS[spec.type], PartReader(coded)
    count = parts.number(spec.count, least=1)
    lanes = Lanes.of(count)

    def read(column: _Column) -> Symbols:
        fitted = trees.read(parts, column.forest, lanes.size)
        tables = Tables(fitted.counts, fitted.table_of)
        return lanes.read(parts, tables, column.contexts, scaled(progress, spec.count / 2))

    grades = read(_grades(lanes))
    kinds, low = read(_kinds(grades, period)), parts.words()
    parts.end()
    return join_changes(grades[:count], kinds[:count], low, period, spec.count)


@cache
def _prior(alphabet_size: int) -> Prior:
    return Prior(alphabet_size, 0.5)
