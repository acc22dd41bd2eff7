"""Quality scores under written-down trees."""

from itertools import pairwise

import coding
import numpy as np
import pytest

import ctcomp
from ctcomp.codecs import selection
from ctcomp.codecs.score_trees import ScoreTrees
from ctcomp.codecs.table import CODECS
from ctcomp.codecs.written import score_fitting
from ctcomp.codecs.written.offers import WrittenScores
from ctcomp.codecs.written.parts import PartWriter
from ctcomp.codecs.written.score_contexts import FEATURE_BITS, Feature, kmer_contexts
from ctcomp.kernel.written import scores as kernel
from ctcomp.paper import two_part
from ctcomp.progress import ignore_progress
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.streams import SideInfo, Stream, StreamType

CODEC, QUICK = WrittenScores(), resolve(Parameters(level=0))
COUNT, RNG = 300_000, np.random.default_rng(0)
BASES, NOISE = RNG.integers(4, size=COUNT, dtype=np.uint8), RNG.integers(2, size=COUNT)


def reads_of(length, count=COUNT):
    return SideInfo(np.arange(0, count, length, np.uint32), BASES[:count])


def bits_per_score(scores, side_info):
    scores = np.asarray(scores).astype(np.uint8)
    coded = coding.encode(StreamType.QUALITIES, scores, side_info, QUICK, codec=CODEC)
    found = coding.decode(StreamType.QUALITIES, coded, len(scores), side_info, QUICK, codec=CODEC)
    assert np.array_equal(found, scores)
    return 8 * len(coded) / len(scores)


@pytest.mark.parametrize("length", [1, 7, 150, 9000])
@pytest.mark.parametrize("levels", [1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 40, 64, 65, 94, 256])
def test_scores_with_no_pattern_cost_their_entropy(levels, length):
    scores = (33 + RNG.integers(levels, size=COUNT)) % 256
    assert bits_per_score(scores, reads_of(length)) < 1.02 * np.log2(levels) + 0.02 + 0.2 * (length < 9)


@pytest.mark.parametrize("starts", [[], [0, 0, 0], [5, 5, 6, 40, 40]])
@pytest.mark.parametrize("levels", [3, 40])
def test_empty_reads_and_no_bases(starts, levels):
    for bases in BASES[:40], BASES[:0]:
        assert bits_per_score(33 + np.arange(40) % levels, SideInfo(np.array(starts, np.uint32), bases))


