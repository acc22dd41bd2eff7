"""An input or an output that is named is never dropped, and a pipe feeds one reader."""

import os
from pathlib import Path

import pytest
import samples
from command import complaint_of, listing, output_of, run, write

import ctcomp

TEXT = samples.LAMBDA.read_bytes()


@pytest.fixture(autouse=True)
def files(folder):
    for seed, name in enumerate("abc"):
        write(name, samples.fastq(3, seed=seed))


@pytest.mark.parametrize(
    "line",
    [
        "compress a -o t --output u",
        "segment a --member b --member c",
        "segment a --bedgraph t --bedgraph u",
        "segment a --plot t.png --plot u.png",
        "bench a --mate b --mate c",
        "bench a --plot t.png --plot u.png",
    ],
)
def test_an_option_that_takes_one_file_is_refused_twice(line):
    assert "can be given only once" in complaint_of(*line.split())
    assert listing() == ["a", "b", "c"]


def test_an_archive_is_made_with_one_reference():
    assert "one --ref" in complaint_of("compress", "a", "--ref", "b", "--ref", "c")


def test_the_same_value_twice_drops_nothing():
    output_of("a", "-o", "t", "-o", "t", "--ref", "b", "--ref", "b")
    assert output_of("-dc", "t", "--ref", "b") == Path("a").read_bytes()


@pytest.mark.parametrize(
    "lists", ["compress --files-from 1 --files-from 2", "--files=1 --files-from 2", "--files0=1 --files0=2"]
)
def test_every_list_of_files_counts(lists):
    write("1", b"a"), write("2", b"b")
    output_of(*lists.split())
    assert listing() == ["1", "2", "a", "a.ctc", "b", "b.ctc", "c"]


def test_every_list_of_regions_counts():
    archive = write("x.ctc", ctcomp.compress(b">s\nACGT\n"))
    printed = output_of("extract", archive, "-r", write("1", b"s:1-1"), "-r", write("2", b"s:2-2"))
    assert printed == b">s:1-1\nA\n>s:2-2\nC\n"


def test_an_output_that_will_not_be_written_is_named(archive):
    done = run("-t", "-o", "t", archive)
    assert (done.returncode, done.stderr) == (0, b"ctcomp: t: is not written, as -t and -l make no file\n")


@pytest.mark.parametrize(
    ("line", "data"),
    [
        ("--ref /dev/stdin", TEXT),
        ("--ref - -o t /dev/fd/0", TEXT),
        ("-d --ref /dev/stdin", TEXT),
        ("--ref /dev/stdin a --mate - -o t", TEXT),
        ("--files-from - -o t", b"/dev/stdin"),
        ("--files-from - --mate - -o t", b"a"),
        ("extract a -r - --ref /dev/stdin", b"s"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_pipe_is_not_two_inputs(line, data):
    assert "is taken as two inputs" in complaint_of(*line.split(), data=data)
    assert listing() == ["a", "b", "c"]


def test_a_named_pipe_is_not_opened_twice():
    os.mkfifo("pipe")
    feed = "import threading; threading.Thread(target=lambda: open('pipe', 'w').write('ACGT' * 99)).start()"
    assert "is taken as two inputs" in complaint_of("--ref", "pipe", "-c", "pipe", prelude=feed)


def test_a_file_on_standard_input_is_read_once_too():
    with samples.LAMBDA.open("rb") as file:
        assert "is taken as two inputs" in complaint_of("--ref", "-", stdin=file)


def test_the_reference_alone_may_be_standard_input():
    archive = output_of("--ref", "-", "-c", samples.LAMBDA, data=TEXT)
    assert ctcomp.decompress(archive, reference=samples.LAMBDA) == TEXT
