"""One genome on one thread and on two, and beside format version 1's release, which has no stripes."""

import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict

from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, ratio, ratio_table
from benchmarks.speed import on_avx2
from ctcomp.bench.processes import Command
from ctcomp.bench.tools import BEST, DEFAULT, ctcomp_with
from ctcomp.jobs.machine import usable_cores
from ctcomp.kernel.simd import available_forms

GENOMES = ["pfal", "fly2R", "humanX"]
REPEATED_SECONDS = 20
BOUNDED = "fly2R"
TIMED_STRIPES = """
import time
from ctcomp.cli import main
from ctcomp.codecs import dna_stripes as stripes
def timed(tasks, share=stripes.share, log=open("rounds", "w")):
    start = time.perf_counter()
    share(tasks)
    print(time.perf_counter() - start, file=log, flush=True)
stripes.share = timed
main()
"""


def measure(harness: Harness) -> Data:
    ratios = [row for name in GENOMES for row in _genome(harness, name)]
    return {"ratios": [*ratios, *_bounds(harness), *_narrow_vectors(harness)]}


def _bounds(harness: Harness) -> Iterator[Data]:
    """What keeps two threads from being twice as quick: the machine, and the work outside the stripes."""
    path = harness.specimen(BOUNDED).path
    folder = harness.scratch.new_folder()
    whole = harness.scratch.run(
        Command((sys.executable, "-c", TIMED_STRIPES, "-T1"), str(path), "archive"), folder
    )
    serial = whole.seconds - sum(map(float, (folder / "rounds").read_text().split()))
    yield ratio(f"{BOUNDED}, to compress: what stays serial, against the whole", serial, whole.seconds, None)
    if usable_cores() > 1:
        with ThreadPoolExecutor(2) as pool:
            both = max(usage.seconds for _, usage in pool.map(harness.compress, [path] * 2, [DEFAULT] * 2))
        what = f"{BOUNDED}: two commands in turn against both at once"
        yield ratio(what, 2 * whole.seconds, both, None, ours=True)


def _genome(harness: Harness, name: str) -> Iterator[Data]:
    tools = {"one": DEFAULT, "release": harness.release_tool()}
    if usable_cores() > 1:
        tools["two"] = ctcomp_with("-6", threads=2)
    else:
        harness.skipped.add("two threads, for want of a second core")
    present = {key: tool for key, tool in tools.items() if tool}
    results = dict(
        zip(
            present,
            map(asdict, harness.side_by_side(name, list(present.values()), REPEATED_SECONDS)),
            strict=True,
        )
    )
    one, two, release = results["one"], results.get("two"), results.get("release")
    for way in WAYS:
        time, peak = f"{way}_seconds", f"{way}_peak_bytes"
        if two:
            yield ratio(f"{name}, to {way}: one thread against two", one[time], two[time], 1.7, at_least=True)
            what = f"{name}, to {way}: memory with two against one"
            yield ratio(what, two[peak] / 1e6, one[peak] / 1e6, 1.25, unit="MB", ours=True)
        if release:
            yield ratio(
                f"{name}, to {way}: one thread against the release",
                one[time],
                release[time],
                1.15,
                aim=1,
                ours=True,
            )


def _narrow_vectors(harness: Harness) -> Iterator[Data]:
    if "avx2" not in available_forms():
        return
    for level, ours, limit, aim in (9, BEST, 0.7, 0.5), (6, DEFAULT, None, 0.75):
        if release := harness.release_tool(level):
            path = harness.specimen("fly2R").path
            new, old = (harness.compress(path, on_avx2(tool))[1].seconds for tool in (ours, release))
            yield ratio(
                f"fly2R at -{level} on AVX2, against the release", new, old, limit, aim=aim, ours=True
            )


def report(data: Data) -> str:
    return ratio_table(data["ratios"])


def limits(data: Data) -> list[Data]:
    return list(data["ratios"])
