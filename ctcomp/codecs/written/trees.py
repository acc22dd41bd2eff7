"""Context trees that are pruned and written down: their shapes, and a row of levels for each leaf."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctcomp.codecs.written.parts import PartReader, PartWriter
from ctcomp.errors import DamagedError
from ctcomp.kernel.written.grid_model import LevelPredictor
from ctcomp.kernel.written.pruning import LEAF_NODE, Prior, prune, tables_of_leaves
from ctcomp.streams import Symbols

Counts = NDArray[np.uint32]
Leaves = NDArray[np.uint16]

# A count n is known to about √n, so its root is what is rounded. This step balances the bits that a level
# takes against those that its rounding loses.
LEVEL_STEP = 3
HIGHEST_LEVEL = 255
SHAPE_BITS = 2
_LEVEL_EDGES = LEVEL_STEP * (2 * np.arange(HIGHEST_LEVEL) + 1) ** 2 // 4


class Forest(NamedTuple):
    """The full trees, of which the written ones are the tops."""

    roots: int
    depth: int
    level_bits: int  # a node has 2^this children
    alphabet_size: int


class Trees(NamedTuple):
    shape: Symbols
    levels: Symbols  # a row for each leaf that is used
    table_of: Leaves  # the row of each full context

    @property
    def counts(self) -> Counts:
        return LEVEL_STEP * self.levels.astype(np.uint32) ** 2


def fit(forest: Forest, used: NDArray[np.int64], counts: Counts, prior: Prior) -> Trees:
    """`counts` has a row for each full context that is `used`."""
    shape, kept, _ = prune(used, counts, prior, *forest[:3])
    divisors = kept.max(axis=1, keepdims=True) // _LEVEL_EDGES[-1] + 1
    levels = np.searchsorted(_LEVEL_EDGES, -(-kept.astype(np.int64) // divisors)).astype(np.uint8)
    return Trees(shape, levels, tables_of_leaves(shape, *forest[:3]))


def write(parts: PartWriter, trees: Trees) -> None:
    parts.numbers(len(trees.shape))
    parts.choices(SHAPE_BITS, trees.shape)
    parts.symbols(LevelPredictor(trees.levels.shape[1]), trees.levels)


def read(parts: PartReader, forest: Forest, most_leaves: int) -> Trees:
    shape = parts.choices(SHAPE_BITS, parts.number(2 * forest.roots << forest.depth * forest.level_bits))
    table_of, leaves = tables_of_leaves(shape, *forest[:3]), int(np.count_nonzero(shape == LEAF_NODE))
    if leaves > most_leaves:
        raise DamagedError("a tree has more leaves than its stream has symbols")
    levels = parts.symbols(LevelPredictor(forest.alphabet_size), leaves * forest.alphabet_size)
    if not levels.reshape(leaves, -1).any(axis=1).all():
        raise DamagedError("a table does not add up")
    return Trees(shape, levels.reshape(leaves, -1), table_of)
