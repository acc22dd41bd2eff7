"""The lighter model for the bases of noisy long reads."""

import random

import forging
import pytest
import samples

import ctcomp
from ctcomp.codecs.noisy_dna import NoisyDna
from ctcomp.codecs.table import CODECS
from ctcomp.pipeline import block_encoder
from ctcomp.streams import StreamId

GENOME, LENGTH = samples.random_bases(200_000), 5000
STRIPED = 1 << 22  # bases


def noisy(bases, rng):
    cuts = sorted(rng.sample(range(len(bases)), len(bases) // 15))
    pieces = (bases[start:stop] for start, stop in zip([0, *cuts], [*cuts, len(bases)], strict=True))
    return b"".join(rng.choice([piece[1:], piece + rng.choice([b"A", b"C", b"G", b"T"])]) for piece in pieces)


@pytest.fixture(scope="module")
def reads():
    rng = random.Random(0)
    starts = (rng.randrange(len(GENOME) - LENGTH) for _ in range(STRIPED // LENGTH + 9))
    return [noisy(GENOME[start : start + LENGTH], rng) for start in starts]


def entry_of_bases(archive):
    ((header, _),) = forging.blocks_of(archive)
    return header.entries[StreamId.BASES]


@pytest.mark.parametrize("level", [1, 6])
def test_it_follows_copies_through_indels(reads, level, monkeypatch):
    monkeypatch.setattr(block_encoder, "MANY_BASES", STRIPED)
    text = b"".join(b"@r\n%b\n+\n%b\n" % (read, b"5" * len(read)) for read in reads)
    archive = ctcomp.compress(text, preset=level)
    entry = entry_of_bases(archive)
    assert isinstance(CODECS[entry.codec], NoisyDna)
    assert 8 * entry.size < 1.5 * entry.count
    assert ctcomp.decompress(archive) == text


def test_a_few_reads_keep_the_whole_model(reads):
    text = b"".join(b"@r\n%b\n+\n%b\n" % (read, b"5" * len(read)) for read in reads[:9])
    assert not isinstance(CODECS[entry_of_bases(ctcomp.compress(text)).codec], NoisyDna)
