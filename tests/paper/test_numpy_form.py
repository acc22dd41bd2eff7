"""The NumPy recursion and the exact kernel, each against definitions that share no code with them."""

import json
from collections import Counter, defaultdict
from itertools import pairwise, product
from math import exp, lgamma, log, log2, prod
from pathlib import Path

import numpy as np
import pytest

from ctcomp.paper import numpy_form, predictors
from ctcomp.settings.parameters import Parameters, resolve

CASES = json.loads(Path(__file__).with_name("exact_cases.json").read_text())


def traces(symbols, size, depth, alpha, g, beta):
    settings = resolve(Parameters(model="exact", depth=depth, alpha=alpha, g=g, beta=beta))
    return list(predictors.trace(np.array(symbols, np.uint8), size, settings))


def kernel_code_length(*source, **prior):
    return sum(-np.log2(batch.p).sum() for batch in traces(*source, **prior))


@pytest.fixture(params=[numpy_form.code_length, kernel_code_length], ids=["numpy", "kernel"])
def code_length(request):
    return request.param


def random_text(size, count, seed=0):
    return np.random.default_rng(seed).integers(size, size=count).tolist()


def context_at(text, t, depth):
    return tuple(text[t - back] if back <= t else 0 for back in range(1, depth + 1))


def log_dirichlet(symbols, beta):
    counts = Counter(symbols)
    rising = sum(lgamma(beta[a] + n) - lgamma(beta[a]) for a, n in counts.items())
    return rising + lgamma(sum(beta)) - lgamma(sum(beta) + len(symbols))


def every_tree(size, depth, g, node=()):
    """Each tree below `node`, as its prior and its leaves."""
    if len(node) == depth:
        return [(1, [node])]
    below = product(*(every_tree(size, depth, g, (*node, a)) for a in range(size)))
    splits = [
        (g[node] * prod(prior for prior, _ in parts), [leaf for _, leaves in parts for leaf in leaves])
        for parts in below
    ]
    return [(1 - g[node], [node]), *splits]


def every_pattern(text, size, depth, alpha, g, beta):
    """The joint probability of the text with each change pattern, summed over every tree."""
    nodes = [node for length in range(depth + 1) for node in product(range(size), repeat=length)]
    g = dict(zip(nodes, g if np.ndim(g) else [g] * len(nodes), strict=False))
    beta = dict(zip(nodes, np.broadcast_to(beta, (len(nodes), size)), strict=True))
    trees = every_tree(size, depth, g)

    def leaf_probability(leaf, times):
        seen = [text[t] for t in times if context_at(text, t, len(leaf)) == leaf]
        return exp(log_dirichlet(seen, beta[leaf]))

    intervals = {
        (start, stop): sum(
            prior * prod(leaf_probability(leaf, range(start, stop)) for leaf in leaves)
            for prior, leaves in trees
        )
        for stop in range(len(text) + 1)
        for start in range(stop)
    }
    patterns = {}
    for flags in product([False, True], repeat=len(text) - 1):
        changes = tuple(t for t, flag in enumerate(flags, start=1) if flag)
        prior = prod(alpha if flag else 1 - alpha for flag in flags)
        patterns[changes] = prior * prod(intervals[ends] for ends in pairwise([0, *changes, len(text)]))
    return patterns


def ctw_code_length(text, size, depth, g, beta):
    following = defaultdict(list)
    for t, x in enumerate(text):
        for length in range(depth + 1):
            following[context_at(text, t, length)].append(x)

    def log_weighted(node):
        own = log_dirichlet(following[node], [beta] * size)
        if len(node) == depth or not following[node]:
            return own
        children = sum(log_weighted((*node, a)) for a in range(size))
        return np.logaddexp(log(1 - g) + own, log(g) + children)

    return -log_weighted(()) / log(2)


def piecewise_iid_code_length(text, size, alpha, beta):
    counts = np.vstack([np.zeros(size, int), np.cumsum(np.eye(size, dtype=int)[text], axis=0)])
    log_rising = np.array([lgamma(beta + n) - lgamma(beta) for n in range(len(text) + 1)])
    log_total = np.array([lgamma(size * beta + n) - lgamma(size * beta) for n in range(len(text) + 1)])
    log_opening = [0.0]  # of the text so far, and an interval starting next
    for stop in range(1, len(text) + 1):
        lengths = stop - np.arange(stop)
        last = log_rising[counts[stop] - counts[:stop]].sum(axis=1) - log_total[lengths]
        log_text = np.logaddexp.reduce(log_opening + last + (lengths - 1) * log(1 - alpha))
        log_opening.append(log_text + log(alpha))
    return -log_text / log(2)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['text'][:8]}-{case['alpha']}")
