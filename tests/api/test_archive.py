"""Many questions to one archive."""

import random
import shutil
import subprocess
import tarfile
from concurrent.futures import ThreadPoolExecutor

import pytest
import samples
from command import complaint_of, output_of, run, write

import ctcomp
from ctcomp.access import block_cache

STRAINS = [letters.replace(b"-", b"N") for _, letters in samples.strains(6, 9000)]
FILES = {
    f"set/{n}.fna": samples.fasta((b"chr", letters), (b"own%d" % n, letters[:99]))
    for n, letters in enumerate(STRAINS)
}
OTHERS = [
    ("set/[x].txt", b"as it is named"),
    ("set/x.txt", b"by a pattern"),
    ("set/gone.fna", {"type": tarfile.SYMTYPE, "linkname": "no"}),
]
ARCHIVE = ctcomp.compress(
    samples.tar([*FILES.items(), *OTHERS]), parameters=ctcomp.Parameters(level=0, block_size=8000)
)


@pytest.fixture
def decodings(monkeypatch):
    """Counts the blocks that are decoded whole, and the requests that go the long way."""
    counts, whole, fetch = {"blocks": 0, "requests": 0}, block_cache.whole_layers, block_cache.fetch

    def counting(key, real):
        def call(*given):
            counts[key] += 1
            return real(*given)

        return call

    monkeypatch.setattr(block_cache, "whole_layers", counting("blocks", whole))
    monkeypatch.setattr(block_cache, "fetch", counting("requests", fetch))
    return counts


def ask(archive, seed):
    rng = random.Random(seed)
    strain, start = rng.randrange(6), rng.randrange(8000)
    assert (
        archive.read_region(f"chr:{start + 1}-{start + 500}", member=f"set/{strain}.fna")
        == STRAINS[strain][start:][:500]
    )


def test_each_block_is_decoded_once(decodings):
    with ctcomp.Archive(ARCHIVE, threads=1) as archive, ThreadPoolExecutor(3) as pool:
        list(pool.map(ask, [archive] * 60, range(60)))
        assert {name: archive.read_member(name) for name in FILES} == FILES
        assert [record.name for record in archive.records()][:3] == ["chr", "own0", "chr"]
        assert decodings["requests"] == 1
        assert decodings["blocks"] <= archive.info().formats["fasta"]
    with pytest.raises(ValueError, match="closed"):
        archive.read_member("set/0.fna")


def test_it_keeps_no_more_than_its_limit_allows(decodings):
    with ctcomp.Archive(ARCHIVE, memlimit=ctcomp.info(ARCHIVE).memory_bytes + 50_000) as archive:
        for seed in range(20):
            ask(archive, seed)
    assert decodings["requests"] > 5


def test_reads_need_the_contigs_once(decodings):
    records = samples.pairs(3000, samples.random_bases(9000))[0]
    with ctcomp.Archive(
        ctcomp.compress(b"".join(records), parameters=ctcomp.Parameters(level=0, block_size=100_000))
    ) as archive:
        for first in 2900, 10, 1500, 11, 2999, 700:
            assert archive.reads(first, first + 1) == b"".join(records[first - 1 : first + 1])
    assert decodings["requests"] == 1


def test_members_by_name_and_by_pattern(folder):
    write("x", ARCHIVE)
    assert output_of("extract", "x", "--member", "set/[x].txt") == b"as it is named"
    assert (
        output_of("extract", "x", "--member", "*/[x].txt", "--member", "*.fna")
        == b"".join(FILES.values()) + b"by a pattern"
    )
    assert "no member is named *.fq" in complaint_of("extract", "x", "--member", "*.fna", "--member", "*.fq")


def test_a_region_is_printed_for_each_member_that_has_it(folder):
    write("x", ARCHIVE)
    expected = [(b"chr:5-9 set/%d.fna" % n, letters[4:9]) for n, letters in enumerate(STRAINS)]
    assert output_of("extract", "x", "--member", "*.fna", "chr:5-9", "own2") == samples.fasta(
        *expected, (b"own2 set/2.fna", STRAINS[2][:99])
    )
    assert output_of("extract", "x", "--member=set/4.fna", "--member=set/1.fna", "chr:5-9") == samples.fasta(
        expected[1], expected[4]
    )
    assert output_of("extract", "x", "--member=set/4.fna", "chr:5-9") == samples.fasta(
        (b"chr:5-9", STRAINS[4][4:9])
    )


@pytest.mark.skipif(not shutil.which("bedtools"), reason="needs bedtools")
@pytest.mark.parametrize("columns", [3, 6])
def test_bed_is_read_as_bedtools_does(folder, columns):
    rng = random.Random(0)
    rows = [
        ("chr", start := rng.randrange(8000), start + rng.randrange(1, 300), "g", 0, rng.choice("+-."))
        for _ in range(40)
    ]
    rows += [("own3", 0, 99, "all", 0, "-"), ("own3", 50, 100, "past", 0, "+")]
    write(
        "g.bed",
        (
            "track name=x\n# note\n" + "".join("\t".join(map(str, row[:columns])) + "\n" for row in rows)
        ).encode(),
    )
    command = [
        "bedtools",
        "getfasta",
        "-fi",
        write("3.fa", FILES["set/3.fna"]),
        "-bed",
        "g.bed",
        *["-s"] * (columns == 6),
    ]
    done = run("extract", write("x", ARCHIVE), "--member", "set/3.fna", "--bed", "g.bed")
    assert (done.returncode, done.stdout) == (
        0,
        subprocess.run(command, capture_output=True, check=True).stdout,
    )
    assert b"reaches past the record's end, and is left out" in done.stderr
    assert "is no line of BED" in complaint_of("extract", "x", "--bed", write("bad.bed", b"chr\t9\t2\n"))
