"""The changes within long copies, under written-down trees."""

import coding
import numpy as np
import pytest
import samples
from hypothesis import given
from hypothesis import strategies as st

import ctcomp
from ctcomp.codecs.patterns import Patterns
from ctcomp.codecs.written.offers import WrittenChanges
from ctcomp.kernel.text.numbers import pack
from ctcomp.kernel.written.changes import join_changes, split_changes
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.streams import SideInfo, StreamType

QUICK = resolve(Parameters(level=0))


def size_by(codec, numbers, stream_type=StreamType.CHANGES):
    listed = pack(numbers)
    coded = coding.encode(stream_type, listed, SideInfo(), QUICK, codec=codec)
    assert np.array_equal(
        coding.decode(stream_type, coded, len(listed), SideInfo(), QUICK, codec=codec), listed
    )
    return len(coded)


@given(st.lists(st.integers(0, 2**32 - 1), min_size=1), st.sampled_from(WrittenChanges.types))
def test_any_list_comes_back(numbers, stream_type):
    assert size_by(WrittenChanges(), numbers, stream_type)


def test_changes_that_are_whole_codons_apart_are_cheaper():
    rng = np.random.default_rng(0)
    codons, flips, phases = rng.geometric(1 / 30, 50_000), *rng.integers(3, size=(2, 50_000))
    in_step, anywhere = 3 * (3 * codons - 1) + flips, 3 * (3 * codons - 1 - phases) + flips
    assert size_by(WrittenChanges(), in_step) < size_by(WrittenChanges(), anywhere) - 50_000 * 1.5 / 8
    assert size_by(WrittenChanges(), anywhere) < 1.01 * size_by(Patterns(), anywhere)


def test_a_gap_past_the_grades_is_declined():
    assert split_changes(np.frombuffer(b"\xff\xff\xff\xff\xff\x7f", np.uint8), 1) is None


@pytest.mark.parametrize("more_bytes, low_bytes", [(1, None), (-1, None), (0, 1)])
def test_a_list_that_does_not_add_up_is_damage(more_bytes, low_bytes):
    listed = pack([5000, 70_000, 3])
    grades, kinds, low = split_changes(listed, 3)
    with pytest.raises(ctcomp.DamagedError, match="does not add up"):
        join_changes(grades, kinds, low[:low_bytes], 3, len(listed) + more_bytes)


def test_the_quick_level_alone_writes_them_down(monkeypatch):
    genome = samples.random_bases(500_000)
    text = samples.fasta((b"a", genome), (b"b", samples.mutate(genome, 0.03)))
    archives = [ctcomp.compress(text, preset=level) for level in (0, 1)]
    decoded, decode = [], WrittenChanges.decode
    monkeypatch.setattr(WrittenChanges, "decode", lambda *given: decoded.append(given) or decode(*given))
    assert ctcomp.decompress(archives[1]) == text and not decoded
    assert ctcomp.decompress(archives[0]) == text and decoded
