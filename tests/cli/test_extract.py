"""`ctcomp extract`, beside samtools."""

import random
import shutil
import subprocess
from pathlib import Path

import forging
import pytest
import samples
from command import complaint_of, output_of, run, write
from samples import fasta, random_bases

import ctcomp

pytestmark = pytest.mark.usefixtures("folder")
needs_samtools = pytest.mark.skipif(not shutil.which("samtools"), reason="needs samtools")

RECORDS = [
    (b"chr1 the first", random_bases(3000, 1)),
    (b"masked\tand gapped", random_bases(700, 2).lower() + b"N" * 900 + b"RYKM-*" + random_bases(400, 3)),
    (b"HLA:01:02", random_bases(333, 4)),
    (b"one", b"G"),
    (b"long " + b"name " * 150, random_bases(120, 5)),
    *((b"contig%d" % n, random_bases(7 * n, n)) for n in range(1, 20)),
    (b"one", b"TTTT"),
]
GENOME = fasta(*RECORDS, width=70)
FILES = {
    "genome": GENOME,
    "crlf": GENOME.replace(b"\n", b"\r\n"),
    "unwrapped": fasta(*RECORDS, width=9999)[:-1],
    "protein": samples.protein(30),
    "fastq": samples.fastq(60, length=40),
    "wrapped fastq": b"".join(
        b"@%b\n%b+\n%b" % (name, samples.wrap(bases, 25), samples.wrap(scores, 25))
        for name, bases, scores in samples.reads(30, length=60)
    ),
}


def packed(text, block_size=None):
    return write("x.ctc", ctcomp.compress(text, parameters=ctcomp.Parameters(level=1, block_size=block_size)))


def faidx(*arguments, command="faidx"):
    return subprocess.run(["samtools", command, "x", *arguments], capture_output=True, check=True).stdout


def random_regions(lengths, count):
    rng = random.Random(0)
    for name, length in rng.choices(lengths, [length + 99 for _, length in lengths], k=count):
        start = rng.randint(1, length + 5)
        end = start + rng.choice([0, 59, 60, rng.randrange(length), 10**6])
        forms = [f"{start}-{end}"] * 4 + [f"{start:,}-{end:,}", f"{start}", f"{start}-", f"-{end}"]
        yield rng.choice([name, name, f"{{{name}}}"]) + ":" + rng.choice(forms)


@needs_samtools
@pytest.mark.parametrize("block_size", [256, 1000, None])
@pytest.mark.parametrize("kind", FILES)
def test_the_output_is_that_of_samtools(kind, block_size):
    write("x", FILES[kind])
    faidx()
    index = map(str.split, Path("x.fai").read_text().splitlines())
    lengths = [(name, int(length)) for name, length, *_ in index]
    regions = [name for name, _ in lengths] + list(random_regions(lengths, 400))
    assert output_of("extract", "-q", packed(FILES[kind], block_size), *regions) == faidx(*regions)


@needs_samtools
@pytest.mark.parametrize("block_size", [256, None])
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("genome", ["-n", "7"]),
        ("genome", ["-i"]),
        ("crlf", ["--reverse-complement", "--length", "1000", "--mark-strand", "sign"]),
        ("fastq", ["--fastq"]),
        ("wrapped fastq", ["--fastq", "-i", "-n", "1"]),
    ],
)
def test_the_options_are_those_of_samtools(kind, options, block_size):
    write("x", FILES[kind])
    command = "fqidx" if "--fastq" in options else "faidx"
    faidx(command=command)
    index = map(str.split, Path("x.fai").read_text().splitlines())
    lengths = [(name, int(length)) for name, length, *_ in index]
    write("list", "\r\n".join(random_regions(lengths, 60)).encode())
    arguments = [
        *options,
        "-r",
        "list",
        *(lengths[0][0] + bounds for bounds in ["", ":0-0", ":0", ":-0", ":2-0"]),
    ]
    assert output_of("extract", "-q", packed(FILES[kind], block_size), *arguments) == faidx(
        *arguments, command=command
    )


@needs_samtools
def test_positions_are_written_as_for_samtools():
    write("x", GENOME)
    ranges = (
        "1e+01-2e+01 +5-10 5-+10 1.5E+02-.2k 100e-1-200e-1 5.-9. 1,0-,20 1e001-1.e2 0.001M-1.0e3 +1k 1e+03-"
    )
    regions = [f"chr1:{bounds}" for bounds in [*ranges.split(), " 5- 10"]]
    assert output_of("extract", packed(GENOME, None), *regions) == faidx(*regions)


def test_one_line_and_a_range_from_0():
    done = run("extract", packed(GENOME, 256), "-n", "0", "chr1", "chr1:0-5")
    assert done.stdout == b">chr1\n%b\n>chr1:0-5\n" % RECORDS[0][1]
    assert done.stderr == b"ctcomp: chr1:0-5 is empty, since positions count from 1\n"


def test_fasta_has_no_qualities():
    assert (
        complaint_of("extract", packed(GENOME), "--fastq", "one")
        == "x.ctc: one is FASTA, so it has no qualities"
    )


def test_regions_across_blocks_and_past_the_end():
    letters = RECORDS[0][1]
    done = run("extract", packed(GENOME, 256), "chr1:100-1k", "chr1:2999-4000", "chr1:3001", "HLA:01:02:5-5")
    assert done.stdout == fasta(
        (b"chr1:100-1k", letters[99:1000]),
        (b"chr1:2999-4000", letters[-2:]),
        (b"chr1:3001", b""),
        (b"HLA:01:02:5-5", RECORDS[2][1][4:5]),
    )
    assert (done.returncode, done.stderr.count(b"reaches past the record's end, at 3,000")) == (0, 2)


def test_only_the_blocks_of_a_region_are_read():
    path = packed(GENOME, 1000)
    damaged = bytearray(path.read_bytes())
    damaged[forging.block_ends(bytes(damaged))[0] - 1] ^= 1
    path.write_bytes(damaged)
    assert output_of("extract", path, "chr1:2001-2010") == fasta(
        (b"chr1:2001-2010", RECORDS[0][1][2000:2010])
    )
    assert complaint_of("extract", path, "chr1:1-10") == "x.ctc: block 1 is damaged (checksum differs)"


@pytest.mark.parametrize(
    ("region", "complaint"),
    [
        ("chr\x1b9:1-5", r"no record is named chr\x1b9; `ctcomp info --records` lists them"),
        ("a:9-3", "a:9-3 is no region; write NAME:START-END, with START at most END"),
        ("a:x", "a:x is no region; write NAME:START-END, with START at most END"),
        ("a:1-2", "a:1-2 is ambiguous; write {a:1-2} or {a}:START-END"),
    ],
)
def test_a_bad_region_stops_all_output(region, complaint):
    path = packed(fasta((b"a", b"ACGT"), (b"a:1-2", b"GG")))
    assert complaint_of("extract", path, "a", region) == f"x.ctc: {complaint}"


def test_a_pipe_is_refused(lambda_in_blocks):
    assert (
        complaint_of("extract", "-", "a", data=lambda_in_blocks)
        == "(stdin): extract needs a file, not a pipe"
    )


def test_a_read_longer_than_a_block_is_not_taken_for_the_end_of_the_last():
    letters = random_bases(100)
    text = b"@short\n%b\n+\n%b\n@long\n%b\n+\n%b\n" % (letters, b"I" * 100, random_bases(2000), b"I" * 2000)
    assert output_of("extract", packed(text, 500), "short") == fasta((b"short", letters))
