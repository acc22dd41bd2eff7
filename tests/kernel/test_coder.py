"""The kernel's decoding step is constriction's."""

import constriction
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctcomp.errors import DamagedError
from ctcomp.kernel.fixed import FixedPredictor
from ctcomp.models import range_coding

SLOTS = range_coding.SLOTS
seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)


@st.composite
def distributions(draw):
    """A row of probabilities for each symbol, some of them extreme."""
    chance = np.random.default_rng(draw(st.integers(0, 2**32)))
    size, count = draw(st.integers(2, 256)), draw(st.integers(1, 200))
    return chance, chance.dirichlet([draw(st.sampled_from([0.01, 0.3, 50]))] * size, count)


def slot_counts(p):
    """The weights that coder.pxd gives the symbols, between the two outer slots that it leaves unused."""
    size = p.shape[1]
    stops = (np.cumsum(p, axis=1) * (SLOTS - 3 - size)).astype(np.int64) + np.arange(1, size + 1)
    stops[:, -1] = SLOTS - 2
    return np.pad(np.diff(stops, prepend=0), [(0, 0), (1, 1)], constant_values=1)


def constriction_decodes(words, p):
    family = constriction.stream.model.Categorical(perfect=False)
    return constriction.stream.queue.RangeDecoder(words).decode(family, slot_counts(p) - 1.0) - 1


@seeded
@given(distributions())
def test_both_decode_what_was_encoded(case):
    chance, p = case
    symbols = chance.integers(p.shape[1], size=len(p), dtype=np.uint8)
    coded = range_coding.encode(FixedPredictor(p), symbols)
    assert np.array_equal(constriction_decodes(np.frombuffer(coded, np.uint32), p), symbols)
    assert np.array_equal(range_coding.decode(FixedPredictor(p), coded, len(p)), symbols)


@seeded
@given(distributions())
def test_both_read_any_words_alike(case):
    chance, p = case
    words = chance.integers(2**32, size=len(p) + 2, dtype=np.uint32)
    try:
        expected = constriction_decodes(words, p)
    except AssertionError:  # its word for data that no encoder wrote
        with pytest.raises(DamagedError):
            range_coding.decode(FixedPredictor(p), words.tobytes(), len(p))
    else:
        assert np.array_equal(range_coding.decode(FixedPredictor(p), words.tobytes(), len(p)), expected)


@pytest.mark.parametrize("coded", [bytes(400), b"\xff" * 400, b"\x55" * 8, b"\x55" * 401])
def test_words_that_no_encoder_wrote_are_refused(coded):
    with pytest.raises(DamagedError):
        range_coding.decode(FixedPredictor(np.full((300, 4), 0.25)), coded, 300)
