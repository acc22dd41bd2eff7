"""`ctcomp bench`, run as people run it, with only the peers that a test puts on the PATH."""

import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from command import running
from samples import LAMBDA, fastq, prose

import ctcomp

ROOT = Path(__file__).parents[2]


class Bench:
    def __init__(self, folder):
        self.peers, self.scratch = folder / "bin", folder / "scratch"
        self.peers.mkdir()
        self.scratch.mkdir()
        (self.peers / "gzip").symlink_to(shutil.which("gzip"))

    def add_peer(self, name, script):
        (self.peers / name).write_text(f"#!/bin/sh\nPATH='{os.environ['PATH']}'\n{script}\n")
        (self.peers / name).chmod(0o755)

    def start(self, *arguments):
        command = [sys.executable, "-m", "ctcomp", "bench", *map(str, arguments)]
        variables = os.environ | {"PATH": str(self.peers), "TMPDIR": str(self.scratch)}
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        return subprocess.Popen(command, cwd=ROOT, env=variables, text=True, **pipes)

    def __call__(self, *arguments, data=""):
        process = self.start(*arguments)
        output, errors = process.communicate(data, timeout=60)
        assert not list(self.scratch.iterdir())
        return process.returncode, output, errors


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


def test_with_no_file_it_compares_phage_lambda(bench):
    status, output, errors = bench("--json")
    facts = json.loads(output)
    results = {result["tool"]: result for result in facts["results"]}
    assert (status, errors, facts["file"], facts["unit"], facts["units"]) == (
        0,
        "",
        "phage lambda",
        "base",
        48502,
    )
    ran = [tool for tool, result in results.items() if result["status"] != "missing"]
    assert ran == ["ctcomp -0", "ctcomp -1", "ctcomp -6", "ctcomp -9", "gzip -6"]
    assert {results[tool]["status"] for tool in ran} == {"ok"}
    assert results["NAF -22"]["detail"] == "no ennaf or unnaf on the PATH"
    size = len(ctcomp.compress(LAMBDA.read_bytes(), preset=1))
    assert (results["ctcomp -1"]["archive_bytes"], results["ctcomp -1"]["bits_per_unit"]) == (
        size,
        8 * size / 48502,
    )


def test_the_table_and_plot_hide_nothing(bench, tmp_path):
    bench.add_peer("xz", r"printf 'bad\033day' >&2; exit 4")
    bench.add_peer("bzip2", "tr A T")
    bench.add_peer("GeCo3", "cp in in.co")
    bench.add_peer("GeDe3", "cp in.co in.de")
    genome, text, plot = tmp_path / "a\x1b$^$.fa", tmp_path / "text", tmp_path / "plot.svg"
    genome.write_bytes(LAMBDA.read_bytes())
    text.write_bytes(prose(300))
    only = [f"--only={name}" for name in ["gzip", "xz", "bzip2", "GeCo3", "zstd"]]
    status, output, errors = bench(*only, "--plot", plot, genome, text)
    assert (status, errors, "\x1b" in output) == (0, "", False)
    first, second = (" ".join(table.split()) for table in output.split("\n\n"))
    assert r"a\x1b$^$.fa: 49,270 bytes, 48,502 bases" in first
    assert "GeCo3 -l5 * 48,502 8.0000" in first
    assert "* on the bare bases" in first
    assert r"xz -9: failed: compressing: exit status 4: bad\x1bday" in first
    assert "bzip2 -9: differs" in first
    assert "zstd -19: missing" in first
    assert "bits/byte" in second
    assert "GeCo3 -l5: unsuited" in second
    assert "bzip2 -9 (differs)" in plot.read_text()


def test_it_goes_on_after_a_bad_file_and_takes_an_empty_pipe(bench):
    status, output, errors = bench("--only", "gzip", "--json", "absent.fa", "-")
    assert (status, errors) == (1, "ctcomp: absent.fa: No such file or directory\n")
    (result,) = json.loads(output)["results"]
    assert (result["status"], result["bits_per_unit"]) == ("ok", None)


