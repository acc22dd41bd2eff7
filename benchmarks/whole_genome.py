"""Whole-genome reads: beside gzip and SPRING, on two threads, in parts, and at ten times the size."""

import math
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import asdict

import ctcomp
from benchmarks import peers
from benchmarks.harness import SHORT_SECONDS, Harness
from benchmarks.markdown import Data, paragraphs, ratio, ratio_table
from benchmarks.threads import speed_up
from ctcomp.bench.processes import Command, Usage
from ctcomp.bench.tools import CTCOMP, QUICK
from ctcomp.pipeline.look_ahead import BYTES_PER_BASE
from ctcomp.settings.parameters import DEFAULT_WINDOW

DEEP = "deep"
INPUTS = dict.fromkeys([DEEP, "ecoli30"], "ctcomp-0 ctcomp-6 gzip SPRING")
GENOME, DEPTH, TIMES = 66_000_000, 7, 10
HUMAN_GENOME, HUMAN_DEPTH, CORES = 3_100_000_000, 30, 16
# Prints the CPU time that no other thread could have taken, and all of it.
TIMED_JOBS = """
import collections, os, time
from ctcomp.cli import main
from ctcomp.jobs import work_sharing, workers
from ctcomp.pipeline.assembly import ReadEncoder
spent = collections.Counter()
def timed(key, work):
    def call(*given):
        start = time.thread_time()
        result = work(*given)
        spent[key] += time.thread_time() - start
        return result
    return call
submit, here, leave = workers.Threads.submit, ReadEncoder.here, os._exit
workers.Threads.submit = lambda self, job, progress: submit(self, timed("jobs", job), progress)
ReadEncoder.here = lambda self, job, work: here(self, timed("alone", job), work)
work_sharing.share = timed("shared", work_sharing.share)
def report(status):
    whole = time.process_time()
    print(whole - spent["jobs"] + spent["alone"] - spent["shared"], whole, flush=True)
    leave(status)
os._exit = report
main()
"""


def measure(harness: Harness) -> Data:
    data = peers.measure(harness, INPUTS, {}, SHORT_SECONDS)
    data |= {"ratios": [], "in_order": {}}
    for name, comparison in data["files"].items():
        comparison["file"] = f"{name} (made up)"
    if harness.has(DEEP):
        data["ratios"] += speed_up(harness, DEEP, QUICK) if harness.has_two_cores() else []
        data["ratios"].append(_ten_pairs(harness))
        data["in_order"] = dict(_in_order(harness))
    length = int(harness.scale * GENOME)
    short, long = (asdict(_made_up(harness, length * times)) for times in (1, TIMES))
    return data | {"ten_times": {"genome": length * TIMES, "short": short, "long": long}}


def _in_order(harness: Harness) -> Iterator[tuple[str, Data]]:
    first, second = harness.specimen(DEEP).files
    lines = {
        "compress": ["-0", first, "--mate", second, "-o", os.devnull],
        "decompress": ["-d", harness.archive(DEEP, QUICK), "-o", os.devnull, "--mate", os.devnull],
    }
    for way, line in lines.items():
        serial, whole = map(
            float, harness.output(sys.executable, "-c", TIMED_JOBS, "-T1", *map(str, line))[0].split()
        )
        yield way, ratio(f"{DEEP}, to {way}: CPU time in order, against all", serial, whole)


def _ten_pairs(harness: Harness) -> Data:
    archive = harness.archive(DEEP, QUICK)
    info = ctcomp.info(archive)
    late = (info.reads or 0) // info.mates * 4 // 5
    ten, whole = harness.in_turns(
        [*CTCOMP, "extract", "-T1", archive, "--reads", f"{late + 1}-{late + 10}"],
        [*CTCOMP, "-T1", "-dc", archive],
    )
    return ratio(f"{DEEP}: extracting ten pairs, against all", ten, whole)


def _made_up(harness: Harness, length: int) -> Usage:
    folder = harness.scratch.new_folder()
    os.mkfifo(folder / "reads")
    maker = ["sh", "-c", '"$@" > "$0"', folder / "reads", sys.executable, "-m", "benchmarks.made_up_pairs"]
    with subprocess.Popen([*map(str, [*maker, length, DEPTH])]):
        return harness.scratch.run(Command((*CTCOMP, "-0", "-T1"), "reads"), folder)


def report(data: Data) -> str:
    genome, short, long = (data["ten_times"][key] for key in ("genome", "short", "long"))
    what = f"compressing {DEPTH}× of a random {genome / 1e6:,.0f} Mb, against a tenth"
    ratios = [
        *data["ratios"],
        *data["in_order"].values(),
        ratio(f"{what}: CPU time", long["cpu_seconds"], short["cpu_seconds"]),
        ratio(f"{what}: memory", long["peak_bytes"] / 1e6, short["peak_bytes"] / 1e6, "MB"),
    ]
    serial = data["in_order"].get("compress")
    human = estimate(genome, short, long, serial["measured"] / serial["against"]) if serial else ""
    return paragraphs(peers.report(data), "At `-0`:", ratio_table(ratios), human)


def estimate(genome: int, short: Data, long: Data, in_order: float) -> str:
    """`long` is of reads from a genome of this length, and `short` of a tenth of that."""
    # Start-up can make the growth look less than linear, which would not go on.
    exponent = max(math.log(long["cpu_seconds"] / short["cpu_seconds"], TIMES), 1)
    hours = long["cpu_seconds"] / 3600 * (HUMAN_GENOME * HUMAN_DEPTH / (genome * DEPTH)) ** exponent
    minutes = 60 * hours * (in_order + (1 - in_order) / CORES)
    held, scaled = BYTES_PER_BASE * DEFAULT_WINDOW / 1e9, long["peak_bytes"] / 1e9 * HUMAN_GENOME / genome
    return (
        f"**An estimate, not a measurement:** a human genome at {HUMAN_DEPTH}× would compress at `-0` in "
        f"about {minutes:,.0f} minutes on {CORES} cores, in {held:.0f} to {held + scaled:,.0f} GB. The time "
        f"extends the growth above to {hours:,.1f} CPU hours, of which {in_order:.0%} are serial. The "
        f"lower memory is the look-ahead's bound, {BYTES_PER_BASE} bytes per base of `--window`; the higher "
        "adds the larger run's peak, scaled by the genome's length. Real repeats and errors may cost more, "
        "and so may Python's global lock, which threads hold for about a quarter of the work."
    )
