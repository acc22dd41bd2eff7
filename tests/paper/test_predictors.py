"""`exact` and `pruned` through the range coder, and their limits."""

from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st

import ctcomp
from ctcomp.codecs import range_coding
from ctcomp.errors import DamagedError, LimitError, ParameterError
from ctcomp.kernel.simd import available_forms, load_model
from ctcomp.paper import numpy_form, predictors
from ctcomp.settings.parameters import Parameters, resolve

LAMBDA = Path(__file__).parents[2] / "corpora" / "lambda.fa"
LAMBDA_EXACT_BITS = 94_558.045  # too slow to work out here
both_models = pytest.mark.parametrize("model", ["exact", "pruned"])


@pytest.fixture(scope="module")
def phage():
    return np.array(["ACGT".index(base) for base in "".join(LAMBDA.read_text().splitlines()[1:])], np.uint8)


def chosen(model, **parameters):
    return resolve(Parameters(model=model, **parameters))


def changing_text(size, count):
    random = np.random.default_rng(size)
    thirds = [random.choice(size, count // 3 + 1, p=random.dirichlet([0.3] * size)) for _ in range(3)]
    return np.concatenate(thirds)[:count].astype(np.uint8)


def probabilities(symbols, size, model):
    return np.concatenate([batch.p for batch in predictors.trace(symbols, size, model)])


def bits(symbols, size, model):
    return -np.log2(probabilities(symbols, size, model)).sum()


def encode(symbols, size, model):
    return range_coding.encode(predictors.predictor(len(symbols), size, model), symbols)


def decode(coded, count, size, model):
    return range_coding.decode(predictors.predictor(count, size, model), coded, count)


@both_models
@pytest.mark.parametrize(("size", "depth"), [(1, 3), (2, 0), (2, 24), (4, 2), (27, 3), (256, 2), (256, 8)])
def test_round_trip_within_a_few_bytes_of_the_ideal(model, size, depth):
    symbols, model = changing_text(size, 1000), chosen(model, depth=depth, alpha=0.01)
    coded = encode(symbols, size, model)
    assert np.array_equal(decode(coded, len(symbols), size, model), symbols)
    assert -1 <= len(coded) - bits(symbols, size, model) / 8 <= 8


@settings(deadline=None, max_examples=150)
@given(
    data=st.data(),
    size=st.sampled_from([1, 2, 3, 4, 256]),
    depth=st.integers(0, 24),
    alpha=st.floats(0, 1, exclude_max=True),
    g=st.floats(0, 1),
    beta=st.sampled_from([1e-9, 0.5, 1e9]),
    hypotheses=st.integers(1, 70),
)
def test_any_parameters_round_trip(data, size, depth, alpha, g, beta, hypotheses):
    count = data.draw(st.integers(1, 90))
    symbols = np.array(
        data.draw(st.lists(st.integers(0, size - 1), min_size=count, max_size=count)), np.uint8
    )
    model = chosen("pruned", depth=depth, alpha=alpha, g=g, beta=beta, hypotheses=hypotheses)
    p = probabilities(symbols, size, model)
    assert np.all((p > 0) & (p < 1 + 1e-12))
    if hypotheses >= count:
        expected = numpy_form.predictions(symbols, size, depth, alpha, g, beta)
        np.testing.assert_allclose(p, expected[np.arange(count), symbols], rtol=1e-9)
    assert np.array_equal(decode(encode(symbols, size, model), count, size, model), symbols)


@pytest.mark.parametrize(("size", "depth", "count"), [(2, 5, 203), (4, 2, 64), (256, 2, 50)])
def test_the_pruned_kernel_is_exact_until_it_prunes(size, depth, count):
    symbols, exact = changing_text(size, count), chosen("exact", depth=depth, alpha=0.03)
    kernel = load_model("paper").PrunedPredictor(
        count, size, depth, 0.03, 0.5, np.full((1, size), 0.5), count
    )
    np.testing.assert_allclose(
        kernel.trace_batch(symbols)[0], probabilities(symbols, size, exact), rtol=1e-12
    )
    pruned = replace(exact, model="pruned", hypotheses=count)
    assert encode(symbols, size, pruned) == encode(symbols, size, exact)


def test_pruned_follows_tables():
    random, symbols = np.random.default_rng(1), changing_text(3, 60)
    prior = {"depth": 2, "alpha": 0.05, "g": random.random(4), "beta": random.random((13, 3)) + 0.1}
    expected = numpy_form.predictions(symbols, 3, **prior)[np.arange(60), symbols]
    p = probabilities(symbols, 3, chosen("pruned", hypotheses=50, **prior))
    np.testing.assert_allclose(p[:50], expected[:50], rtol=1e-12)


def test_pruned_probabilities_sum_to_one():
    texts = (np.arange(256)[:, None] >> np.arange(8) & 1).astype(np.uint8)
    model = chosen("pruned", alpha=0.2, hypotheses=3)
    assert sum(probabilities(text, 2, model).prod() for text in texts) == pytest.approx(1, abs=1e-12)


def test_one_hypothesis_or_no_changes_is_ctw():
    symbols = changing_text(4, 600)
    ctw = bits(symbols, 4, chosen("exact", alpha=0))
    assert bits(symbols, 4, chosen("pruned", hypotheses=1)) == pytest.approx(ctw, abs=1e-8)
    assert bits(symbols, 4, chosen("pruned", alpha=0)) == pytest.approx(ctw, abs=1e-8)


def test_an_alpha_of_minus_zero_is_zero():
    symbols = changing_text(4, 600)
    assert encode(symbols, 4, chosen("pruned", alpha=-0.0)) == encode(symbols, 4, chosen("pruned", alpha=0))


def test_pruning_costs_little_on_lambda(phage):
    model = chosen("pruned")
    assert bits(phage, 4, model) <= 1.0005 * LAMBDA_EXACT_BITS
    assert len(encode(phage, 4, model)) <= bits(phage, 4, model) / 8 + 8
    assert bits(phage[19_000:25_000], 4, model) <= 1.0005 * bits(phage[19_000:25_000], 4, chosen("exact"))


@pytest.mark.parametrize("form", available_forms())
@pytest.mark.parametrize(
    ("model", "count", "digest"),
    [("exact", 2500, "3062627b709581ff"), ("pruned", 48_502, "1df7674a4459f35b")],
)
def test_every_cpu_computes_the_same_bits(monkeypatch, phage, form, model, count, digest):
    monkeypatch.setenv("CTCOMP_SIMD", form)
    symbols, model = phage[:count], chosen(model, depth=3, alpha=0.002, g=0.3, beta=0.7)
    computed = probabilities(symbols, 4, model).tobytes() + encode(symbols, 4, model)
    assert sha256(computed).hexdigest()[:16] == digest


@both_models
def test_arbitrary_words_give_symbols_of_the_alphabet_or_an_error(model):
    random = np.random.default_rng(0)
    decoded = 0
    for words in [1, 2, 5, 400] * 5:
        try:
            assert decode(random.bytes(4 * words), 300, 5, chosen(model)).max() < 5
            decoded += 1
        except DamagedError:
            pass
    assert 0 < decoded < 20


@both_models
def test_a_predictor_stops_at_its_count(model):
    coded = encode(changing_text(4, 500), 4, chosen(model))
    with pytest.raises(DamagedError):
        range_coding.decode(predictors.predictor(100, 4, chosen(model)), coded, 500)


@both_models
def test_nothing_to_code(model):
    assert encode(np.empty(0, np.uint8), 1, chosen(model)) == b""


def test_exact_refuses_long_input():
    model = chosen("exact")
    assert predictors.longest_exact(model) == 100_000
    predictors.check(100_000, 4, model)
    with pytest.raises(LimitError, match=r'limit is 100,000 symbols.*model="pruned"'):
        predictors.check(100_001, 4, model)


@pytest.mark.parametrize(
    ("size", "parameters", "message"),
    [
        (256, {"hypotheses": 4096}, "steps a symbol"),
        (256, {"depth": 3}, "4 GiB"),
        (4, {"depth": 24}, "4 GiB"),
    ],
)
def test_pruned_refuses_too_much_work(size, parameters, message):
    with pytest.raises(LimitError, match=f"{message}.*lower `hypotheses` or `depth`"):
        predictors.check(1 << 30, size, chosen("pruned", **parameters))


def test_the_pruned_defaults_take_any_block():
    predictors.check(1 << 30, 256, chosen("pruned"))
    assert predictors.memory(1 << 30, 4, chosen("pruned")) < 100_000


def test_exact_memory_is_linear():
    assert predictors.memory(100_000, 4, chosen("exact")) < 100_000 * 250


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"alpha": 1}, "alpha must be"),
        ({"alpha": -0.1}, "alpha must be"),
        ({"alpha": float("nan")}, "alpha must be"),
        ({"g": 1.5}, "g must be from 0 to 1"),
        ({"depth": 1, "g": [float("nan")]}, "g must be from 0 to 1"),
        ({"beta": 0}, "beta must be from"),
        ({"beta": float("inf")}, "beta must be from"),
        ({"depth": 25}, "depth must be from 0 to 24"),
        ({"depth": 3, "g": [0.5] * 5}, "no tree of depth 3 has 5"),
        ({"g": []}, "no tree of depth 2 has 0"),
        ({"g": [[0.5]]}, "g must be a number or a list"),
        ({"beta": [[1, 1], [1]]}, "equal rows"),
        ({"beta": [[]]}, "one length"),
        ({"beta": [[1, 1]] * 6}, "beta must have 7 rows"),
        ({"beta": [[1, 1]] * 7, "g": [0.5] * 5}, "g must have 3 values"),
    ],
)
@both_models
def test_bad_parameters(model, parameters, message):
    with pytest.raises(ParameterError, match=message):
        Parameters(model=model, **parameters)