@pytest.mark.parametrize(
    ("scores", "length"),
    [
        (40 + np.cumsum(NOISE) % 20, 100),
        (40 + np.cumsum(NOISE) % 4, 100),
        (40 + 2 * (4 * BASES + np.roll(BASES, -1)) // 4 * 2 + NOISE + 20 * (np.arange(COUNT) < 9), 100),
        (40 + 2 * (4 * BASES + np.roll(BASES, -1)) + NOISE, 5000),
    ],
    ids=["the score before", "binned", "the bases", "the bases of long reads"],
)
def test_one_random_bit_costs_about_one_bit(scores, length):
    assert bits_per_score(scores, reads_of(length)) < 1.25


def test_each_read_takes_the_tree_that_suits_it(monkeypatch):
    is_poor = np.repeat(RNG.random(COUNT // 150) < 0.5, 150)
    scores = np.where(RNG.random(COUNT) < np.where(is_poor, 0.1, 0.01), 44, 70)
    with_sources = bits_per_score(scores, reads_of(150))
    monkeypatch.setattr(
        score_fitting, "BINNED", score_fitting.BINNED._replace(levels=score_fitting.BINNED.levels[2:])
    )
    assert with_sources < 0.99 * bits_per_score(scores, reads_of(150))


def test_the_kernel_chooses_the_sources_of_the_plain_form():
    symbols, leaves = RNG.integers(9, size=900, dtype=np.uint8), RNG.integers(32, size=900, dtype=np.uint16)
    tables, prices = (
        RNG.integers(5, size=(4, 32), dtype=np.uint16),
        RNG.integers(900, size=(5, 9), dtype=np.int16),
    )
    edges = np.arange(0, 901, 30)
    expected = two_part.likeliest_sources(prices[tables[:, leaves], symbols].T, edges.tolist())
    assert kernel.likeliest_sources(symbols, leaves, edges, tables, prices).tolist() == expected


@pytest.mark.parametrize("length", [50, 600])
def test_the_kernel_finds_the_leaves_of_the_plain_form(length):
    scores, edges = (
        (33 + np.cumsum(RNG.integers(-4, 5, 1200)) % 45).astype(np.uint8),
        np.arange(0, 1201, length),
    )
    alphabet = score_fitting.alphabet_for(scores)
    layout = score_fitting.layout_for(alphabet, edges, 10**7 if length > 500 else 1200, has_bases=True)
    symbols, bits = (
        alphabet.to_symbols(scores, edges, 1200),
        {feature: layout.bits(feature) for feature in Feature},
    )
    classes = RNG.integers(1 << bits[Feature.KMER], size=4**layout.kmer_length, dtype=np.uint8)
    sources = RNG.integers(1 << bits[Feature.SOURCE], size=len(edges), dtype=np.uint8)
    known = kmer_contexts(BASES[:1200], layout.kmer_terms(classes), layout.ahead, 1200)
    around, expected = np.pad(BASES[:1200], 8).tolist(), []
    bits |= {
        feature: FEATURE_BITS[feature] for feature in (Feature.LAST, Feature.MEAN, Feature.RUN, Feature.BASE)
    }
    for read, (start, stop) in enumerate(pairwise(edges)):
        for at, mean in enumerate(two_part.recent_means(alphabet.worth[symbols[start:stop]].tolist()), start):
            before, own, after = around[at + 7 : at + 10]
            kmer = "".join(map(str, around[: at + 9 + layout.ahead][-layout.kmer_length :]))
            values = [
                sources[read],
                alphabet.classes[symbols[at - 1]] if at > start else 0,
                mean // 256,
                sum(place <= at - start for place in layout.places),
                classes[int(kmer, 4)],
                2 * (own == before) + (own == after),
                4 * own + after,
            ]
            digits = {
                feature: iter(f"{value:0{bits[feature]}b}")
                for feature, value in zip(Feature, values, strict=True)
            }
            expected.append(int("".join(next(digits[feature]) for feature in layout.levels), 2))
    assert layout.contexts(alphabet, known, edges, sources).leaves(symbols, 1200).tolist() == expected


def chosen_codec(scores, level):
    stream = Stream(StreamType.QUALITIES, scores.astype(np.uint8), reads_of(150))
    return type(
        CODECS[selection.encode(stream, resolve(Parameters(level=level)), ignore_progress).entry.codec]
    )


@pytest.mark.parametrize("level", [1, 6])
def test_higher_levels_write_the_trees_of_binned_scores_if_little_is_lost(level):
    binned = np.array([70, 58, 44, 35])
    assert chosen_codec(binned[RNG.choice(4, COUNT, p=[0.9, 0.06, 0.03, 0.01])], level) is WrittenScores
    assert chosen_codec(binned[(BASES + (RNG.random(COUNT) < 0.1)) % 4], level) is ScoreTrees
    assert chosen_codec(33 + RNG.integers(40, size=COUNT), level) is ScoreTrees


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        ([0], "is out of range"),
        ([5, 4, 0, 0, 0, 0, 0], "the alphabet of scores does not add up"),
        ([2, 1, 32 * 200, 32 * 200], "the alphabet of scores does not add up"),
        ([2, 1, 31, 31], "the alphabet of scores does not add up"),
        ([1, 1, 0, 3, *[Feature.RUN] * 3], "the levels of a tree do not add up"),
        ([1, 1, 0, 0, 9], "is out of range"),
    ],
)
def test_what_does_not_add_up_is_damage(numbers, cause):
    parts = PartWriter()
    parts.numbers(*numbers)
    with pytest.raises(ctcomp.DamagedError, match=cause):
        coding.decode(StreamType.QUALITIES, parts.to_bytes(), 99, SideInfo(), QUICK, codec=CODEC)
