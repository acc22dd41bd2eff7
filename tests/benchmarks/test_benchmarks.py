"""The benchmarks' bookkeeping, on small stand-ins. No test depends on a time."""

import json
import subprocess
import sys
from contextlib import closing
from dataclasses import asdict, replace

import click
import pytest
from samples import LAMBDA, fastq, lambda_bases

from benchmarks import components, growth, packed, parts, report, whole_genome
from benchmarks.harness import REPEATS, Harness
from benchmarks.markdown import ratio, ratio_table
from ctcomp.bench.comparison import Comparison, Result
from ctcomp.bench.processes import Command, Scratch
from ctcomp.bench.tool import Tool
from ctcomp.bench.tools import choose


@pytest.fixture
def root(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / report.PAGE).write_bytes((parts.ROOT / report.PAGE).read_bytes())
    return tmp_path


@pytest.fixture
def harness():
    with closing(Scratch()) as scratch:
        yield Harness(LAMBDA.parent, scratch)


def test_the_page_has_a_place_for_every_part(root):
    shown = [*parts.PARTS, "machine"]
    for part in shown:
        report.fill(root / report.PAGE, part, f"table of {part}")
    assert all(f"table of {part}" in (root / report.PAGE).read_text("utf-8") for part in shown)


def test_the_report_rewrites_only_between_its_markers(root):
    results = [
        Result("ctcomp -6", "ok", "", False, 1_230_000, 1.9, 1.5, 1.25, 10**7, 10**7),
        Result("GeCo3 -l5", "differs", "other bytes", True, 1_300_000, 2.0, 3, 4, 10**8, 10**8),
        Result("xz -9", "missing", "no xz on the PATH"),
    ]
    files = {"ecoli": asdict(Comparison("x", 5200, None, "base", 5000, results))}
    parts.save(root, "genomes", {"files": files, "versions": {"GeCo3": "1.0"}}, [], False)
    (root / report.README).write_text("before\n<!-- headline -->\nstale\n<!-- /headline -->\nafter\n")
    report.write_report(root)
    readme = (root / report.README).read_text("utf-8")
    assert readme.startswith("before\n<!-- headline -->\n| Size")
    assert readme.endswith("<!-- /headline -->\nafter\n")
    assert "stale" not in readme
    assert "| ctcomp -6 | 1.23 MB; 1.5 / 1.25 |" in readme
    assert "| GeCo3 -l5 \\*: 1.30 MB; 3.0 / 4.00 (not byte for byte) |" in readme
    assert "xz -9: missing" in (root / report.PAGE).read_text("utf-8")
    assert (root / report.FIGURE).read_bytes().startswith(b"\x89PNG")


def test_the_headline_names_a_column_from_another_machine():
    first = parts.load(parts.ROOT)["genomes"]
    caption = report._headline_caption({"collections": first, "genomes": first | {"cpu": "another"}})
    assert caption.endswith(f'. "A genome" was measured on {first["date"]}: another.')


def test_a_ratio_needs_both_sides():
    text = ratio_table([ratio("a", 3, 5), ratio("b", 3, None), ratio("c", 0, 2000, "pairs")])
    assert text.splitlines()[2:] == ["| a (s) | 3.00 | 5.00 | 0.60 |", "| c (pairs) | 0 | 2,000 | 0.00 |"]


def test_both_ways_share_a_row():
    text = ratio_table([ratio("a, to compress: b", 3, 2), ratio("a, to decompress: b", 1, 2)])
    assert text.splitlines()[2:] == ["| a: b (s) | 3.00/1.00 | 2.00/2.00 | 1.50/0.50 |"]


def test_every_saved_result_has_a_report():
    for part, facts in parts.load(parts.ROOT).items():
        assert parts.PARTS[part].report(facts["data"])


def test_the_headline_marks_what_does_not_give_the_gz_back(harness, root, monkeypatch):
    monkeypatch.setattr(packed, "ON_CONTENT", [replace(choose(["gzip"])[0], family="xz")])
    harness.given = [root / f"airway_{mate}.fq" for mate in (1, 2)]
    for path in harness.given:
        path.write_bytes(fastq(50))
    parts.save(root, "packed", packed.measure(harness), [], True)
    (root / report.README).write_text("<!-- headline --><!-- /headline -->")
    report.write_report(root)
    readme = (root / report.README).read_text("utf-8")
    assert "| xz | xz -6 †: " in readme
    assert "| ctcomp -6 | 0.00 MB; " in readme
    assert packed.CONTENT_NOTE in readme


def test_a_peer_that_cannot_append_is_left_out(harness, monkeypatch):
    monkeypatch.setattr(growth, "APPENDING", ["AGC"])
    monkeypatch.setenv("PATH", "")
    assert not list(growth._appends(harness))
    assert harness.skipped == {"AGC, which is not installed"}


def test_the_estimate_follows_from_its_figures():
    short, long = {"cpu_seconds": 84}, {"cpu_seconds": 840, "peak_bytes": 10**9}
    text = whole_genome.estimate(310_000_000, short, long, 0.2)
    assert "150 minutes on 16 cores, in 9 to 19 GB" in text
    assert "10.0 CPU hours" in text


def test_a_harness_finds_folders_and_pairs(harness, tmp_path):
    for name in "set/a", "set/b", "run_1.fq", "run_2.fq":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name)
    harness.given = list(tmp_path.iterdir())
    assert [harness.has(name) for name in ("set", "run", "absent")] == [True, True, False]
    assert harness.specimen("set").path.read_text() == "set/aset/b"
    assert (harness.specimen("set").is_pair, harness.specimen("run").is_pair, harness.skipped) == (
        False,
        True,
        {"absent"},
    )


def test_a_harness_measures_nothing_twice(harness, tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.harness.SHORT_SECONDS", float("inf"))
    compress = Command(("sh", "-c", f"printf x >>'{tmp_path}/log'; cp in archive"))
    tool = Tool("copy", "-1", compress, Command(("cp", "archive", "out")))
    assert harness.side_by_side("lambda.fa", [tool]) == harness.side_by_side("lambda.fa", [tool])
    assert harness.archive("lambda.fa", tool).read_bytes() == LAMBDA.read_bytes()
    assert (tmp_path / "log").read_text() == "x" * REPEATS


def test_a_wrong_round_trip_of_ctcomp_is_no_result(harness):
    tool = Tool("ctcomp", "-6", Command(("touch", "archive")), Command(("touch", "out")))
    for _ in range(2):
        with pytest.raises(click.ClickException, match="restored other bytes"):
            harness.round_trip("lambda.fa", tool)


def test_switching_off_copies_shows_on_a_repeat():
    text = b">twice\n" + lambda_bases()[:10_000] * 2
    whole, no_copies = (
        components.archive_size(text, components.without(components.LEAVING_OUT[row]))
        for row in (components.EVERYTHING, "no copy intervals")
    )
    assert whole < no_copies


def test_the_long_stream_runs_from_the_command_to_the_page(root):
    (root / "humanX").write_bytes(LAMBDA.read_bytes())
    command = [
        sys.executable,
        "-m",
        "benchmarks",
        "long",
        "--corpus",
        root,
        "--root",
        root,
        "--scale",
        "0.001",
    ]
    subprocess.run(command, cwd=parts.ROOT, check=True, timeout=60)
    data = json.loads((root / parts.RESULTS / "long.json").read_text())["data"]
    assert (data["letters"], data["region"]) == (4 << 20, "long:3145729-3146728")
    page = (root / report.PAGE).read_text("utf-8")
    assert "2% real bases" in page
    assert "These are stand-in inputs" in page