@pytest.mark.parametrize(
    ("table", "message"), [({"g": [0.5] * 3}, "g must have 5"), ({"beta": [[1, 1]] * 7}, "21 rows")]
)
def test_a_table_must_suit_the_alphabet(table, message):
    predictors.check(100, 2, chosen("exact", **table))
    with pytest.raises(ParameterError, match=message):
        predictors.check(100, 4, chosen("exact", **table))


def test_as_many_hypotheses_as_symbols_are_held_to_the_limits_too():
    greedy = ctcomp.Parameters(model="pruned", hypotheses=65536, depth=24)
    for attempt in (
        lambda text: ctcomp.compress(text, parameters=greedy),
        lambda text: ctcomp.segment(text, greedy),
    ):
        with pytest.raises(
            ctcomp.LimitError, match=r"48,502 symbols take 5\.9e\+10 steps, 2\.0 times the limit"
        ):
            attempt(samples.LAMBDA.read_bytes())


def test_such_an_archive_of_the_release_is_decoded_after_a_warning(monkeypatch):
    text = samples.LAMBDA.read_bytes()[:900]
    archive = ctcomp.compress(text, parameters=ctcomp.Parameters(model="pruned", hypotheses=1000))
    monkeypatch.setattr("ctcomp.paper.predictors.MOST_EXACT_WORK", 1000)
    monkeypatch.setattr("ctcomp.paper.predictors.MOST_PRUNED_WORK", 1000)
    with pytest.warns(UserWarning, match="block 1 will be slow: 1,000 hypotheses at depth 2"):
        assert ctcomp.decompress(archive) == text
