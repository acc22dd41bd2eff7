"""Times as ratios to a peer's, or to another way of running ctcomp, in the same run."""

import shutil
import sys
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from benchmarks.markdown import Data, ratio, ratio_table
from benchmarks.rig import JOINED_CALGARY, RANDOM, Rig
from ctcomp.bench.comparison import Result
from ctcomp.bench.tools import CTCOMP, ORIGINAL, PRESETS, Tool, choose, ctcomp_with, xz_at
from ctcomp.kernel.simd import chosen_form

FAST, DEFAULT, BEST = PRESETS
ZERO_BYTES = 10**9
START_UPS = 9
REPEATED_SECONDS = 60  # on fly2R; the limits there are close enough for the noise of one run to cross them
IMPORTS = "import numpy, click, constriction, tqdm"


def measure(rig: Rig) -> Data:
    groups = [_genome, _pruned, _start_up, _beside_zpaq, _extremes]
    return {"ratios": [row for group in groups for row in group(rig)]}


def report(data: Data) -> str:
    return ratio_table(data["ratios"])


def _compressing(
    name: str, ours: Result, other: Result, limit: float | None, aim: float | None = None
) -> Data:
    what = f"{name}: {ours.tool} against {other.tool}"
    return ratio(what, ours.compress_seconds, other.compress_seconds, limit, aim=aim)


def _genome(rig: Rig) -> Iterator[Data]:
    gzip, xz, jarvis = choose(["gzip", "xz", "JARVIS3"])
    narrow = [on_avx2(DEFAULT)] if chosen_form() == "avx512" else []
    results = rig.side_by_side("fly2R", [FAST, gzip, DEFAULT, *narrow, jarvis, xz, BEST], REPEATED_SECONDS)
    fast, by_gzip, default, *narrowed, by_jarvis, by_xz, best = results
    yield _compressing("fly2R", fast, by_gzip, 0.7, aim=0.5)
    yield _compressing("fly2R", default, by_xz, 1 / 7, aim=0.1)
    yield _compressing("fly2R", default, by_jarvis, None, aim=0.8)
    yield _compressing("fly2R", best, by_xz, 0.45)
    for result in fast, default, best:
        what = f"fly2R: {result.tool}, decoding against encoding"
        yield ratio(what, result.decompress_seconds, result.compress_seconds, 1.15)
    seconds = narrowed[0].compress_seconds if narrowed else None
    yield ratio(
        f"fly2R: {default.tool}, AVX2 against AVX-512", seconds, default.compress_seconds, 1.7, aim=1.4
    )


def on_avx2(tool: Tool) -> Tool:
    """Its archive is decoded on AVX-512, which shows that the two agree."""
    compress = replace(tool.compress, words=("env", "CTCOMP_SIMD=avx2", *tool.compress.words))
    return replace(tool, setting=f"{tool.setting} on AVX2", compress=compress)


def _pruned(rig: Rig) -> Iterator[Data]:
    pruned, default = rig.side_by_side("ecoli", [ctcomp_with("--model", "pruned"), DEFAULT])
    yield _compressing("ecoli", pruned, default, 2)


def _start_up(rig: Rig) -> Iterator[Data]:
    commands = [(*CTCOMP, "-c", str(rig.specimen("lambda").path)), (sys.executable, "-c", IMPORTS)]
    turns = [[rig.output(*words)[1].seconds for words in commands] for _ in range(START_UPS)]
    ours, imports = map(median, zip(*turns, strict=True))
    yield ratio("lambda: the whole command against importing its dependencies", ours, imports, 1.6)


def _beside_zpaq(rig: Rig) -> Iterator[Data]:
    for name in [JOINED_CALGARY] * rig.has_calgary() + ["ont"]:
        default, fast = rig.side_by_side(name, [DEFAULT, FAST])
        seconds = _zpaq_seconds(rig, name)
        for result, limit in (default, 0.6), (fast, 0.3):
            yield ratio(f"{name}: {result.tool} against zpaq -m5", result.compress_seconds, seconds, limit)


def _zpaq_seconds(rig: Rig, name: str) -> float | None:
    """One way only, as it is slow and only this time is wanted."""
    (zpaq,) = choose(["zpaq"])
    if zpaq.missing_programs():
        return None
    folder = rig.scratch.new_folder()
    shutil.copyfile(rig.specimen(name).path, folder / ORIGINAL)
    return rig.scratch.run(zpaq.compress, folder).seconds


def _extremes(rig: Rig) -> Iterator[Data]:
    xz = xz_at(6)
    ours, by_xz = rig.side_by_side(RANDOM, [DEFAULT, xz])
    yield _compressing(f"{rig.specimen(RANDOM).size / 1e6:g} MB of random bytes", ours, by_xz, 1)
    zeros, size = rig.scratch.new_folder() / "zeros", int(ZERO_BYTES * rig.scale)
    with zeros.open("wb") as file:
        file.truncate(size)
    seconds = rig.compress(zeros, DEFAULT)[1].seconds
    against = None if xz.missing_programs() else rig.compress(zeros, xz)[1].seconds
    yield ratio(f"{size / 1e9:g} GB of zeros: {DEFAULT.name} against {xz.name}", seconds, against, 1)
