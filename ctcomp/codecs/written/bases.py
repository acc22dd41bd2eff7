"""Bases under written-down intervals.

There are 16 sources, each a tree of depth 3. Twelve are four cycles of three, which settle on the codon
phases of two kinds of gene on either strand. An interval is whole triplets, and names its first base's tree.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.written import trees
from ctcomp.codecs.written.lanes import Lanes
from ctcomp.codecs.written.parts import PartReader, PartWriter
from ctcomp.codecs.written.trees import Counts, Forest, Trees
from ctcomp.errors import DamagedError
from ctcomp.kernel.machine import IeeeFloats
from ctcomp.kernel.simd import load_model
from ctcomp.kernel.written import triplets as kernel
from ctcomp.kernel.written.grid_model import IntervalPredictor
from ctcomp.kernel.written.lookup import Contexts, Tables
from ctcomp.kernel.written.pruning import PRICE_UNITS, Prior, bits_of, prices
from ctcomp.progress import Progress, ignore_progress, scaled
from ctcomp.settings.parameters import Settings
from ctcomp.streams import SideInfo, Symbols

SOURCES, PHASED = 16, 12
FOREST = Forest(SOURCES, depth=3, level_bits=2, alphabet_size=4)
ROUNDS = 5  # on the sample
SAMPLE = Lanes(64, 1024)  # of triplets
DEAREST_CHANGE = 400  # bits; the kernel's costs have 15
BETA_UNIT = 1 << 10

STOP_CODONS = np.array([[3, 0, 0], [3, 0, 2], [3, 2, 0]])  # TAA, TAG and TGA
_BASES_OF = np.arange(256)[:, None] >> [6, 4, 2, 0] & 3  # of each word of four
_SOURCES = np.arange(SOURCES)
# By source and place in a triplet: the source whose tree predicts there.
_TREE_AT = np.where(_SOURCES < PHASED, _SOURCES // 3 * 3 + (_SOURCES + np.arange(3)[:, None]) % 3, _SOURCES).T
_MIRROR = np.where(_SOURCES < PHASED, (_SOURCES // 3 ^ 1) * 3 + (2 - _SOURCES) % 3, _SOURCES)
_OTHER_STRAND = (3 - _BASES_OF) @ [1, 4, 16, 64]
_LAST_FIRST = _BASES_OF[::4, :3] @ [1, 4, 16]  # a tree branches on the latest base first


def encode(symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
    lanes, parts = _lanes(spec.count), PartWriter()
    triplets = np.zeros(lanes.size, np.uint8)
    kernel.to_triplets(symbols, triplets)
    with IeeeFloats():
        sources, fitted = fit(triplets.reshape(lanes), spec.settings, scaled(progress, 0))
    trees.write(parts, fitted)
    _write_pattern(parts, sources.ravel())
    leaves = _contexts(np.left_shift(sources.ravel(), 6, dtype=np.uint16)).leaves(triplets, lanes.length)
    lanes.write(parts, tables(fitted, spec.settings.beta), triplets, leaves, scaled(progress, spec.count))
    return parts.to_bytes()


def decode(coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
    lanes, parts = _lanes(spec.count), PartReader(coded)
    fitted, contexts = (
        trees.read(parts, FOREST, 3 * lanes.size),
        _contexts(_read_pattern(parts, lanes.size)),
    )
    wanted = (
        None
        if side_info.wanted is None
        else (np.minimum(side_info.wanted, spec.count) + np.array([0, 2], np.uint32)) // 3
    )
    triplets = lanes.read(
        parts, tables(fitted, spec.settings.beta), contexts, scaled(progress, spec.count), wanted
    )
    parts.end()
    return kernel.from_triplets(triplets, spec.count)


def _lanes(count: int) -> Lanes:
    return Lanes.of(-(-count // 3))


def _contexts(of_sources: NDArray[np.uint16]) -> Contexts:
    return Contexts(of_sources, np.arange(64))


def fit(triplets: Symbols, settings: Settings, progress: Progress = ignore_progress) -> tuple[Symbols, Trees]:
    """The source of each triplet of these lanes, and the trees. It takes turns at the likeliest of each."""
    change, beta, sample = change_price(settings.alpha), _beta(settings.beta), triplets
    if triplets.size > SAMPLE.size:
        starts = (triplets.size - SAMPLE.length) * np.arange(SAMPLE.number) // (SAMPLE.number - 1)
        sample = np.stack([triplets.ravel()[start : start + SAMPLE.length] for start in starts])
    words, likeliest_pattern = _first_guess(), load_model("written").likeliest_pattern
    for lanes in [*[sample] * ROUNDS, triplets]:
        # A tree also learns what its mirror on the other strand has seen.
        priced = prices((words + words[_MIRROR][:, _OTHER_STRAND]).reshape(-1, 4), beta / BETA_UNIT)
        by_pairs = kernel.over_pairs(
            np.ascontiguousarray(priced.reshape(SOURCES, -1)[_TREE_AT].transpose(1, 2, 0))
        )
        sources: Symbols = likeliest_pattern(lanes, by_pairs, change)
        words = np.zeros_like(words)
        for place, counted in enumerate(kernel.count_words(lanes, sources).transpose(1, 0, 2)):
            words[_TREE_AT[:, place]] += counted
        progress(0)
    counts = words.reshape(SOURCES, -1, 4)[:, _LAST_FIRST].reshape(-1, 4)
    used = np.flatnonzero(counts.any(axis=1))
    assert isinstance(settings.g, float)
    return sources, trees.fit(FOREST, used, counts[used], Prior(4, settings.g, beta / BETA_UNIT))


def change_price(alpha: float) -> int:
    """Before a triplet, a new interval starts with the probability that one of three bases starts one."""
    stays = (1 - alpha) * (1 - alpha) * (1 - alpha)
    bits = bits_of((1 - stays) / SOURCES) - bits_of(stays + (1 - stays) / SOURCES)
    return max(round(PRICE_UNITS * min(bits, DEAREST_CHANGE)), 1)


def _beta(beta: object) -> int:
    assert isinstance(beta, float)
    return max(int(beta * BETA_UNIT), 1)


@cache
def _first_guess() -> Counts:
    """Genes have no stop in frame, and their codons tend to start with G. The others differ in G and C."""
    is_strong = (_BASES_OF == 1) | (_BASES_OF == 2)
    words = np.zeros((SOURCES, 256), np.uint32)
    for source in 0, 1, 2, 6, 7, 8:  # their mirrors follow from them
        weights = np.where(is_strong, 11 if source < 6 else 7, 10).prod(axis=1)
        for at in range(4):
            if (source + at) % 3 == 0:
                weights = weights * np.array([10, 10, 14, 7])[_BASES_OF[:, at]] // 10
                is_stop = at < 2 and (_BASES_OF[:, None, at : at + 3] == STOP_CODONS).all(axis=2).any(axis=1)
                weights = np.where(is_stop, weights // 50, weights)
        words[source] = weights
    for source in range(PHASED, SOURCES):
        words[source] = np.where(is_strong, 4 + 3 * (source - PHASED), 10).prod(axis=1)
    return words


def tables(fitted: Trees, beta: object) -> Tables:
    """A triplet's, for each source and triplet before it. A leaf has the paper's estimate from its counts."""
    weights = fitted.counts.astype(np.int64) * BETA_UNIT + _beta(beta)
    shares = ((weights << 16) // weights.sum(axis=1, keepdims=True)).astype(np.uint32)
    by_word = shares[fitted.table_of.reshape(SOURCES, -1)[:, _LAST_FIRST]].reshape(SOURCES, -1)
    return Tables(kernel.pair_weights(by_word[_TREE_AT]), np.arange(SOURCES * 64, dtype=np.uint16))


def _write_pattern(parts: PartWriter, sources: Symbols) -> None:
    starts = np.append(0, np.flatnonzero(sources[1:] != sources[:-1]) + 1)
    parts.numbers(len(starts))
    rows = np.column_stack([sources[starts], np.diff(starts, append=len(sources)) - 1]).astype("<u4")
    parts.symbols(IntervalPredictor(), rows.view(np.uint8))


def _read_pattern(parts: PartReader, count: int) -> NDArray[np.uint16]:
    rows = parts.symbols(IntervalPredictor(), 8 * parts.number(count, least=1)).view("<u4").reshape(-1, 2)
    lengths = rows[:, 1].astype(np.int64) + 1
    if lengths.sum() != count:
        raise DamagedError("a change pattern does not add up")
    return np.repeat(rows[:, 0].astype(np.uint16) << 6, lengths)