def test_known_code_lengths(code_length, case):
    alphabet, symbols = np.unique(list(case["text"]), return_inverse=True)
    prior = {name: case[name] for name in ("depth", "alpha", "g", "beta")}
    assert code_length(symbols, len(alphabet), **prior) == pytest.approx(case["bits"], abs=1e-6)


SMALL_SOURCES = {
    "binary": (2, 2, 0.1, 0.5, 0.5),
    "deep": (2, 3, 0.3, 0.8, 0.2),
    "ternary": (3, 2, 0.4, 0.3, 0.1),
    "never splits": (2, 2, 0.2, 0, 1),
    "always splits": (2, 2, 0.2, 1, 1),
    "tables": (2, 2, 0.25, [0.9, 0.2, 0.6], np.arange(1, 15).reshape(7, 2) / 9),
    "lopsided tables": (3, 2, 0.25, [1, 0, 0.6, 1], np.arange(39, 0, -1).reshape(13, 3) / 20),
}


@pytest.mark.parametrize("source", SMALL_SOURCES.values(), ids=SMALL_SOURCES)
def test_is_the_sum_over_every_pattern_and_tree(code_length, source):
    text = random_text(source[0], 11)
    total = sum(every_pattern(text, *source).values())
    assert code_length(text, *source) == pytest.approx(-log2(total), abs=1e-10)


@pytest.mark.parametrize("text", ["000001111111", "000011112222", "222201010000", "001111111000"])
def test_the_trace_follows_the_likeliest_pattern_and_last_change(text):
    symbols, source = [int(digit) for digit in text], (3, 1, 0.21, 0.4, 0.15)
    patterns = every_pattern(symbols, *source)
    (trace,) = traces(symbols, *source)

    changes = [len(text)]
    while start := trace.last_change[changes[0] - 1]:
        changes.insert(0, start)
    assert len(changes) > 1
    assert patterns[tuple(changes[:-1])] == pytest.approx(max(patterns.values()), rel=1e-12)

    v = Counter()
    for pattern, probability in patterns.items():
        v[max(pattern, default=0)] += probability
    assert trace.mode[-1] == v.most_common(1)[0][0]


@pytest.mark.parametrize(("size", "depth"), [(2, 6), (4, 3), (256, 1)])
def test_without_changes_it_is_ctw(code_length, size, depth):
    text = random_text(size, 40) * 4
    expected = ctw_code_length(text, size, depth, 0.4, 0.5)
    assert code_length(text, size, depth, 0, 0.4, 0.5) == pytest.approx(expected, abs=1e-8)


def test_without_depth_it_is_the_piecewise_iid_code(code_length):
    text = random_text(2, 70) + random_text(4, 90) + [3] * 40
    expected = piecewise_iid_code_length(text, 4, 0.02, 0.5)
    assert code_length(text, 4, 0, 0.02, 0.5, 0.5) == pytest.approx(expected, abs=1e-8)


def test_g_comes_back_from_below_the_smallest_double(code_length):
    # With so small a β, each new pair of symbols costs the split tree 30 bits. Repeats then pay it back.
    text = random_text(12, 200) + list(range(12)) * 110

    def lead_of_split(stop):
        pairs = list(pairwise([0, *text[:stop]]))
        split = sum(
            log_dirichlet([x for a, x in pairs if a == context], [1e-9] * 12) for context in range(12)
        )
        return (split - log_dirichlet(text[:stop], [1e-9] * 12)) / log(2)

    assert lead_of_split(200) < -1100
    assert lead_of_split(len(text)) > 50
    expected = ctw_code_length(text, 12, 1, 0.5, 1e-9)
    assert code_length(text, 12, 1, 0, 0.5, 1e-9) == pytest.approx(expected, abs=1e-6)


def test_v_survives_the_smallest_alpha(code_length):
    text = [0] * 700 + [1] * 700 + [0] * 100
    expected = piecewise_iid_code_length(text, 2, 1e-300, 0.5)
    assert expected < ctw_code_length(text, 2, 0, 0.5, 0.5) - 10
    assert code_length(text, 2, 0, 1e-300, 0.5, 0.5) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("name", "length"), [("binary", 7), ("ternary", 4), ("tables", 6)])
def test_all_texts_of_one_length_sum_to_one(code_length, name, length):
    source = SMALL_SOURCES[name]
    total = sum(2 ** -code_length(text, *source) for text in product(range(source[0]), repeat=length))
    assert total == pytest.approx(1, abs=1e-12)


def test_predictions_are_distributions():
    p = numpy_form.predictions(random_text(4, 50), 4, 2, 0.05, 0.5, 0.5)
    assert p.shape == (50, 4)
    np.testing.assert_allclose(p.sum(axis=1), 1, atol=1e-13)