def test_the_plot_overwrites_nothing_unasked(bench, tmp_path):
    plot = tmp_path / "old.png"
    plot.write_text("old")
    assert bench("--plot", plot) == (1, "", f"ctcomp: {plot}: already exists; -f overwrites it\n")
    assert "is the input too" in bench("-f", "--plot", plot, plot)[2]
    assert plot.read_text() == "old"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_peer_and_removes_the_scratch_files(bench, tmp_path, number):
    started = tmp_path / "started"
    os.mkfifo(started)
    bench.add_peer("xz", f"echo $$ >'{started}'; exec sleep 60")
    with bench.start("--only", "xz") as process:
        peer = int(started.read_text())
        assert list(bench.scratch.iterdir())
        process.send_signal(number)
        assert process.wait(30) == -number
    assert not list(bench.scratch.iterdir())
    with pytest.raises(ProcessLookupError):
        os.kill(peer, 0)


def results_of(bench, *arguments):
    status, output, errors = bench("--only=ctcomp-0", "--only=gzip", "--json", *arguments)
    assert (status, errors) == (0, "")
    facts = json.loads(output)
    return facts, [(one["tool"], one["status"], one["joined"]) for one in facts["results"]]


def test_a_folder_is_one_collection(bench, tmp_path):
    (tmp_path / "set" / "deeper").mkdir(parents=True)
    (tmp_path / "set" / "-").write_bytes(LAMBDA.read_bytes())
    (tmp_path / "set" / "deeper" / "b\n.fa.gz").write_bytes(gzip.compress(LAMBDA.read_bytes()))
    (tmp_path / "set" / "loop").symlink_to(tmp_path / "set")
    facts, results = results_of(bench, tmp_path / "set")
    assert (facts["files"], facts["units"], facts["unpacked_from"]) == (2, 2 * 48502, "gzip")
    assert results == [("ctcomp -0", "ok", False), ("gzip -6", "ok", True)]
    assert facts["results"][0]["bits_per_unit"] < 1.1


def test_a_pair_goes_to_spring_as_two_files(bench, tmp_path):
    bench.add_peer(
        "spring", 'if [ "$1" = -c ]; then tar -cf archive -C in .; else tar -xf archive -C out; fi'
    )
    for mate in 1, 2:
        (tmp_path / f"{mate}.fq").write_bytes(fastq(30, seed=mate))
    _, results = results_of(bench, "--only=spring", tmp_path / "1.fq", "--mate", tmp_path / "2.fq")
    assert results == [("ctcomp -0", "ok", False), ("gzip -6", "ok", True), ("SPRING -c", "ok", False)]


def test_what_is_no_pair_or_collection_is_refused(bench, tmp_path):
    (tmp_path / "empty").mkdir()
    assert bench(tmp_path / "empty") == (1, "", f"ctcomp: {tmp_path / 'empty'}: holds no files\n")
    assert "is not FASTQ, and --mate is for a pair" in bench(LAMBDA, "--mate", ROOT / "README.md")[2]
    assert "--mate takes one input file" in bench("--mate", LAMBDA)[2]
    for name, count in ("1.fq", 9), ("2.fq", 8):
        (tmp_path / name).write_bytes(fastq(count))
    assert bench(tmp_path / "1.fq", "--mate", tmp_path / "2.fq")[2].startswith(
        f"ctcomp: {tmp_path}/1.fq: record 9"
    )


def test_a_stray_file_is_named_and_the_plot_is_not_counted(bench, tmp_path):
    (folder := tmp_path / "set").mkdir()
    for name, content in ("a", LAMBDA.read_bytes()), ("b", LAMBDA.read_bytes()), ("notes", prose(99)):
        (folder / name).write_bytes(content)
    status, output, errors = bench("--only=gzip", "--json", "--plot", folder / "plot.svg", folder)
    assert (status, json.loads(output)["files"]) == (0, 3)
    assert errors.startswith(f"ctcomp: {folder}/notes: is not DNA in FASTA, as other")


def test_one_program_may_feed_a_pair_second_pipe_first(folder):
    for pipe in "12":
        os.mkfifo(pipe)
    with running("bench", "--only", "ctcomp-0", "1", "--mate", "2") as process:
        for pipe in "21":
            Path(pipe).write_bytes(fastq(1000, seed=int(pipe)))
        assert process.wait(120) == 0
