"""The numbers of reads and bases are those of the records."""

import json
import random

import pytest
import samples
from command import output_of
from forging import blocks_of

import ctcomp

GENOME = samples.fasta((b"a " + b"long name " * 90, samples.random_bases(3000)), (b"b", b""), (b"c", b"NNac"))
READS = samples.fastq(30)
TEXTS = {
    "genome": GENOME,
    "reads": READS,
    "protein": samples.protein(9),
    "both": GENOME + READS + GENOME,
    "tiny": b">a\nAC\n",
    "tar": samples.tar(
        [("a", GENOME), ("r", READS), ("t", samples.prose(300)), ("b", GENOME[:-1]), ("c", GENOME)]
    ),
    "tar in a tar": samples.tar([("inner", samples.tar([("a", GENOME), ("r", READS)]))]),
}


@pytest.mark.parametrize("chosen", [{}, {"block_size": 700}, {"level": 0, "window": 0}, {"model": "pruned"}])
@pytest.mark.parametrize("name", TEXTS)
def test_they_agree_with_the_list(name, chosen):
    archive = ctcomp.compress(TEXTS[name], parameters=ctcomp.Parameters(**chosen))
    lengths, facts = [record.length for record in ctcomp.list_records(archive)], ctcomp.info(archive)
    is_hidden = any(header.hides_records for header, _ in blocks_of(archive))
    assert (facts.reads, facts.bases) == ((None, None) if is_hidden else (len(lengths), sum(lengths)))
    assert "block_size" in chosen or not is_hidden


def test_joined_archives_add_up():
    facts = ctcomp.info(ctcomp.compress(READS) + ctcomp.compress(GENOME))
    assert (facts.reads, facts.bases) == (33, 6004)


def test_other_text_has_none():
    facts = ctcomp.info(ctcomp.compress(samples.prose(900) + b"\n> a quotation\n"))
    assert (facts.reads, facts.bases) == (0, 0)


def test_they_are_unknown_if_a_read_is_longer_than_a_block():
    archive = ctcomp.compress(samples.fastq(2, length=900), parameters=ctcomp.Parameters(block_size=500))
    assert (
        json.loads(output_of("info", "--json", data=archive)).items()
        >= {"reads": None, "bases": None}.items()
    )


@pytest.mark.parametrize(
    ("name", "lines"), [("reads", ["reads      30", "bases      3,000"]), ("genome", ["records    3"])]
)
def test_the_table(name, lines):
    table = output_of("info", data=ctcomp.compress(TEXTS[name])).decode().splitlines()
    assert {f"  {line}" for line in lines} <= set(table)


@pytest.mark.parametrize("seed", range(12))
def test_reads_too_ragged_for_their_own_format_come_back(seed):
    rng = random.Random(seed)

    def ragged():
        return b"".join(bytes(rng.choices(b"ACGT", k=rng.choice([1, 2]))) + b"\n" for _ in range(200))

    lines = [ragged() for _ in range(4)]
    text = b"".join(b"@r\n%b+\n%b" % (one, b"".join(reversed(one.splitlines(True)))) for one in lines)
    assert ctcomp.decompress(ctcomp.compress(text)) == text


def test_reads_in_utf_16_over_several_blocks_are_all_listed():
    archive = ctcomp.compress(READS.decode().encode("utf-16"), parameters=ctcomp.Parameters(block_size=3000))
    assert (ctcomp.info(archive).reads, len(list(ctcomp.list_records(archive)))) == (None, 30)
