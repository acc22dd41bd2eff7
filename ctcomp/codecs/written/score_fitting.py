"""The encoder's choices for quality scores: the alphabet, the levels, k-mers' classes, each read's tree."""

from math import isqrt

import numpy as np
from numpy.typing import NDArray

from ctcomp.blocks import LONG_READ
from ctcomp.codecs.written.lanes import Lanes
from ctcomp.codecs.written.score_contexts import (
    FEATURE_BITS,
    Alphabet,
    Edges,
    Feature,
    Layout,
    Terms,
    kmer_contexts,
)
from ctcomp.kernel.text.bare_bases import count_bytes
from ctcomp.kernel.written import scores as kernel
from ctcomp.kernel.written.lookup import RESTART
from ctcomp.kernel.written.pruning import Prior, count_symbols, prices, prune, tables_of_leaves
from ctcomp.kernel.written.scores import LARGEST_GROUP
from ctcomp.streams import Symbols

SOURCE, LAST, MEAN, PLACE, KMER, RUN, BASE = Feature
BINNED = Layout((SOURCE, SOURCE, MEAN, MEAN, LAST, LAST, MEAN, LAST, *[PLACE] * 3))
SHORT_READS = Layout((SOURCE, *[LAST] * 5, *[PLACE] * 3, *[MEAN] * 3, *[KMER] * 3), kmer_length=6, ahead=1)
LONG_READS = Layout((BASE, BASE, RUN, RUN, *[KMER] * 4, *[MEAN, LAST] * 3, LAST), kmer_length=5, ahead=2)

MOST_BINS = 8  # more scores than this go one to a symbol, so that each can have its bases
SCORES_PER_KMER = 64  # with fewer, a class takes more to write than it saves
KMER_PRIOR = 8  # scores, of no effect
ROUNDS = 1  # on the sample, before all reads choose
SAMPLE = 1 << 17  # symbols


def alphabet_for(scores: Symbols) -> Alphabet:
    counts = count_bytes(scores)
    letters = np.flatnonzero(counts)[::-1]
    classes = 1 << FEATURE_BITS[LAST]
    if len(letters) <= MOST_BINS:
        group = max(size for size in range(1, LARGEST_GROUP + 1) if len(letters) ** size <= 256)
        return Alphabet(
            letters.astype(np.uint8),
            (classes * np.arange(len(letters)) // len(letters)).astype(np.uint8),
            group,
        )
    # Rare scores share a class, but not as much as their rarity would have it.
    weights = np.array([isqrt(isqrt(count * isqrt(count))) for count in counts[letters].tolist()])
    middles = (2 * np.cumsum(weights) - weights) * classes // (2 * weights.sum())
    return Alphabet(letters.astype(np.uint8), middles.astype(np.uint8), 1)


def layout_for(alphabet: Alphabet, edges: Edges, score_count: int, has_bases: bool) -> Layout:
    """`edges` are those of the reads, among the symbols."""
    reads, longest = len(edges) - 1, int(np.diff(edges).max())
    layout = LONG_READS if score_count > LONG_READ * reads else SHORT_READS
    if alphabet.group > 1 or not has_bases:
        layout = BINNED
    while layout.kmer_length > layout.ahead + 2 and SCORES_PER_KMER * 4**layout.kmer_length > score_count:
        layout = layout._replace(kmer_length=layout.kmer_length - 1)
    # The first two places stand alone, and the rest share the other classes evenly.
    shared = (1 << layout.bits(PLACE)) - 2
    reach = min(max(longest - 2, 0), LONG_READ)
    return layout._replace(
        places=(1, *(2 + reach * n // shared for n in range(shared))) if shared > 0 else ()
    )


def kmer_classes(
    symbols: Symbols, alphabet: Alphabet, layout: Layout, bases: Symbols, edges: Edges, lanes: Lanes
) -> Symbols:
    """By how much worse their scores are than those before lead one to expect."""
    kmer_count, bits = 4**layout.kmer_length, layout.bits(KMER)
    if not bits:
        return np.zeros(kmer_count, np.uint8)
    blank = np.zeros(lanes.size, np.uint16)
    leaves = layout.contexts(alphabet, blank, edges, np.zeros(len(edges), np.uint8)).leaves(
        symbols, lanes.length
    )
    kmers = kmer_contexts(bases, np.arange(kmer_count, dtype=np.uint16), layout.ahead, lanes.size)
    seen, sums = kernel.sums_by_key(leaves, symbols, alphabet.worth, RESTART)
    seen, sums = kernel.residuals_by_key(
        kmers, symbols, alphabet.worth, leaves, sums // np.maximum(seen, 1), kmer_count
    )
    classes = _quantiles(16 * sums // (seen + KMER_PRIOR), seen, bits)
    return classes[
        np.maximum.accumulate(np.where(seen > 0, np.arange(kmer_count), 0))
    ]  # a run is cheap to write


def _quantiles(values: NDArray[np.int64], weights: NDArray[np.int64], bits: int) -> Symbols:
    """Classes of about equal weight. Equal values share one."""
    order = np.argsort(values, kind="stable")
    below = (np.cumsum(weights[order]) - weights[order])[np.searchsorted(values[order], values)]
    classes: Symbols = np.minimum((below << bits) // weights.sum(), (1 << bits) - 1).astype(np.uint8)
    return classes


def likeliest_sources(
    symbols: Symbols, leaves: Terms, edges: Edges, alphabet: Alphabet, layout: Layout, prior: Prior
) -> Symbols:
    """It takes turns at the likeliest trees, and each read's likeliest. `leaves` are those of source 0."""
    bits, lengths = layout.bits(SOURCE), np.diff(edges)
    if not bits:
        return np.zeros(len(lengths), np.uint8)
    of_source = layout.class_terms(SOURCE, np.arange(1 << bits))
    sampled = np.searchsorted(edges[:-1], SAMPLE)
    some_edges, some = edges[: sampled + 1], slice(edges[sampled])
    sums = kernel.read_sums(symbols, some_edges, alphabet.worth)
    sources = _quantiles(sums // lengths[:sampled], lengths[:sampled], bits)
    for reads in [*[some_edges] * ROUNDS, edges]:
        own = leaves[some] + np.repeat(of_source[sources], lengths[:sampled])
        shape, counts, _ = prune(
            *count_symbols(symbols[some], own, alphabet.size), prior, 1, len(layout.levels), 1
        )
        table_of = tables_of_leaves(shape, 1, len(layout.levels), 1)
        tables = table_of.reshape(len(of_source), -1)  # the source's levels come first
        sources = kernel.likeliest_sources(symbols, leaves, reads, tables, prices(counts))
    return sources
