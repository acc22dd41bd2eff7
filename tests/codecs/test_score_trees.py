"""Quality scores under weighted context trees."""

from dataclasses import replace

import coding
import numpy as np
import pytest

from ctcomp.codecs import range_coding, selection
from ctcomp.codecs.score_mixer import ScoreMixer
from ctcomp.codecs.table import CODECS
from ctcomp.kernel.simd import available_forms
from ctcomp.progress import ignore_progress
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.streams import SideInfo, Stream, StreamType

COUNT, LENGTH = 200_000, 100
RNG = np.random.default_rng(0)
SIDE_INFO = SideInfo(np.arange(0, COUNT, LENGTH, np.uint32), RNG.integers(4, size=COUNT, dtype=np.uint8))
NOISE = RNG.integers(2, size=COUNT)


def encoded(scores, level=6, side_info=SIDE_INFO, **chosen):
    settings, scores = resolve(Parameters(level=level, **chosen)), np.asarray(scores).astype(np.uint8)
    words = range_coding.encode(
        coding.predictor(StreamType.QUALITIES, len(scores), side_info, settings), scores
    )
    decoder = coding.predictor(StreamType.QUALITIES, len(scores), side_info, settings)
    assert np.array_equal(range_coding.decode(decoder, words, len(scores)), scores)
    return words


@pytest.mark.parametrize("level", [0, 1, 6, 9])
@pytest.mark.parametrize(
    "scores",
    [40 + np.cumsum(NOISE) % 12, 40 + 2 * SIDE_INFO.bases + NOISE, 33 + np.cumsum(NOISE) % 45],
    ids=["the score before", "the base", "more scores than grades"],
)
def test_one_random_bit_costs_about_one_bit(scores, level):
    assert 8 * len(encoded(scores, level)) / COUNT < (1.3 if level else 1.4)


def test_the_default_learns_the_place_in_the_read_and_which_mate_it_is():
    places = np.arange(COUNT)
    scores = 40 + 2 * (places % LENGTH * 7 % 5 + places // LENGTH % 2) + NOISE
    assert 8 * len(encoded(scores)) / COUNT < 1.1


def test_a_changed_base_foretells_a_low_score():
    changed = RNG.random(COUNT) < 0.1
    scores, marked = np.where(changed, 35, 70), replace(SIDE_INFO, bases=SIDE_INFO.bases | 4 * changed)
    assert len(encoded(scores, 0, marked)) < 0.05 * len(encoded(scores, 0))


@pytest.mark.parametrize("level", [0, 6])
def test_a_node_splits_once_the_data_have_raised_its_g(level):
    """Only the scores before the last say which way a walk is going. At α near 1, g stays at its prior."""
    scores = 40 + np.abs(np.arange(COUNT) % 22 - 11)
    learning, fixed = (
        len(encoded(scores, level, SideInfo(), g=0.01, alpha=alpha)) for alpha in (0.001, 0.999)
    )
    assert learning < 0.5 * fixed


@pytest.mark.parametrize("distinct", [1, 2, 16, 17, 94, 241, 256])
def test_any_bytes_come_back_the_same_in_every_form(distinct, monkeypatch):
    scores = (RNG.random(20_000) ** 3 * distinct).astype(int) * (256 // distinct)
    archives = set()
    for form in available_forms():
        monkeypatch.setenv("CTCOMP_SIMD", form)
        archives.add(tuple(encoded(scores, level, SideInfo()) for level in (0, 1, 6, 9)))
    assert len(archives) == 1


def test_the_best_level_keeps_the_smaller_of_its_two_models():
    best = resolve(Parameters(level=9))
    scores = (33 + np.abs(np.cumsum(RNG.integers(-3, 4, size=COUNT)) % 180 - 90)).astype(np.uint8)
    entry, either = selection.encode(Stream(StreamType.QUALITIES, scores, SIDE_INFO), best, ignore_progress)
    mixed = coding.encode(StreamType.QUALITIES, scores, SIDE_INFO, best, codec=ScoreMixer())
    assert len(either) == min(len(mixed), len(encoded(scores, 9)))
    for coded, codec in (either, CODECS[entry.codec]), (mixed, ScoreMixer()):
        decoded = coding.decode(StreamType.QUALITIES, coded, COUNT, SIDE_INFO, best, codec=codec)
        assert np.array_equal(decoded, scores)


@pytest.mark.parametrize("level", [0, 6])
def test_the_offset_of_the_scores_costs_nothing(level):
    scores = 35 + np.abs(np.cumsum(RNG.integers(-3, 4, size=COUNT)) % 76 - 38)
    assert abs(len(encoded(scores + 31, level)) - len(encoded(scores, level))) <= 4
