"""One thread against two, and what bounds that: the work that stays serial, and the machine."""

import sys
from collections.abc import Iterator
from dataclasses import asdict

from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, ratio, ratio_table
from ctcomp.bench.processes import Command
from ctcomp.bench.tool import Tool
from ctcomp.bench.tools import CTCOMP, DEFAULT, ctcomp_with

NAMES = ["pfal", "fly2R", "humanX", "airway"]
REPEATED_SECONDS = 90
BOUNDED = "fly2R"
TIMED_STRIPES = """
import time
from ctcomp.cli import main
from ctcomp.codecs import dna_stripes as stripes
def timed(*arguments, run=stripes._run, log=open("rounds", "w")):
    start = time.perf_counter()
    run(*arguments)
    print(time.perf_counter() - start, file=log, flush=True)
stripes._run = timed
main()
"""


def measure(harness: Harness) -> Data:
    names = filter(harness.has, NAMES) if harness.has_two_cores() else []
    ratios = [row for name in names for row in speed_up(harness, name, DEFAULT)]
    return {"ratios": [*ratios, _serial(harness), *([_two_at_once(harness)] if ratios else [])]}


def speed_up(harness: Harness, name: str, tool: Tool) -> Iterator[Data]:
    tools = [tool, ctcomp_with(tool.setting, threads=2)]
    one, two = map(asdict, harness.side_by_side(name, tools, REPEATED_SECONDS))
    for way in WAYS:
        yield ratio(f"{name}, to {way}: one thread against two", one[f"{way}_seconds"], two[f"{way}_seconds"])


def _serial(harness: Harness) -> Data:
    """The work outside the stripes, which threads hardly shorten."""
    path, folder = harness.specimen(BOUNDED).path, harness.scratch.new_folder()
    command = Command((sys.executable, "-c", TIMED_STRIPES, "-T1"), str(path), "archive")
    whole = harness.scratch.run(command, folder).seconds
    serial = whole - sum(map(float, (folder / "rounds").read_text().split()))
    return ratio(f"{BOUNDED}, to compress: what stays serial, against the whole", serial, whole)


def _two_at_once(harness: Harness) -> Data:
    """Cores share caches and memory, so even separate processes fall short of twice the speed."""
    line = [*CTCOMP, "-dc", "-T1", harness.archive(BOUNDED, DEFAULT)]
    scripts = '"$@" && "$@"', '"$@" & "$@" && wait $!'
    in_turn, at_once = harness.in_turns(*(["sh", "-c", script, "sh", *line] for script in scripts))
    return ratio(f"{BOUNDED}, to decompress: two runs in turn, against both at once", in_turn, at_once)


def report(data: Data) -> str:
    return ratio_table(data["ratios"])
