"""Bases under written-down intervals."""

import coding
import numpy as np
import pytest
import samples
from samples import as_symbols, lambda_bases, random_bases, reverse_complement

import ctcomp
from ctcomp.codecs.base_groups import BaseGroups
from ctcomp.codecs.written import bases, lanes, trees
from ctcomp.codecs.written.offers import WrittenIntervals
from ctcomp.codecs.written.parts import PartWriter
from ctcomp.kernel.simd import available_forms
from ctcomp.kernel.written.grid_model import IntervalPredictor
from ctcomp.paper import two_part
from ctcomp.progress import ignore_progress
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.streams import SideInfo, StreamType

CODEC, QUICK = WrittenIntervals(), resolve(Parameters(level=0))
CODONS = [b"GCA", b"GAT", b"GAA", b"GGC", b"AAA", b"CTG", b"ATT", b"ACC", b"CGT", b"TCT"]


def genes(count):
    """On either strand, with a few bases between them, so that each is in any phase."""
    rng = np.random.default_rng(0)
    made = (
        b"".join(CODONS[n] for n in rng.integers(10, size=300)) + b"A" * rng.integers(3) for _ in range(count)
    )
    return as_symbols(b"".join(reverse_complement(gene) if rng.random() < 0.5 else gene for gene in made))


def decoded(coded, count, settings=QUICK, side_info=None, progress=ignore_progress):
    return coding.decode(StreamType.BASES, coded, count, side_info or SideInfo(), settings, progress, CODEC)


def round_trip(symbols, settings=QUICK):
    coded = coding.encode(StreamType.BASES, symbols, SideInfo(), settings, codec=CODEC)
    assert np.array_equal(decoded(coded, len(symbols), settings), symbols)
    return coded


@pytest.mark.parametrize("count", [1, 2, 3, 47, 48, 49, 5000, 200_001])
@pytest.mark.parametrize("unit", [b"T", b"CAG", None], ids=["one letter", "tandem", "random"])
def test_any_bases_come_back(count, unit):
    round_trip(np.resize(as_symbols(unit or random_bases(count)), count))


def test_the_bits_are_the_same_in_every_form(monkeypatch):
    coded = set()
    for form in available_forms():
        monkeypatch.setenv("CTCOMP_SIMD", form)
        coded.add(round_trip(genes(400)))
    assert len(coded) == 1


def test_the_lanes_take_what_the_plain_form_says():
    symbols = as_symbols(lambda_bases()[:48_000])
    triplets = (symbols.reshape(8, -1, 3) @ np.array([16, 4, 1], np.uint8)).astype(np.uint8)
    sources, fitted = bases.fit(triplets, QUICK)
    leaves = fitted.counts[fitted.table_of].reshape(16, 4, 4, 4, 4)
    ideal = sum(
        -np.log2(two_part.base_probabilities(lane.tolist(), own.tolist(), leaves, QUICK.beta)).sum()
        for lane, own in zip(symbols.reshape(8, -1), sources, strict=True)
    )
    contexts = sources.astype(np.uint16) * 64 + np.pad(triplets[:, :-1], [(0, 0), (1, 0)])
    steps = bases.tables(fitted, QUICK.beta).steps(triplets.ravel(), contexts.ravel())
    assert -np.log2(steps[:, 1] / 2**24).sum() == pytest.approx(ideal, rel=3e-4)
    assert ideal / 8 < len(round_trip(symbols)) < ideal / 8 + 800


def test_the_reading_frames_of_both_strands_are_found():
    symbols = genes(300)
    by_groups = coding.encode(StreamType.BASES, symbols, SideInfo(), QUICK, codec=BaseGroups())
    assert len(round_trip(symbols)) < min(0.85 * len(by_groups), 1.1 * np.log2(10) * len(symbols) / 24)


def fitted_with(**chosen):
    triplets = as_symbols(lambda_bases()[:48_000]).reshape(8, -1, 3) @ np.array([16, 4, 1], np.uint8)
    sources, fitted = bases.fit(triplets, resolve(Parameters(level=0, **chosen)))
    return np.count_nonzero(np.diff(sources)), len(fitted.levels)


def test_alpha_prices_a_change_and_g_and_beta_shape_the_trees():
    changes = [fitted_with(alpha=alpha)[0] for alpha in (0, 1e-9, 1 / 512, 0.1)]
    assert changes == sorted(set(changes))
    leaves = [fitted_with(g=g)[1] for g in (0, 0.001, 0.5, 1)]
    assert (leaves == sorted(set(leaves)), leaves[0] <= 16) == (True, True)
    assert fitted_with(beta=0.01)[1] < fitted_with(beta=2)[1]


@pytest.mark.parametrize(
    "prior", [{"alpha": 0, "g": 0, "beta": 0.001}, {"alpha": 0.999999, "g": 1, "beta": 1000}]
)
def test_the_ends_of_the_ranges(prior):
    text = samples.fasta((b"a", lambda_bases() + b"A" * 9000))
    assert ctcomp.decompress(ctcomp.compress(text, parameters=Parameters(level=0, **prior))) == text


@pytest.mark.parametrize(
    "wanted", [[[0, 1]], [[2000, 2500], [70_000, 70_001]], [[5, 5], [9000, 40_000]], [[89_999, 90_000]]]
)
def test_only_the_lanes_that_are_wanted_are_decoded(wanted, monkeypatch):
    monkeypatch.setattr(lanes, "LONGEST_LANE", 1000)
    symbols, done = genes(100)[:90_000], []
    found = decoded(
        round_trip(symbols), 90_000, QUICK, SideInfo(wanted=np.array(wanted, np.uint32)), done.append
    )
    assert all(np.array_equal(found[start:stop], symbols[start:stop]) for start, stop in wanted)
    assert 0 < sum(done) < sum(stop - start for start, stop in wanted) + 6000


def forged(shape=(0,) * 16, levels=None, intervals=((0, 15),), lane=bytes(8)):
    """For 48 bases."""
    parts = PartWriter()
    levels = np.ones((shape.count(0), 4), np.uint8) if levels is None else levels
    trees.write(parts, trees.Trees(np.array(shape, np.uint8), levels, None))
    parts.numbers(len(intervals))
    parts.symbols(IntervalPredictor(), np.array(intervals, "<u4").view(np.uint8))
    for _ in range(8):
        parts.words(lane)
    return parts.to_bytes()


DAMAGED = [
    ("a tree does not add up", forged(shape=(0,) * 15)),
    ("a tree does not add up", forged(shape=(0,) * 17)),
    ("a tree does not add up", forged(shape=(1, 1, 1, 1, *[0] * 28))),
    ("a tree does not add up", forged(shape=(3, *[0] * 15))),
    ("more leaves than its stream has symbols", forged(shape=(1, 0, 0, 0, 0) * 16)),
    ("a table does not add up", forged(levels=np.eye(16, 4, dtype=np.uint8))),
    ("a change pattern does not add up", forged(intervals=((0, 14),))),
    ("a change pattern does not add up", forged(intervals=((0, 15), (3, 2**32 - 1)))),
    ("a stream does not decode", forged(lane=b"")),
    ("the parts of a stream do not add up", forged() + bytes(4)),
    ("is out of range", forged()[:-4]),
]


@pytest.mark.parametrize(("cause", "coded"), DAMAGED, ids=range(len(DAMAGED)))
def test_what_does_not_add_up_is_damage(cause, coded):
    assert len(decoded(forged(), 48)) == 48
    with pytest.raises(ctcomp.DamagedError, match=cause):
        decoded(coded, 48)
