"""The `full` model on DNA: each part does its job, and the fresh intervals are the paper's."""

from dataclasses import replace

import coding
import numpy as np
import pytest
import samples
from samples import as_symbols, lambda_bases, mutate, random_bases, reverse_complement

import ctcomp
from ctcomp.codecs import range_coding, step_encoders
from ctcomp.kernel.simd import available_forms
from ctcomp.paper import numpy_form
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.streams import SideInfo, StreamType

NOTHING = {"stride": 0, "recurring_orders": 0, "deep_orders": 0, "banks": 0, "mixing": 0}


def settings_for(config=None, **chosen):
    settings = resolve(Parameters(**chosen))
    return replace(settings, dna_config=replace(settings.dna_config, **(config or {})))


def coded(bases, settings, side_info=None):
    predictor = coding.predictor(StreamType.BASES, len(bases), side_info or SideInfo(), settings)
    return range_coding.encode(predictor, as_symbols(bases))


def size(bases, config=None, **chosen):
    return len(coded(bases, settings_for(config, **chosen)))


def bits(symbols, settings):
    steps = coding.predictor(StreamType.BASES, len(symbols), SideInfo(), settings).encode_batch(symbols)
    return -np.log2(steps[:, 1] / step_encoders.SLOTS).sum()


@pytest.mark.parametrize(
    "prior",
    [
        {"depth": 2, "alpha": 0.01, "g": 0.5, "beta": 0.5},
        {"depth": 0, "alpha": 0.3, "g": 0.5, "beta": 2},
        {"depth": 3, "alpha": 0.1, "g": 0.8, "beta": 0.1},
    ],
)
@pytest.mark.parametrize("text", [b"GGGCGGCGACCTCGCG", b"AAAAAAACTCTCTCTG"])
def test_fresh_intervals_are_the_papers_recursion_while_none_is_dropped(prior, text):
    symbols, settings = as_symbols(text), settings_for(NOTHING | {"stride": 1}, **prior)
    for count in range(1, 17):
        predictor = coding.predictor(StreamType.BASES, count, SideInfo(), settings)
        predictor.encode_batch(symbols[: count - 1])
        expected = numpy_form.predictions(symbols[:count], 4, **prior)[-1]
        np.testing.assert_allclose(predictor.next_distribution(), expected, rtol=2e-5)


def test_fresh_intervals_without_change_points_are_context_tree_weighting():
    prior = {"depth": 2, "alpha": 0, "g": 0.5, "beta": 0.5}
    symbols = as_symbols(lambda_bases()[:600])
    p = numpy_form.predictions(symbols, 4, **prior)[np.arange(len(symbols)), symbols]
    assert bits(symbols, settings_for(NOTHING | {"stride": 32}, **prior)) == pytest.approx(
        -np.log2(p).sum(), abs=0.05
    )


def test_fresh_intervals_follow_a_source_that_changes():
    rng = np.random.default_rng(0)
    stretches = [rng.choice(list(b"ACGT"), 2000, p=rng.dirichlet([0.5] * 4)) for _ in range(20)]
    bases = np.concatenate(stretches).astype(np.uint8).tobytes()
    alone = NOTHING | {"stride": 32}
    assert size(bases, alone) < 0.9 * size(bases, alone, alpha=0)


def test_recurring_intervals_find_the_reading_frames():
    assert size(lambda_bases()) < 0.985 * size(lambda_bases(), {"recurring_orders": 0})


def test_recurring_intervals_carry_what_they_learn_to_the_other_strand():
    rng = np.random.default_rng(0)
    codons = [b"GCA", b"GAT", b"GAA", b"GGC", b"AAA", b"CTG", b"ATT", b"ACC"]
    genes = [b"".join(codons[i] for i in rng.integers(8, size=count)) for count in (5000, 300)]
    alone = settings_for(NOTHING | {"recurring_orders": resolve(Parameters()).dna_config.recurring_orders})
    before = bits(as_symbols(genes[0]), alone)
    assert bits(as_symbols(genes[0] + reverse_complement(genes[1])), alone) - before < 1.2 * len(genes[1])


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("strand", [bytes, reverse_complement])
def test_a_diverged_copy_on_either_strand_costs_little(level, strand):
    original = random_bases(40_000)
    assert size(original + strand(mutate(original, 0.01)), level=level) < 1.15 * size(original, level=level)


def test_realigning_carries_a_copy_across_insertions_and_deletions():
    original = random_bases(40_000)
    bases = original + mutate(original, 0.08)
    assert size(bases) < 0.99 * size(bases, {"realign": 0})


def test_short_tandem_repeats_are_found_without_a_seed():
    bases = b"".join(
        random_bases(30, seed) + random_bases(2 + seed % 9, -seed % 997) * 6 for seed in range(900)
    )
    assert size(bases, {"nearby_order": 7}) < 0.98 * size(bases, {"nearby_order": 0})


def test_the_starts_of_reads_help():
    reads = b"".join(bases for _, bases, _ in samples.reads(1000))
    side_info = SideInfo(np.arange(0, len(reads), 100, dtype=np.uint32))
    assert len(coded(reads, settings_for(), side_info)) < 0.97 * size(reads)


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("change", [{"depth": 3}, {"alpha": 0.01}, {"g": 0.9}, {"beta": 0.5}])
def test_each_parameter_sets_the_trees_and_is_replayed_from_the_header(level, change):
    bases = lambda_bases()[:8000]
    assert coded(bases, settings_for(level=level, **change)) != coded(bases, settings_for(level=level))
    assert ctcomp.decompress(ctcomp.compress(bases, parameters=Parameters(level=level, **change))) == bases


@pytest.mark.parametrize(
    "prior",
    [
        {"depth": 0, "alpha": 0, "g": 0, "beta": 0.001},
        {"depth": 6, "alpha": 0.999999, "g": 1, "beta": 1000},
        {"depth": 6, "alpha": 0, "g": 1, "beta": 0.001},
        {"depth": 1, "alpha": 1e-300, "g": 1e-300, "beta": 1000},
    ],
)
def test_the_ends_of_the_ranges_compress_alike_in_every_form(prior, monkeypatch):
    bases, results = b"A" * 3000 + lambda_bases()[:6000] + b"CA" * 2000, set()
    settings = settings_for(**prior)
    for form in available_forms():
        monkeypatch.setenv("CTCOMP_SIMD", form)
        results.add(words := coded(bases, settings))
        decoded = range_coding.decode(
            coding.predictor(StreamType.BASES, len(bases), SideInfo(), settings), words, len(bases)
        )
        assert np.array_equal(decoded, as_symbols(bases))
    assert len(results) == 1
    assert len(words) < 2000


@pytest.mark.parametrize(("level", "target"), [(1, 11_870), (6, 11_800), (9, 11_790)])
def test_phage_lambda_meets_its_target(level, target):
    assert len(ctcomp.compress(samples.LAMBDA.read_bytes(), preset=level)) <= target
