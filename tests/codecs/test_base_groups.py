"""`-0`."""

import gzip

import numpy as np
import pytest
import samples
from command import output_of
from samples import as_symbols, random_bases

import ctcomp
from ctcomp.codecs import range_coding
from ctcomp.kernel.groups import GroupPredictor


@pytest.mark.parametrize("count", [1, 5, 6, 7, 98_304, 98_305, 500_001])
@pytest.mark.parametrize("kind", ["random", "one letter"])
def test_groups_come_back(count, kind):
    bases = as_symbols(random_bases(count) if kind == "random" else b"T" * count)
    words = range_coding.encode(GroupPredictor(), bases)
    assert np.array_equal(range_coding.decode(GroupPredictor(), words, count), bases)


def test_the_table_follows_the_source():
    rng = np.random.default_rng(0)
    shares = [0.4, 0.1, 0.1, 0.4]
    bases = rng.choice(4, 600_000, p=shares).astype(np.uint8)
    entropy = -len(bases) * np.dot(shares, np.log2(shares)) / 8
    assert 0.995 * entropy < len(range_coding.encode(GroupPredictor(), bases)) < 1.005 * entropy


def test_short_diverged_repeats_are_copied():
    unit = random_bases(300)
    text = samples.fasta(
        (b"a", b"".join(samples.mutate(unit, 0.03, n) + random_bases(100, n + 1) for n in range(300)))
    )
    assert len(ctcomp.compress(text, preset=0)) < 0.5 * len(text) / 4


@pytest.mark.parametrize(
    "text", [samples.prose(9000), samples.protein(200), samples.fastq(300), bytes(10**6)], ids=range(4)
)
def test_other_input_is_no_larger_than_gzip_makes_it(text):
    archive = ctcomp.compress(text, preset=0)
    assert (ctcomp.decompress(archive), len(archive) <= len(gzip.compress(text, 6))) == (text, True)


def test_it_is_a_level_of_its_own_in_the_command_and_the_library():
    text = samples.LAMBDA.read_bytes()
    archive = ctcomp.compress(text, preset=0)
    assert output_of("-0", data=text) == output_of("compress", "-0", data=text) == archive
    assert len(archive) > len(ctcomp.compress(text, preset=1))


@pytest.mark.parametrize("chosen", [{"model": "pruned"}, {"depth": 3}])
def test_trees_are_used_where_they_are_asked_for(chosen):
    text = samples.LAMBDA.read_bytes()
    quick, fast = (ctcomp.Parameters(level=level, block_size=1 << 20, **chosen) for level in (0, 1))
    assert len(ctcomp.compress(text, parameters=quick)) <= len(ctcomp.compress(text, parameters=fast)) + 8
