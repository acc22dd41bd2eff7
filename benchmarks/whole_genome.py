"""Whole-genome reads: beside gzip and the release, on two threads, in parts, and at ten times the size."""

import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import asdict, replace

from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, ratio, ratio_table
from ctcomp.bench.processes import Command, Usage
from ctcomp.bench.tools import CTCOMP, DEFAULT, QUICK, choose, ctcomp_with

DEEP, BACTERIUM, SMALL_WINDOW = "deep", "ecoli30", "6M"
MOST_MEGABYTES = {"compress": 1200, "decompress": 250}
GENOME, DEPTH, TIMES = 66_000_000, 7, 10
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
    ratios = []
    if harness.has(DEEP):
        ratios += [*_beside_others(harness), *_in_order(harness), *_parts(harness)]
    if harness.has(BACTERIUM):
        small, whole = (
            harness.round_trip(BACTERIUM, tool).archive_bytes
            for tool in (ctcomp_with("-6", "--window", SMALL_WINDOW), DEFAULT)
        )
        ratios.append(
            ratio(
                f"{BACTERIUM}: --window {SMALL_WINDOW} against the default", small, whole, 1.05, unit="bytes"
            )
        )
    return {"ratios": [*ratios, *_ten_times(harness)]}


def _beside_others(harness: Harness) -> Iterator[Data]:
    tools = [QUICK, ctcomp_with("-0", threads=2), *choose(["gzip"]), DEFAULT]
    one, two, gzip, default = map(asdict, harness.side_by_side(DEEP, tools))
    for setting, ours in ("-0", one), ("-6", default):
        what = f"{DEEP} at {setting}"
        yield ratio(
            f"{what}: against gzip -6", ours["archive_bytes"], gzip["archive_bytes"], None, unit="bytes"
        )
        for way in WAYS:
            limit = 1.5 if (setting, way) == ("-0", "decompress") else None
            yield ratio(
                f"{what}, to {way}: against gzip", ours[f"{way}_seconds"], gzip[f"{way}_seconds"], limit
            )
        if release := harness.release_tool(-int(setting)):
            before = asdict(harness.round_trip(DEEP, replace(release, fitting=QUICK.fitting)))
            for way, limit in ("compress", 0.75), ("decompress", 0.4):
                time = f"{way}_seconds"
                yield ratio(
                    f"{what}, to {way}: against ctcomp 1.0", ours[time], before[time], limit, ours=True
                )
    for way in WAYS:
        what, time = f"{DEEP} at -0, to {way}", f"{way}_seconds"
        yield ratio(f"{what}: one thread against two", one[time], two[time], 1.7, at_least=True)
        yield ratio(
            f"{what}: peak memory",
            one[f"{way}_peak_bytes"] / 1e6,
            MOST_MEGABYTES[way],
            1,
            unit="MB",
            ours=True,
        )


def _in_order(harness: Harness) -> Iterator[Data]:
    first, second = harness.specimen(DEEP).files
    lines = {
        "compress": ["-0", first, "--mate", second, "-o", os.devnull],
        "decompress": ["-d", harness.archive(DEEP, QUICK), "-o", os.devnull, "--mate", os.devnull],
    }
    for way, line in lines.items():
        serial, whole = map(
            float, harness.output(sys.executable, "-c", TIMED_JOBS, "-T1", *map(str, line))[0].split()
        )
        yield ratio(
            f"{DEEP} at -0, to {way}: the CPU time that stays in order", serial, whole, 0.12, aim=0.05
        )


def _parts(harness: Harness) -> Iterator[Data]:
    archive, extract = harness.archive(DEEP, QUICK), (*CTCOMP, "extract", "-T1")
    first, starting, ten, whole = harness.in_turns(
        ["sh", "-c", '"$@" | head -4', "sh", *CTCOMP, "-T1", "-dc", archive],
        [*CTCOMP, "-dc", harness.archive("lambda", QUICK)],
        [*extract, archive, "--reads", "1200001-1200010"],
        [*CTCOMP, "-T1", "-dc", archive],
    )
    yield ratio(f"{DEEP} at -0: the first read, against start-up (lambda)", first, starting, 2)
    yield ratio(f"{DEEP} at -0: ten pairs from anywhere, against all", ten, whole, 0.25)


def _ten_times(harness: Harness) -> Iterator[Data]:
    short, long = (_made_up(harness, int(harness.scale * GENOME * times)) for times in (1, TIMES))
    what = f"{DEPTH}× of a random {TIMES * GENOME / 1e6:.0f} Mb against {GENOME / 1e6:.0f}, at -0"
    yield ratio(f"{what}: CPU time to compress", long.cpu_seconds, short.cpu_seconds, 12)
    yield ratio(f"{what}: memory", long.peak_bytes / 1e6, short.peak_bytes / 1e6, 10, unit="MB")


def _made_up(harness: Harness, length: int) -> Usage:
    folder = harness.scratch.new_folder()
    os.mkfifo(folder / "reads")
    maker = ["sh", "-c", '"$@" > "$0"', folder / "reads", sys.executable, "-m", "benchmarks.made_up_pairs"]
    with subprocess.Popen([*map(str, [*maker, length, DEPTH])]):
        return harness.scratch.run(Command((*CTCOMP, "-0", "-T1"), "reads"), folder)


def report(data: Data) -> str:
    return ratio_table(data["ratios"])


def limits(data: Data) -> list[Data]:
    return list(data["ratios"])
