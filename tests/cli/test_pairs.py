"""`--mate`."""

import gzip
import json
import lzma
import os
import subprocess
import time
from pathlib import Path

import pytest
import samples
from command import HANG, complaint_of, listing, output_of, run, running, write

import ctcomp

FIRST, SECOND = samples.pairs(300, samples.random_bases(5000))
ONE, TWO = b"".join(FIRST), b"".join(SECOND)
COMPRESS = ["compress", "1.fq", "--mate", "2.fq", "-o", "pair.ctc"]
RESTORE = ["decompress", "pair.ctc", "-o", "a", "--mate", "b"]


def restored():
    output_of(*RESTORE)
    return Path("a").read_bytes(), Path("b").read_bytes()


@pytest.fixture
def files(folder):
    write("1.fq", ONE)
    write("2.fq", TWO)


@pytest.fixture
def pair(files):
    output_of(*COMPRESS, "--block-size=20K", "--rm")
    return Path("pair.ctc")


def test_both_files_come_back_or_one_interleaved(pair):
    assert listing() == ["pair.ctc"]
    assert restored() == (ONE, TWO)
    assert output_of("-dc", pair) == samples.interleaved(FIRST, SECOND)
    assert json.loads(output_of("info", "--json", pair))["paired"] is True


def test_an_interleaved_file_gains_the_same(pair):
    assert 0 < pair.stat().st_size - len(output_of("--block-size=20K", data=output_of("-dc", pair))) < 4


def test_packed_files_and_pipes(folder):
    write("1.fq.gz", gzip.compress(ONE))
    output_of(
        "compress",
        "1.fq.gz",
        "--mate",
        "-",
        "--unpack",
        "--verify",
        "-o",
        "pair.ctc",
        data=lzma.compress(TWO),
    )
    assert output_of("-dc", "pair.ctc", "--mate", "b") == ONE
    assert Path("b").read_bytes() == TWO
    write("2.xz", lzma.compress(TWO))
    assert complaint_of("-c", "b", "--mate", "2.xz") == "2.xz: is xz data; --unpack takes the reads out of it"
    output_of("compress", "1.fq.gz", "--mate", "b", "-o", "packed.ctc")
    done = run("decompress", "packed.ctc", "-o", "1.fq", "--mate", "2.fq")
    assert done.stderr == b"ctcomp: 1.fq: is gzip data, though its name does not say so; see --unpack\n"
    assert (Path("1.fq").read_bytes(), Path("2.fq").read_bytes()) == (Path("1.fq.gz").read_bytes(), TWO)


def test_one_program_may_be_at_the_far_end_of_both_pipes(folder):
    short, long = b"@r\nA\n+\nI\n", b"@r\n%b\n+\n%b\n" % (b"A" * 300, b"I" * 300)
    for name in "1.fq", "2.fq", "a", "b":
        os.mkfifo(name)
    with running(*COMPRESS, "-0") as process:
        with Path("1.fq").open("wb") as first, Path("2.fq").open("wb") as second:
            for _ in range(20_000):
                first.write(short)
                second.write(long)
        assert process.wait(HANG) == 0
    with running(*RESTORE) as process, Path("a").open("rb") as first, Path("b").open("rb") as second:
        assert all((first.read(len(short)), second.read(len(long))) == (short, long) for _ in range(20_000))
        assert process.wait(HANG) == 0


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (b"", b""),
        (ONE[:-1], TWO),
        (ONE[:-1], TWO[:-1]),
        (ONE + b"\n\n ", TWO + b"\n"),
        (b"\xef\xbb\xbf" + ONE.replace(b"\n", b"\r\n"), b"\xef\xbb\xbf" + TWO.replace(b"\n", b"\r")),
        (ONE, b"".join(reversed(SECOND))),
        (b"@a\nAC\nGT\n+a\n@I\n+I\n" * 99, b"@\n\n+\n\n" * 99),
        (b">a/1\nAC\nGT\n" * 300, TWO),
    ],
    ids=["empty", "one open end", "two", "blanks", "from other systems", "out of step", "wrapped", "FASTA"],
)
def test_awkward_pairs_come_back_whole_and_joined(folder, first, second):
    write("1.fq", first)
    write("2.fq", second)
    archive = output_of(
        "-c0", "1.fq", "--mate", "2.fq", "--block-size=256" if len(first) < 5000 else "--verify"
    )
    write("pair.ctc", archive * 2)
    assert restored() == (first * 2, second * 2)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (ONE, TWO + SECOND[0], "2.fq: record 301 has no mate, as the other file has ended"),
        (ONE, b"", "1.fq: record 1 has no mate, as the other file has ended"),
        (ONE[:-9], TWO, "1.fq: record 300 is cut short, or is not FASTQ or FASTA"),
        (ONE, SECOND[0] + b"note\n" + TWO, "2.fq: record 2 is cut short, or is not FASTQ or FASTA"),
    ],
    ids=range(4),
)
def test_a_refusal_names_the_record_and_leaves_all_as_it_was(folder, first, second, message):
    write("1.fq", first)
    write("2.fq", second)
    assert complaint_of(*COMPRESS, "--rm") == message
    assert listing() == ["1.fq", "2.fq"]


