"""Times as ratios to a peer's, or to another way of running ctcomp, in the same run."""

import shutil
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from statistics import median

from benchmarks.harness import JOINED_CALGARY, RANDOM, Harness
from benchmarks.markdown import Data, ratio
from ctcomp.bench.comparison import Result
from ctcomp.bench.tool import ORIGINAL, Tool
from ctcomp.bench.tools import BEST, CTCOMP, DEFAULT, FAST, choose, ctcomp_with, xz_at
from ctcomp.kernel.simd import chosen_form

ZERO_BYTES = 10**9
START_UPS = 9
REPEATED_SECONDS = 20  # on fly2R; the limits there are close enough for the noise of one run to cross them
IMPORTS = "import numpy, click, constriction, tqdm"


def measure(harness: Harness) -> Data:
    groups = [_genome, _pruned, _start_up, _beside_zpaq, _extremes]
    return {"ratios": [row for group in groups for row in group(harness)]}


def report(data: Data) -> str:
    return ""  # these say only whether limits hold


def limits(data: Data) -> list[Data]:
    return list(data["ratios"])


def _compressing(
    name: str, ours: Result, other: Result, limit: float | None, aim: float | None = None
) -> Data:
    what = f"{name}: {ours.tool} against {other.tool}"
    return ratio(what, ours.compress_seconds, other.compress_seconds, limit, aim=aim)


def _genome(harness: Harness) -> Iterator[Data]:
    gzip, xz, jarvis = choose(["gzip", "xz", "JARVIS3"])
    released = {FAST: (gzip, 0.7, 0.5), DEFAULT: (xz, 1 / 7, 0.1), BEST: (xz, 0.45, None)}  # limit and aim
    tools = [FAST, gzip, DEFAULT, jarvis, xz, BEST, *_narrow_forms(*released)]
    results = dict(zip(tools, harness.side_by_side("fly2R", tools, REPEATED_SECONDS), strict=True))
    for ours, (peer, limit, aim) in released.items():
        for form in ours, *_narrow_forms(ours):
            yield _compressing("fly2R", results[form], results[peer], limit, aim)
        what = f"fly2R: {ours.name}, decoding against encoding"
        yield ratio(what, results[ours].decompress_seconds, results[ours].compress_seconds, 1.15)
    yield _compressing("fly2R", results[DEFAULT], results[jarvis], None, aim=0.8)
    for narrow in _narrow_forms(DEFAULT):
        yield _compressing("fly2R", results[narrow], results[DEFAULT], 1.7, aim=1.4)


def _narrow_forms(*tools: Tool) -> list[Tool]:
    """None where AVX2 is what runs anyway."""
    return [on_avx2(tool) for tool in tools if chosen_form() == "avx512"]


def on_avx2(tool: Tool) -> Tool:
    """Its archive is decoded on AVX-512, which shows that the two agree."""
    compress = replace(tool.compress, words=("env", "CTCOMP_SIMD=avx2", *tool.compress.words))
    return replace(tool, setting=f"{tool.setting} on AVX2", compress=compress)


def _pruned(harness: Harness) -> Iterator[Data]:
    pruned, default = harness.side_by_side("ecoli", [ctcomp_with("--model", "pruned"), DEFAULT])
    yield _compressing("ecoli", pruned, default, 2)


def _start_up(harness: Harness) -> Iterator[Data]:
    commands = [(*CTCOMP, "-c", str(harness.specimen("lambda").path)), (sys.executable, "-c", IMPORTS)]
    turns = [[harness.output(*words)[1].seconds for words in commands] for _ in range(START_UPS)]
    ours, imports = map(median, zip(*turns, strict=True))
    yield ratio("lambda: the whole command against importing its dependencies", ours, imports, 1.6)


def _beside_zpaq(harness: Harness) -> Iterator[Data]:
    for name in [JOINED_CALGARY] * harness.has_calgary() + ["ont"]:
        results = harness.side_by_side(name, [DEFAULT, FAST, *_narrow_forms(DEFAULT, FAST)])
        seconds = _zpaq_seconds(harness, name)
        for result, limit in zip(results, cycle([0.6, 0.3])):
            yield ratio(f"{name}: {result.tool} against zpaq -m5", result.compress_seconds, seconds, limit)


def _zpaq_seconds(harness: Harness, name: str) -> float | None:
    """One way only, as it is slow and only this time is wanted."""
    (zpaq,) = choose(["zpaq"])
    if zpaq.missing_programs():
        return None
    folder = harness.scratch.new_folder()
    shutil.copyfile(harness.specimen(name).path, folder / ORIGINAL)
    return harness.scratch.run(zpaq.compress, folder).seconds


def _extremes(harness: Harness) -> Iterator[Data]:
    xz = xz_at(6)
    ours, by_xz = harness.side_by_side(RANDOM, [DEFAULT, xz])
    yield _compressing(f"{harness.specimen(RANDOM).size / 1e6:g} MB of random bytes", ours, by_xz, 1)
    zeros, size = harness.scratch.new_folder() / "zeros", int(ZERO_BYTES * harness.scale)
    with zeros.open("wb") as file:
        file.truncate(size)
    seconds = harness.compress(zeros, DEFAULT)[1].seconds
    against = None if xz.missing_programs() else harness.compress(zeros, xz)[1].seconds
    yield ratio(f"{size / 1e9:g} GB of zeros: {DEFAULT.name} against {xz.name}", seconds, against, 1)
