"""The likeliest tree and change pattern, against a search over all of them; and the kernel against those."""

from itertools import pairwise, product
from math import log2

import numpy as np
import pytest

from ctcomp.kernel.simd import available_forms, load_model
from ctcomp.kernel.written.lookup import Tables
from ctcomp.kernel.written.pruning import Prior, prune, tables_of_leaves
from ctcomp.paper import numpy_form, two_part

PRIORS = [(0.5, 0.5), (0.1, 2.0), (0.95, 0.01)]


def every_tree(first, width, arity, g):
    """Each one's leaves, and the bits of its shape."""
    yield [range(first, first + width)], -log2(1 - g) if width > 1 else 0
    step = width // arity
    for children in (
        product(*(every_tree(at, step, arity, g) for at in range(first, first + width, step))) if step else ()
    ):
        yield [leaf for leaves, _ in children for leaf in leaves], sum(bits for _, bits in children) - log2(g)


def random_counts(seed, arity, depth, most=40):
    """Neighbours are alike in places, so that some nodes split and some do not."""
    rng = np.random.default_rng(seed)
    rows = rng.dirichlet([0.7] * arity, 3)[np.sort(rng.integers(3, size=arity**depth))]
    return np.array([rng.multinomial(rng.integers(most) * (rng.random() < 0.9), row) for row in rows])


def all_costs(counts, arity, g, beta):
    return [
        (bits + sum(two_part.leaf_bits(counts[leaf].sum(axis=0), beta) for leaf in leaves), leaves)
        for leaves, bits in every_tree(0, len(counts), arity, g)
    ]


@pytest.mark.parametrize(("g", "beta"), PRIORS[:2])
@pytest.mark.parametrize(("arity", "depth"), [(2, 3), (4, 2)])
@pytest.mark.parametrize("seed", range(6))
def test_pruning_finds_the_best_of_all_trees(seed, arity, depth, g, beta):
    counts = random_counts(seed, arity, depth)
    found, costs = two_part.likeliest_tree(counts, arity, g, beta), all_costs(counts, arity, g, beta)
    assert found.bits == pytest.approx(min(bits for bits, _ in costs))
    assert found.bits == pytest.approx(next(bits for bits, leaves in costs if leaves == found.leaves))


def test_the_sum_over_those_trees_is_the_bayes_code():
    symbols, counts = np.random.default_rng(0).choice(2, 200, p=[0.7, 0.3]), np.zeros((2, 2, 2, 2), int)
    padded = np.append([0, 0, 0], symbols)
    np.add.at(counts, (padded[2:-1], padded[1:-2], padded[:-3], symbols), 1)
    bayes = numpy_form.predictions(symbols, 2, depth=3, alpha=0, g=0.4, beta=0.5)[np.arange(200), symbols]
    summed = sum(2**-bits for bits, _ in all_costs(counts.reshape(8, 2), 2, 0.4, 0.5))
    assert log2(summed) == pytest.approx(np.log2(bayes).sum())


@pytest.mark.parametrize(("g", "beta"), PRIORS)
@pytest.mark.parametrize(("bits", "depth", "most"), [(1, 6, 40), (2, 3, 40), (2, 3, 40_000)])
@pytest.mark.parametrize("seed", range(4))
def test_the_kernel_prunes_alike(seed, bits, depth, most, g, beta):
    counts = random_counts(seed, 1 << bits, depth, most)
    expected, used = two_part.likeliest_tree(counts, 1 << bits, g, beta), np.flatnonzero(counts.any(axis=1))
    shape, kept, cost = prune(used, counts[used].astype(np.uint32), Prior(1 << bits, g, beta), 1, depth, bits)
    leaves = [leaf for leaf in expected.leaves if counts[leaf].any()]
    assert cost == pytest.approx(expected.bits, abs=1e-3)
    assert kept.tolist() == [counts[leaf].sum(axis=0).tolist() for leaf in leaves]
    table_of = tables_of_leaves(shape, 1, depth, bits)
    assert [set(table_of[leaf].tolist()) for leaf in leaves] == [{number} for number in range(len(leaves))]


@pytest.mark.parametrize("seed", range(8))
def test_viterbi_finds_the_best_of_all_patterns(seed):
    costs = np.random.default_rng(seed).integers(9, size=(7, 3))

    def cost_of(pattern):
        return costs[range(7), pattern].sum() + 4 * sum(a != b for a, b in pairwise(pattern))

    least, pattern = two_part.likeliest_pattern(costs, 4)
    assert least == cost_of(pattern) == min(map(cost_of, product(range(3), repeat=7)))


@pytest.mark.parametrize("form", available_forms())
@pytest.mark.parametrize("change", [1, 700, 25_600])
def test_the_kernel_finds_the_same_pattern(form, change, monkeypatch):
    monkeypatch.setenv("CTCOMP_SIMD", form)
    rng = np.random.default_rng(change)
    prices, lanes = (
        rng.integers(2688, size=(4096, 16), dtype=np.int16),
        rng.integers(64, size=(4, 500), dtype=np.uint8),
    )
    pairs = 64 * np.pad(lanes[:, :-1], [(0, 0), (1, 0)]).astype(int) + lanes
    expected = [two_part.likeliest_pattern(prices[lane].astype(int), change)[1] for lane in pairs]
    assert load_model("written").likeliest_pattern(lanes, prices, change).tolist() == expected


@pytest.mark.parametrize("size", [1, 2, 64, 65, 256])
def test_the_kernel_shares_the_slots_alike(size):
    rng = np.random.default_rng(size)
    weights = (rng.random((200, size)) ** rng.integers(1, 60, size=(200, 1)) * 195_075).astype(np.uint32)
    weights[:, -1] += 1
    found = np.diff(Tables(weights, np.zeros(1, np.uint16)).edges)[:, :size]
    assert found.tolist() == [two_part.shares(row.astype(np.int64)).tolist() for row in weights]
    assert (np.array_equal(found > 0, weights > 0), set(found.sum(axis=1).tolist())) == (True, {4095})
