"""What decoding by looking up gains: beside gzip, and beside the release, which learns as it decodes."""

import time
from collections.abc import Iterator
from dataclasses import replace
from statistics import median
from typing import Any
from unittest import mock

import ctcomp
from benchmarks.harness import Harness
from benchmarks.markdown import Data, ratio, ratio_table, size_limit
from ctcomp.bench.tools import DEFAULT, QUICK, choose
from ctcomp.codecs.written.offers import WrittenScores

# Of the release's time, to decode and to compress.
OF_RELEASE = {
    ("airway", 0): (0.45, None),
    ("hiv", 0): (0.55, None),
    ("ecoli30", 6): (0.6, None),
    ("humanX", 0): (1, 1.2),
    ("klebsiella37", 0): (1, 1.2),
}
QUALITY_BYTES = {"novaseq": 260_000, "hiv": 3_290_000, "airway": 5_960_000, "deep": 18_500_000}
WHOLE_GENOME, OTHER_BYTES = "deep", ["sam", "vcf"]
REPEATED_SECONDS = 20
DECODINGS = 3


def measure(harness: Harness) -> Data:
    ratios = [
        row
        for name, level in OF_RELEASE
        if harness.has(name)
        for row in _beside_release(harness, name, level)
    ]
    ratios += [row for name in filter(harness.has, OTHER_BYTES) for row in _beside_gzip(harness, name)]
    ratios += [_qualities_alone(harness)] if harness.has(WHOLE_GENOME) else []
    for name in filter(harness.has, QUALITY_BYTES):
        size = ctcomp.info(harness.archive(name, QUICK)).stream_bytes["qualities"]
        ratios.append(size_limit(f"{name}: qualities at -0", size, QUALITY_BYTES[name]) | {"ours": True})
    return {"ratios": ratios}


def _beside_release(harness: Harness, name: str, level: int) -> Iterator[Data]:
    if not (release := harness.release_tool(level)):
        return
    tools = [DEFAULT if level else QUICK, replace(release, fitting=QUICK.fitting)]
    (ours, before), (decoding, compressing) = (
        harness.side_by_side(name, tools, REPEATED_SECONDS),
        OF_RELEASE[name, level],
    )
    what = f"{name} at -{level}, to %s: against ctcomp 1.0"
    yield ratio(what % "decompress", ours.decompress_seconds, before.decompress_seconds, decoding)
    yield ratio(what % "compress", ours.compress_seconds, before.compress_seconds, compressing)


def _beside_gzip(harness: Harness, name: str) -> Iterator[Data]:
    ours, gzip = harness.side_by_side(name, [QUICK, *choose(["gzip"])], REPEATED_SECONDS)
    yield ratio(
        f"{name} at -0, to compress: against gzip -6", ours.compress_seconds, gzip.compress_seconds, 1.5
    )
    yield ratio(
        f"{name} at -0, to decompress: against gzip", ours.decompress_seconds, gzip.decompress_seconds, 1.5
    )
    yield ratio(f"{name} at -0: against gzip -6", ours.archive_bytes, gzip.archive_bytes, 1, unit="bytes")


def _qualities_alone(harness: Harness) -> Data:
    (gzip,), real = choose(["gzip"]), WrittenScores.decode
    ours, packed = (harness.archive(WHOLE_GENOME, tool) for tool in (QUICK, gzip))
    spent: list[float] = []

    def timed(*given: Any) -> object:
        started = time.perf_counter()
        scores = real(*given)
        spent[-1] += time.perf_counter() - started
        return scores

    unpacking = []
    with mock.patch.object(WrittenScores, "decode", timed):
        for _ in range(DECODINGS):
            spent.append(0)
            ctcomp.verify(ours, threads=1)
            unpacking.append(harness.decompress(packed, gzip))
    return ratio(
        f"{WHOLE_GENOME} at -0, its qualities alone: against gzip -d on all of it",
        median(spent),
        median(unpacking),
        0.3,
    )


def report(data: Data) -> str:
    return ratio_table(data["ratios"])


def limits(data: Data) -> list[Data]:
    return list(data["ratios"])
