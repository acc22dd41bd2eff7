"""Stripes: one stream of bases on many threads, with the same bits."""

from contextlib import closing
from dataclasses import replace

import coding
import forging
import numpy as np
import pytest
import samples
from samples import as_symbols, mutate, random_bases, reverse_complement

import ctcomp
from ctcomp.codecs import dna, dna_stripes
from ctcomp.codecs.range_coding import WORD
from ctcomp.jobs.workers import Threads
from ctcomp.kernel.simd import available_forms
from ctcomp.progress import ignore_progress
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.streams import SideInfo, StreamType


def settings_for(level=1, stripe_bits=17):
    settings = resolve(Parameters(level=level))
    return replace(settings, dna_config=replace(settings.dna_config, stripe_bits=stripe_bits))


def repetitive(length):
    """Its copies run into the stretches that other stripes are writing, on both strands."""
    unit = random_bases(9000)
    pieces = [
        mutate(unit, 0.02, seed) + b"CAG" * 40 + random_bases(500, seed) for seed in range(length // 9000)
    ]
    return as_symbols(b"".join(reverse_complement(p) if n % 3 else p for n, p in enumerate(pieces)))


BASES = repetitive(530_000)
SIDE_INFO = SideInfo(
    np.array([0, 70_000, 70_000, 300_001, len(BASES)], np.uint32), dictionary=as_symbols(random_bases(999))
)


def on_threads(count, job):
    with closing(Threads(count)) as workers:
        return workers.submit(job, ignore_progress).result()


def encoded(bases, settings, side_info=SIDE_INFO, threads=1):
    return on_threads(
        threads, lambda progress: coding.encode(StreamType.BASES, bases, side_info, settings, progress)
    )


def decoded(coded, count, settings, side_info=SIDE_INFO, threads=1):
    return on_threads(
        threads, lambda progress: coding.decode(StreamType.BASES, coded, count, side_info, settings, progress)
    )


@pytest.mark.parametrize("level", [1, 6, 9])
def test_the_bits_depend_on_neither_threads_nor_vectors(level, monkeypatch):
    settings = settings_for(level)
    assert dna.stripe_count(len(BASES), settings) == 4
    coded = encoded(BASES, settings)
    assert encoded(BASES, settings, threads=7) == coded
    monkeypatch.setenv("CTCOMP_SIMD", available_forms()[-1])
    assert np.array_equal(decoded(coded, len(BASES), settings, threads=3), BASES)


def test_threads_may_touch_an_empty_index():
    side_info = SideInfo(SIDE_INFO.starts)
    coded = encoded(BASES, settings_for(6), side_info, threads=3)
    assert np.array_equal(decoded(coded, len(BASES), settings_for(6), side_info), BASES)


def test_the_order_of_stripes_within_a_round_does_not_matter(monkeypatch):
    monkeypatch.setattr(dna_stripes, "perf_counter", lambda: 0)  # so that they are given in their own order
    coded = encoded(BASES, settings_for())
    monkeypatch.setattr(dna_stripes, "share", lambda tasks: [task() for task in reversed(tasks)][::-1])
    assert encoded(BASES, settings_for()) == coded


def test_stripes_copy_from_each_other_and_from_their_own_round():
    assert len(encoded(BASES, settings_for())) < 1.1 * len(encoded(BASES, settings_for(stripe_bits=0)))


def test_strains_that_would_lie_side_by_side_are_shifted_apart():
    length = 1 << 20
    first_try = length // 8
    strain = random_bases((length - first_try) // 2)
    bases = as_symbols(
        (random_bases(first_try, 1) + strain + mutate(strain, 0.01)).ljust(length, b"A")[:length]
    )
    assert len(encoded(bases, settings_for(stripe_bits=19), SideInfo())) < 0.65 * length / 4


def test_progress_is_even_and_adds_up():
    reports = []
    coding.encode(StreamType.BASES, BASES, SIDE_INFO, settings_for(), reports.append)
    assert (sum(reports), max(reports) <= 4 * dna_stripes.ROUND) == (len(BASES), True)


@pytest.mark.parametrize("start", [100, 200_000, 400_000, len(BASES) - 50])
def test_a_stretch_is_decoded_without_the_later_rounds(start):
    coded, reports = encoded(BASES, settings_for()), []
    side_info = replace(SIDE_INFO, wanted=np.array([[start, start + 50]], np.uint32))
    bases = coding.decode(StreamType.BASES, coded, len(BASES), side_info, settings_for(), reports.append)
    assert np.array_equal(bases[start : start + 50], BASES[start : start + 50])
    assert sum(reports) < len(BASES) or start > 500_000


@pytest.mark.parametrize(("word", "value"), [(0, 0), (0, len(BASES)), (1, 1 << 30), (4, 2**32 - 1)])
def test_a_wrong_list_of_stripes_is_damage(word, value):
    words = np.frombuffer(encoded(BASES, settings_for()), WORD).copy()
    words[word] = value
    with pytest.raises(ctcomp.DamagedError, match="the stripes do not fit their stream"):
        decoded(words.tobytes(), len(BASES), settings_for())


def test_an_archive_with_stripes_opens():
    text = samples.fasta((b"a", random_bases(140_000)), (b"b", random_bases(9000, 1)))
    assert ctcomp.decompress(forging.archive_with(text, settings_for()), threads=2) == text
