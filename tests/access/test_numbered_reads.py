"""Reads by their numbers."""

import pytest
import samples
from command import complaint_of, output_of, run, write

import ctcomp

FIRST, SECOND = samples.pairs(1500, samples.random_bases(9000))
AS_FASTA = [samples.fasta((b"r%d" % n, read.split(b"\n")[1])) for n, read in enumerate(FIRST)]


def compressed(text):
    return ctcomp.compress(text, parameters=ctcomp.Parameters(level=0, block_size=20_000))


@pytest.mark.parametrize("records", [FIRST, AS_FASTA], ids=["fastq", "fasta"])
def test_any_range_is_the_text_of_those_reads(records):
    archive = compressed(b"".join(records))
    for first, last in (1, 1), (80, 400), (777, 777), (1499, 1500), (1, 1500):
        assert ctcomp.read_reads(archive, first, last) == b"".join(records[first - 1 : last])


def test_of_mates_a_number_is_a_set(folder):
    output_of(
        "compress",
        "--block-size=32K",
        write("1", b"".join(FIRST)),
        "--mate",
        write("2", b"".join(SECOND)),
        "-o",
        "p",
    )
    assert output_of("extract", "p", "--reads", "1,201-1,210") == samples.interleaved(
        FIRST[1200:1210], SECOND[1200:1210]
    )
    done = run("extract", "p", "--reads", "1500-1600")
    assert (done.returncode, done.stdout) == (0, FIRST[-1] + SECOND[-1])
    assert b"reaches past the end: it has 1,500 sets of mates" in done.stderr
    assert complaint_of("extract", "p", "--reads", "1501") == (
        "p: there is no read 1,501: it has 1,500 sets of mates (3,000 reads), and a number stands for a set"
    )
    assert "is not FIRST-LAST" in complaint_of("extract", "p", "--reads", "0-3")


@pytest.mark.parametrize("place", [0, 1, 700, 1500])
@pytest.mark.parametrize("other", [b"# title\n", b"@short\nACGTACGT\n+\n>II\n", b"@cut\nACG\n"])
def test_other_text_and_malformed_records_have_no_number(place, other):
    text = b"".join([*FIRST[:place], other, *FIRST[place:]])
    archive, tar = compressed(text), compressed(samples.tar([("r.fq", text)]))
    assert ctcomp.info(archive).reads in (1500, None)
    for first, last in (1, 2), (699, 702), (1400, 1500):
        assert ctcomp.read_reads(archive, first, last) == b"".join(FIRST[first - 1 : last])
    assert ctcomp.read_reads(tar, 1, 1500, member="r.fq") == b"".join(FIRST)


def test_reads_of_other_kinds():
    coloured = [b"@c%d\nT01230123\n+\nIIIIIIIII\n" % n for n in range(9)]
    long = [b"@l%d\n%b\n+\n%b\n" % (n, samples.random_bases(30_000, n), b">@I" * 10_000) for n in range(3)]
    for records in coloured, long, [*FIRST[:2], *AS_FASTA[:2], FIRST[2]]:
        archive = compressed(b"".join(records))
        assert [ctcomp.read_reads(archive, n, n) for n in range(1, len(records) + 1)] == records
    with pytest.raises(ctcomp.InputError, match=r"it has 1 read$"):
        ctcomp.read_reads(compressed(FIRST[0]), 2, 2)


def test_in_a_tar_each_member_numbers_its_own():
    archive = compressed(samples.tar([("1.fq", b"".join(FIRST)), ("2.fq", b"".join(SECOND))]))
    assert ctcomp.read_reads(archive, 700, 701, member="2.fq") == SECOND[699] + SECOND[700]
    with pytest.raises(ctcomp.InputError, match="whose files each number their own reads"):
        ctcomp.read_reads(archive, 1, 2)
