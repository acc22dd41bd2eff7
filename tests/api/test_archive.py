"""Many questions to one archive."""

import gzip
import random
import shutil
import subprocess
import tarfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
import samples
from command import complaint_of, output_of, run, write

import ctcomp
from ctcomp.access import block_cache
from ctcomp.access.records import Layer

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
    monkeypatch.setattr(block_cache, "fetch_whole", counting("blocks", block_cache.fetch_whole))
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


def test_a_closed_archive_answers_nothing():
    with ctcomp.Archive(ARCHIVE) as archive:
        unfinished = archive.read_members("*.fna")
        questions = (
            archive.info,
            archive.members,
            unfinished.__next__,
            partial(archive.read_member, "set/0.fna"),
        )
        for question in questions:
            question()
    for question in questions:
        with pytest.raises(ValueError, match="closed"):
            question()


def test_it_keeps_no_more_than_its_limit_allows():
    with ctcomp.Archive(ARCHIVE, memlimit=ctcomp.info(ARCHIVE).memory_bytes + 50_000) as archive:
        for seed in range(20):
            ask(archive, seed)
            assert sum(len(one.made[Layer.BYTES]) for one in archive._blocks._kept.values()) <= 50_000 / 2


def test_a_late_block_is_kept_and_so_is_one_that_was_dropped(decodings):
    with ctcomp.Archive(ARCHIVE, memlimit=ctcomp.info(ARCHIVE).memory_bytes + 50_000) as archive:
        for strain in 5, 5, 0, 1, 2, 3, 4, 5, 0:
            read = partial(archive.read_region, "chr:1-10", member=f"set/{strain}.fna")
            read()
            read()
            before = dict(decodings)
            assert (read(), decodings) == (STRAINS[strain][:10], before)
    assert decodings["requests"] == 1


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
    rows += [
        ("unknown", 0, 9, "g", 0, "+"),
        ("own3", 0, 99, "all", 0, "-"),
        ("own3", 50, 100, "past", 0, "+"),
    ]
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
    assert b"no record is named unknown, so its lines of BED are left out" in done.stderr
    assert "is no line of BED" in complaint_of("extract", "x", "--bed", write("bad.bed", b"chr\t9\t2\n"))


def test_lists_of_regions_may_be_packed(folder):
    lists = (
        "--bed",
        write("b.gz", gzip.compress(b"own1\t0\t4\n")),
        "-r",
        write("r.gz", gzip.compress(b"own2:1-4")),
    )
    assert output_of("extract", write("x", ARCHIVE), *lists) == samples.fasta(
        (b"own1:0-4", STRAINS[1][:4]), (b"own2:1-4", STRAINS[2][:4])
    )


def test_messages_name_the_member(folder):
    extract = "extract", write("x", ARCHIVE), "--member", "set/[12].fna"
    assert b"own2:90-200 in set/2.fna reaches past" in run(*extract, "own2:90-200").stderr
    assert b"set/2.fna: 2-3 reaches past the end" in run(*extract, "--reads", "2-3").stderr
    assert complaint_of(*extract, "--reads", "3").startswith("x: set/1.fna: there is no read 3")


def test_the_library_takes_patterns():
    with ctcomp.Archive(ARCHIVE) as archive:
        assert [one.name for one in archive.members(["set/4.fna", "*/[01].fna"])] == [
            f"set/{n}.fna" for n in (0, 1, 4)
        ]
        for name, data in archive.read_members("*.fna"):
            assert data == FILES[name] == archive.read_member(name)


def test_the_library_serves_bed_and_regions_in_one_pass(decodings):
    bed = gzip.compress(b"own1\t2\t9\tg\t0\t-\nunknown\t0\t9\n")
    with ctcomp.Archive(ARCHIVE) as archive:
        with pytest.warns(UserWarning, match="no record is named unknown"):
            found = list(archive.read_regions(["chr:5-9"], bed=bed, members="*.fna"))
        assert decodings == {"blocks": 0, "requests": 1}
        assert found == [
            ctcomp.Excerpt(
                "own1:2-9(-)", "set/1.fna", archive.read_region("own1:3-9", reverse_complement=True)
            ),
            *(ctcomp.Excerpt("chr:5-9", f"set/{n}.fna", one[4:9]) for n, one in enumerate(STRAINS)),
        ]
        assert list(archive.read_regions("own3")) == [ctcomp.Excerpt("own3", "set/3.fna", STRAINS[3][:99])]
