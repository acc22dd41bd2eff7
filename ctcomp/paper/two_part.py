"""The paper's model as a two-part code, in plain NumPy: the oracle for codecs/written/ and its kernel.

The Bayes code sums over trees and change patterns. Here each sum is a maximum, and what wins is written down.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import inf, lgamma, log, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int64]  # a row for each full context, in the order of the tree's leaves


class Tree(NamedTuple):
    bits: float  # of its shape and of the symbols under it
    leaves: list[range]  # the full contexts that each covers


def leaf_bits(counts: Counts, beta: float) -> float:
    """−log₂ of the product of q_s over the symbols that a node has seen, in whatever order."""
    total = counts.sum() + beta * len(counts)
    each = sum(lgamma(count + beta) - lgamma(beta) for count in counts.tolist())
    return (lgamma(total) - lgamma(beta * len(counts)) - each) / log(2)


def likeliest_tree(counts: Counts, arity: int, g: float, beta: float, first: int = 0) -> Tree:
    """P_s = max((1 − g)·P(leaf), g·∏ P_child), where the paper has their sum."""
    own, covered = leaf_bits(counts.sum(axis=0), beta), [range(first, first + len(counts))]
    if len(counts) == 1:
        return Tree(own, covered)
    width = len(counts) // arity
    children = [
        likeliest_tree(counts[at:][:width], arity, g, beta, first + at) for at in range(0, len(counts), width)
    ]
    whole = Tree(own + _bits(1 - g), covered)
    split = Tree(
        _bits(g) + sum(child.bits for child in children),
        [leaf for child in children for leaf in child.leaves],
    )
    return split if split.bits < whole.bits and counts.any() else whole


def likeliest_pattern(costs: NDArray[np.int64], change: int) -> tuple[int, list[int]]:
    """v(k) ← max(v(k), max v · the odds of a change) · q_k, in costs. `costs` has a row for each step.

    Returns the least cost, and the source of each step.
    """
    behind, came_from = np.zeros(costs.shape[1], np.int64), []
    for row in costs:
        came_from.append(np.where(behind < behind.min() + change, np.arange(len(row)), behind.argmin()))
        behind = np.minimum(behind, behind.min() + change) + row
    sources = [int(behind.argmin())]
    for before in came_from[:0:-1]:
        sources.append(int(before[sources[-1]]))
    return int(behind.min()), sources[::-1]


def likeliest_sources(costs: NDArray[np.int64], edges: Sequence[int]) -> list[int]:
    """Where the intervals are given, as reads are, each takes the source under which it costs least."""
    return [int(costs[start:stop].sum(axis=0).argmin()) for start, stop in pairwise(edges)]


def base_probabilities(
    bases: Sequence[int], sources: Sequence[int], leaves: Counts, beta: float
) -> NDArray[np.float64]:
    """Of each base, given each triplet's source. `leaves[tree, b₁, b₂, b₃]` has the counts after b₃ b₂ b₁.

    Trees 0 to 11 go round in threes from base to base. Before the first base stands A.
    """
    probabilities, before = np.empty(len(bases)), (0, 0, 0)
    for at, base in enumerate(bases):
        source = sources[at // 3]
        counts = leaves[source // 3 * 3 + (source + at) % 3 if source < 12 else source][before]
        probabilities[at] = (counts[base] + beta) / (counts.sum() + 4 * beta)
        before = base, before[0], before[1]
    return probabilities


def recent_means(worths: Sequence[int]) -> list[int]:
    """Before each symbol of a read, from 0 to 4095."""
    means = [2048]
    for worth in worths[:-1]:
        means.append(means[-1] + (worth - means[-1]) // 4)
    return means


def shares(weights: Counts) -> Counts:
    """Of 4,095 slots. A rare symbol gets one or two, and the others divide the rest."""
    total = weights.sum()
    is_common = 2048 * weights >= total
    rare = np.where(~is_common & (weights > 0), 1 + (2 * 4095 * weights >= 3 * total), 0)
    scale = (int(4095 - rare.sum()) << 32) // int(weights[is_common].sum()) + 1
    return np.array(rare + np.diff(np.cumsum(weights * is_common) * scale >> 32, prepend=0), np.int64)


def _bits(probability: float) -> float:
    return -log2(probability) if probability else inf