def test_outputs_and_archives_that_do_not_suit_a_pair(files):
    assert "--mate needs -o or -c" in complaint_of("compress", "1.fq", "--mate", "2.fq")
    assert "--mate takes one input file" in complaint_of("-c", "1.fq", "2.fq", "--mate", "2.fq")
    assert "is the first file too" in complaint_of("-c", "1.fq", "--mate", "./1.fq")
    assert "is the input too" in complaint_of("1.fq", "--mate", "2.fq", "-fo", "2.fq")
    assert complaint_of("-c", "1.fq", "--mate", "3.fq") == "3.fq: No such file or directory"
    output_of("1.fq", "-o", "pair.ctc")
    assert complaint_of(*RESTORE) == "pair.ctc: it was not made of mates, so it holds one file"
    assert "is the first output too" in complaint_of("-d", "pair.ctc", "-o", "a", "--mate", "./a")
    assert listing() == ["1.fq", "2.fq", "pair.ctc"]


def test_neither_output_appears_from_a_damaged_archive(pair):
    write(pair, pair.read_bytes()[:-40])
    assert "damaged" in complaint_of(*RESTORE, "--rm")
    assert listing() == ["pair.ctc"]


def test_neither_output_appears_if_the_second_cannot(pair):
    taken = "import os\nlink = os.link\nos.link = lambda old, new: (open('b', 'a'), link(old, new))"
    assert complaint_of(*RESTORE, "--rm", prelude=taken) == "b: already exists; -f overwrites it"
    assert listing() == ["b", "pair.ctc"]


def test_rm_waits_for_both_outputs(pair):
    assert run("-d", pair, "--rm", "-o", "a", "--mate", "-", stdout=subprocess.DEVNULL).returncode == 0
    assert "is not a regular file" in complaint_of("-d", pair, "--rm", "-o", "c", "--mate", "/dev/full")
    assert listing() == ["a", "pair.ctc"]
    output_of(*RESTORE, "--rm", "-f")
    assert listing() == ["a", "b"]


def test_a_slow_writer_may_run_far_ahead_on_one_pipe(folder):
    reads = ONE * 10
    for name in "12":
        os.mkfifo(name)
    with running("-0", "1", "--mate", "2", "-o", "pair") as process:
        with Path("1").open("wb", 0) as first, Path("2").open("wb") as second:
            for start in range(0, len(reads), 2048):
                first.write(reads[start : start + 2048])
                time.sleep(0.002)
            second.write(reads)
        assert process.wait(HANG) == 0
    assert output_of("-dc", "pair") == samples.interleaved(FIRST, FIRST) * 10


def test_the_archive_is_as_private_as_either_file(folder):
    for name, mode in ("1", 0o644), ("2", 0o600):
        write(name, samples.fastq(3)).chmod(mode)
    output_of("1", "--mate", "2", "-o", "pair")
    assert Path("pair").stat().st_mode & 0o777 == 0o600


def test_what_only_starts_like_a_byte_order_mark_is_refused(folder):
    first, second = write("1", b"\xefa\n>x\nAC\n"), write("2", samples.fastq(2))
    assert "record 1 is cut short, or is not FASTQ" in complaint_of("-c", first, "--mate", second)


def test_verify_saves_a_pair_that_would_not_separate(files):
    swapped = """
from ctcomp.transforms import mates
right = mates.Mates.forward
mates.Mates.forward = lambda self, first, second: right(self, second, first)
"""
    complaint = complaint_of(*COMPRESS, "--verify", "--rm", prelude=swapped)
    assert complaint == "1.fq: the archive would not restore its files"
    assert listing() == ["1.fq", "2.fq"]


# Each end of both pipes is one program, which is done with the second before it opens the first.
@pytest.mark.parametrize("count", [0, 1, 2000])
def test_one_program_may_take_the_second_pipe_first(folder, count):
    texts = [samples.fastq(count, seed=seed) for seed in range(2)]
    pipes = [Path("p1"), Path("p2")]
    for pipe in pipes:
        os.mkfifo(pipe)
    with running("-0", "p1", "--mate", "p2", "-o", "pair.ctc") as process:
        for mate in 1, 0:
            pipes[mate].write_bytes(texts[mate])
        assert process.wait(HANG) == 0
    with running("-d", "pair.ctc", "-o", "p1", "--mate", "p2") as process:
        assert [pipes[mate].read_bytes() for mate in (1, 0)] == texts[::-1]
        assert process.wait(HANG) == 0


def test_one_program_may_feed_the_pipes_that_are_appended(folder):
    texts = [samples.fastq(2000, seed=seed) for seed in range(2)]
    ctcomp.compress_file(texts[0], "pair.ctc", mates=texts[1:], preset=0)
    for pipe in "p1", "p2":
        os.mkfifo(pipe)
    with running("--append", "p1", "--mate", "p2", "-o", "pair.ctc") as process:
        for pipe, text in zip(["p1", "p2"], texts, strict=True):
            write(pipe, text)
        assert process.wait(HANG) == 0
    ctcomp.decompress_file("pair.ctc", "1", mates=["2"])
    assert [Path(name).read_bytes() for name in "12"] == [2 * text for text in texts]
