"""The benchmarks' bookkeeping, on small stand-ins. No test depends on a time."""

import json
import subprocess
import sys
from contextlib import closing
from dataclasses import asdict

import click
import pytest
from samples import LAMBDA, lambda_bases

from benchmarks import components, parts, peers, report, sizes
from benchmarks.harness import REPEATS, Harness
from benchmarks.markdown import limit_table, ratio, ratio_table
from ctcomp.bench.comparison import Comparison, Result
from ctcomp.bench.processes import Command, Scratch
from ctcomp.bench.tool import Tool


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
    shown = parts.PARTS.keys() - {"speed"}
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
    assert "ecoli at -6 | 1,230,000 bytes | 1,044,200 bytes" in (root / report.LIMITS).read_text("utf-8")
    assert "1,044,200" not in (root / report.PAGE).read_text("utf-8")
    assert "xz -9: missing" in (root / report.PAGE).read_text("utf-8")
    assert (root / report.FIGURE).read_bytes().startswith(b"\x89PNG")


def test_ratios_stand_beside_their_limits():
    rows = [ratio("a", 3, 5, 0.7, aim=0.5), ratio("b", 3, 2, 1.7, at_least=True), ratio("c", 3, None, 1)]
    assert limit_table(rows).splitlines()[2:] == [
        "| a | 3.00 s | 5.00 s | 0.600 | ≤ 0.7: met | ≤ 0.5: missed |",
        "| b | 3.00 s | 2.00 s | 1.500 | ≥ 1.7: missed |  |",
        "| c |  |  | not measured |  |  |",
    ]


def test_the_docs_get_no_limits():
    text = ratio_table([ratio("a", 3, 5, 0.7), ratio("b", 3, 5, 0.7, ours=True)])
    assert text.splitlines()[2:] == ["| a | 3.00 s | 5.00 s | 0.600 |"]


def test_sizes_stand_beside_their_targets():
    cell = dict.fromkeys(["bits_per_unit", "compress_peak_bytes", "decompress_peak_bytes", "memory_bytes"], 1)
    row = {level: cell | {"archive_bytes": 11_800} for level in sizes.LEVELS}
    text = limit_table(sizes.limits({"lambda": row | {"original_bytes": 49_270, "gzip_bytes": 15_344}}))
    assert "| lambda at -6 | 11,800 bytes | 11,800 bytes | 1.000 | ≤ 1: met |" in text
    assert "| lambda at -9 | 11,800 bytes | 11,790 bytes | 1.001 | ≤ 1: missed |" in text


def test_a_level_that_is_out_of_order_shows():
    levels = [(0, 90, 1), (1, 80, 3), (6, 70, 2)]
    results = [Result(f"ctcomp -{n}", "ok", archive_bytes=size, compress_seconds=s) for n, size, s in levels]
    text = limit_table(peers.limits({"files": {"x": asdict(Comparison("x", 9, None, "byte", 9, results))}}))
    assert "size at -1 against -0 | 80 bytes | 90 bytes | 0.889 | ≤ 1: met" in text
    assert "time at -1 against -6 | 3.00 s | 2.00 s | 1.500 | ≤ 1: missed" in text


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
    assert "2%; the rest is runs of N" in page
    assert "These are stand-in inputs" in page


def test_the_release_is_not_led_to_this_ctcomp(harness, tmp_path):
    harness.release = tmp_path / "release"
    harness.release.write_text('#!/bin/sh\nprintf "%s" "$PYTHONPATH"')
    harness.release.chmod(0o755)
    assert harness.compress(LAMBDA, harness.release_tool())[0] == 0
