"""`ctcomp segment`, run as people run it."""

import gzip
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LAMBDA = ROOT / "corpora" / "lambda.fa"
GENOME = (
    b">one first\n" + b"N" * 10 + b"AT" * 100 + b"\n" + b"N" * 40 + b"GGC" * 50 + b"\n>two\n" + b"AC" * 50
)
BED = [["one", "0", "250", "0.0000"], ["one", "250", "400", "1.0000"], ["two", "0", "100", "0.5000"]]


def run(*arguments, data=b"", start=("-m", "ctcomp")):
    command = [sys.executable, *start, "segment", *map(str, arguments)]
    return subprocess.run(command, input=data, capture_output=True, cwd=ROOT)


def rows(text):
    return [line.split("\t") for line in text.decode().splitlines()]


def output_of(*arguments, **options):
    done = run(*arguments, **options)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


def complaint_of(*arguments, **options):
    done = run(*arguments, **options)
    assert (done.returncode, done.stdout) == (1, b"")
    (line,) = done.stderr.decode().splitlines()
    return line


@pytest.fixture
def genome(tmp_path):
    path = tmp_path / "genome.fa"
    path.write_bytes(GENOME)
    return path


def test_bed_counts_n_runs(genome):
    found = rows(output_of("--depth", 0, genome))
    assert [row[:4] for row in found] == BED
    assert float(found[2][4]) == pytest.approx(1.1, abs=0.05)


def test_gzip_on_standard_input():
    assert [row[:4] for row in rows(output_of("--depth", 0, data=gzip.compress(GENOME)))] == BED


def test_json_has_an_object_for_each_file(genome):
    phage, small = map(json.loads, output_of("--json", LAMBDA, genome).splitlines())
    assert phage["change_points"] == pytest.approx([22_600, 27_830, 37_950, 46_730], abs=500)
    assert phage["bits"] == pytest.approx(94_558, rel=0.0005)
    assert [(record["name"], record["length"]) for record in small["records"]] == [("one", 400), ("two", 100)]


def test_bedgraph_and_plot(genome, tmp_path):
    graph, picture = tmp_path / "out.bedgraph", tmp_path / "out.png"
    done = run("--json", "--window", 20, "--bedgraph", graph, "--plot", picture, genome)
    assert done.returncode == 0
    windows = rows(graph.read_bytes())
    assert [int(row[1]) for row in windows if row[0] == "one"] == [*range(0, 220, 20), *range(240, 400, 20)]
    bits = sum(20 * float(row[3]) for row in windows if row[0] == "two")
    assert bits == pytest.approx(json.loads(done.stdout)["records"][1]["bits"], abs=0.01)
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(not shutil.which("bedtools"), reason="needs bedtools")
def test_bedtools_finds_the_same_gc_share(tmp_path):
    copy = shutil.copy(LAMBDA, tmp_path)
    command = ["bedtools", "nuc", "-fi", copy, "-bed", "-"]
    found = rows(subprocess.run(command, input=output_of(copy), capture_output=True, check=True).stdout)[1:]
    assert len(found) == 5
    assert [float(row[3]) for row in found] == pytest.approx([float(row[6]) for row in found], abs=1e-4)


def test_text_without_names_takes_the_files(tmp_path):
    path = tmp_path / "two words.txt"
    path.write_text("0" * 90 + "1" * 60)
    found = rows(output_of("--model", "exact", "--depth", 0, path))
    assert [row[:4] for row in found] == [
        ["two_words.txt", "0", "90", "."],
        ["two_words.txt", "90", "150", "."],
    ]


def test_names_cannot_steer_a_terminal():
    assert output_of(data=b">a\x1b[2J\xff\nACGTACGT\n").startswith(b"a\\x1b[2J\\xff\t0\t8\t")


def test_files_are_not_overwritten_unasked(genome, tmp_path):
    graph = tmp_path / "out"
    graph.write_text("precious")
    assert "already exists" in complaint_of("--bedgraph", graph, genome)
    assert "is the input too" in complaint_of("-f", "--bedgraph", genome, genome)
    assert (graph.read_text(), genome.read_bytes()) == ("precious", GENOME)
    output_of("-f", "--bedgraph", graph, genome)
    assert graph.read_text().startswith("one\t10\t20\t")


@pytest.mark.parametrize(
    ("arguments", "data", "message"),
    [
        (["--alpha", "nan"], GENOME, "alpha must be"),
        (["--model", "exact", "--hypotheses", 4], GENOME, "only to the pruned model"),
        (["--model", "exact"], b"ACGT" * 30_000, "--model pruned"),
        (["--plot", "out.doc"], GENOME, "must end in"),
        (["a.fa", "b.fa"], b"", "one input file"),
        (["missing.fa"], b"", "missing.fa: No such file"),
        ([], gzip.compress(GENOME)[:-12], "cut short"),
    ],
    ids=["alpha", "hypotheses", "too long", "picture", "two files", "missing", "cut gzip"],
)
def test_a_refusal_is_one_line_and_leaves_no_file(tmp_path, arguments, data, message):
    assert message in complaint_of("--bedgraph", tmp_path / "out", *arguments, data=data)
    assert not list(tmp_path.iterdir())


def test_plot_without_matplotlib_names_the_extra(genome, tmp_path):
    script = "import sys; sys.modules['matplotlib'] = None; from ctcomp.cli import main; main()"
    assert ".[plot]" in complaint_of("--plot", tmp_path / "out.png", genome, start=("-c", script))


def test_the_others_are_done_after_a_missing_file(genome):
    done = run("--depth", 0, "missing.fa", genome)
    assert done.returncode == 1
    assert [row[:4] for row in rows(done.stdout)] == BED


def test_the_output_is_called_what_it_is():
    assert b"BED3+2" in output_of("--help")
    assert {len(row) for row in rows(output_of(LAMBDA))} == {3 + 2}
