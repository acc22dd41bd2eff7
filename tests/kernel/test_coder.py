"""The kernel's steps are constriction's, both ways."""

import shutil
import subprocess
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctcomp
from ctcomp.codecs import range_coding
from ctcomp.codecs.step_encoders import SLOTS, ConstrictionEncoder
from ctcomp.errors import DamagedError
from ctcomp.kernel.range_encoder import StepEncoder

constriction = pytest.importorskip("constriction")
seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)


BUILD = """
import sys
from Cython.Build import cythonize
from setuptools import Extension, setup
flags = ["-O0", "-ffp-contract=off"]
module = Extension("fixed", ["fixed.pyx"], [sys.argv.pop() + "/ctcomp/kernel"], extra_compile_args=flags)
directives = {"cdivision": True, "boundscheck": False, "wraparound": False}
setup(ext_modules=cythonize([module], include_path=[sys.argv.pop()], compiler_directives=directives))
"""


@pytest.fixture(scope="session")
def fixed_predictor(tmp_path_factory):
    folder, root = tmp_path_factory.mktemp("fixed"), Path(ctcomp.__file__).parents[1]
    shutil.copy(Path(__file__).with_name("fixed.pyx"), folder)
    subprocess.run([sys.executable, "-c", BUILD, "-q", "build_ext", "-i", root, root], cwd=folder, check=True)
    spec = spec_from_file_location("fixed", next(folder.glob("fixed.*.so")))
    spec.loader.exec_module(module := module_from_spec(spec))
    return module.FixedPredictor


@st.composite
def distributions(draw):
    """A row of probabilities for each symbol, some of them extreme."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size, count = draw(st.integers(2, 256)), draw(st.integers(1, 200))
    return rng, rng.dirichlet([draw(st.sampled_from([0.01, 0.3, 50]))] * size, count)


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
def test_both_decode_what_was_encoded(fixed_predictor, case):
    rng, p = case
    symbols = rng.integers(p.shape[1], size=len(p), dtype=np.uint8)
    coded = range_coding.encode(fixed_predictor(p), symbols)
    assert np.array_equal(constriction_decodes(np.frombuffer(coded, np.uint32), p), symbols)
    assert np.array_equal(range_coding.decode(fixed_predictor(p), coded, len(p)), symbols)


@seeded
@given(distributions())
def test_both_read_any_words_alike(fixed_predictor, case):
    rng, p = case
    words = rng.integers(2**32, size=len(p) + 2, dtype=np.uint32)
    try:
        expected = constriction_decodes(words, p)
    except AssertionError:  # its word for data that no encoder wrote
        with pytest.raises(DamagedError):
            range_coding.decode(fixed_predictor(p), words.tobytes(), len(p))
    else:
        assert np.array_equal(range_coding.decode(fixed_predictor(p), words.tobytes(), len(p)), expected)


@pytest.mark.parametrize("coded", [bytes(400), b"\xff" * 400, b"\x55" * 8, b"\x55" * 401])
def test_words_that_no_encoder_wrote_are_refused(fixed_predictor, coded):
    with pytest.raises(DamagedError):
        range_coding.decode(fixed_predictor(np.full((300, 4), 0.25)), coded, 300)


def assert_same_words(batches):
    theirs, ours = ConstrictionEncoder(), StepEncoder()
    for steps in batches:
        theirs.encode(steps)
        ours.encode(steps)
    expected = theirs.finish()
    assert np.array_equal(ours.finish(), expected)
    return expected


@seeded
@given(
    st.lists(
        st.lists(st.tuples(st.integers(1, SLOTS - 2), st.integers(1, SLOTS - 2)), min_size=1), max_size=4
    )
)
def test_both_encode_any_steps_alike(batches):
    assert_same_words(
        [
            np.array([(low, min(width, SLOTS - 1 - low)) for low, width in batch], np.uint32)
            for batch in batches
        ]
    )


@pytest.mark.parametrize("last", [0, 1, 2])
def test_both_carry_through_many_words(last):
    """Every step but the last straddles one half, and that one ends below, around or above it."""
    steps, gap, span = [], 1 << 63, (1 << 64) - 1
    for _ in range(40):
        unit = span >> 24
        steps.append((gap // unit - 7, 15))
        gap, span = gap - unit * steps[-1][0], unit * 15
        if span >> 32 == 0:
            gap, span = gap << 32, span << 32
    steps.append([(1, 9), (gap // (span >> 24), 1), (SLOTS - 10, 9)][last])
    words = assert_same_words([np.array(steps, np.uint32)])
    assert len(set(words[1:20].tolist())) == 1
