"""Pairs of short reads beside SPRING and fqzcomp5, and long reads beside CoLoRd."""

from collections.abc import Iterator
from dataclasses import asdict

from benchmarks import peers
from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, ratio
from ctcomp.bench.tools import DEFAULT, QUICK, choose, ctcomp_with
from ctcomp.jobs.machine import usable_cores

PAIRS, LONG = ["hiv", "airway"], "pacbio"
INPUTS = dict.fromkeys(PAIRS, "ctcomp gzip xz SPRING fqzcomp5") | {
    LONG: "ctcomp-0 ctcomp-1 ctcomp-6 gzip fqzcomp5 CoLoRd"
}
SLOW = {LONG: "ctcomp-9 xz SPRING"}
REPEATED_SECONDS = 12
OF_GZIP = {QUICK: (0.7, None), DEFAULT: (1.5, 1)}  # the limit and the aim
ON_TWO_THREADS, MOST_MEGABYTES = "airway", 600

report, limits = peers.report, peers.limits


def measure(harness: Harness) -> Data:
    ratios = list(_on_two_threads(harness)) if harness.has(ON_TWO_THREADS) and usable_cores() > 1 else []
    data = peers.measure(harness, INPUTS, SLOW, REPEATED_SECONDS)
    ratios += [row for name in PAIRS if name in data["files"] for row in _beside_gzip(harness, name)]
    if LONG in data["files"]:
        ours, colord = (harness.round_trip(LONG, tool) for tool in (DEFAULT, *choose(["CoLoRd"])))
        ratios.append(ratio(f"{LONG}: against CoLoRd", ours.compress_seconds, colord.compress_seconds, 1.5))
    return data | {"ratios": ratios}


def _on_two_threads(harness: Harness) -> Iterator[Data]:
    """First, so that these take turns with gzip too."""
    tools = [DEFAULT, ctcomp_with("-6", threads=2), QUICK, *choose(["gzip"])]
    one, two, *_ = map(asdict, harness.side_by_side(ON_TWO_THREADS, tools, float("inf")))
    for way in WAYS:
        what, time = f"{ON_TWO_THREADS}, to {way}: one thread against two", f"{way}_seconds"
        yield ratio(what, one[time], two[time], 1.7, at_least=True)
    peak = max(one[f"{way}_peak_bytes"] for way in WAYS)
    yield ratio(f"{ON_TWO_THREADS}: peak memory", peak / 1e6, MOST_MEGABYTES, 1, unit="MB")


def _beside_gzip(harness: Harness, name: str) -> Iterator[Data]:
    gzip = harness.round_trip(name, *choose(["gzip"])).compress_seconds
    for tool, (limit, aim) in OF_GZIP.items():
        ours = asdict(harness.round_trip(name, tool))
        for way in WAYS:
            what = f"{name} at {tool.setting}, to {way}: against gzip -6 compressing"
            yield ratio(what, ours[f"{way}_seconds"], gzip, limit, aim=aim)
