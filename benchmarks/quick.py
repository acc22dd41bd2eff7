"""The quick level beside gzip and xz."""

from collections.abc import Iterator
from dataclasses import asdict
from statistics import median

from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, ratio, ratio_table
from ctcomp.access.records import identifier
from ctcomp.bench.tool import as_filter
from ctcomp.bench.tools import CTCOMP, QUICK, choose

NAMES, GENOME = ["humanX", "sam", "vcf"], "humanX"
# Only its decoding is timed, so it may compress on every core.
XZ = as_filter("xz", "-6", ("xz", "-T1"), ["-6", "-T0"])
REPEATED_SECONDS = 15
DECODINGS = 5
REGIONS, REGION_LENGTH, REGION_STEP = 9, 1000, 10_000


def measure(harness: Harness) -> Data:
    ratios = [row for name in filter(harness.has, NAMES) for row in _beside_gzip(harness, name)]
    return {"ratios": [*ratios, _beside_xz(harness), *_extract(harness)]}


def _beside_gzip(harness: Harness, name: str) -> Iterator[Data]:
    ours, gzip = map(asdict, harness.side_by_side(name, [QUICK, *choose(["gzip"])], REPEATED_SECONDS))
    yield ratio(f"{name}: ctcomp against gzip", ours["archive_bytes"], gzip["archive_bytes"], "bytes")
    for way in WAYS:
        yield ratio(f"{name}, to {way}: ctcomp against gzip", ours[f"{way}_seconds"], gzip[f"{way}_seconds"])


def _beside_xz(harness: Harness) -> Data:
    archives = {tool: harness.archive(GENOME, tool) for tool in (QUICK, XZ)}
    turns = [[harness.decompress(path, tool) for tool, path in archives.items()] for _ in range(DECODINGS)]
    ours, by_xz = map(median, zip(*turns, strict=True))
    return ratio(f"{GENOME}, to decompress: ctcomp against xz -6", ours, by_xz)


def _extract(harness: Harness) -> Iterator[Data]:
    """A region in a repeat leads back to many blocks, and any other to none, so several are timed."""
    genome, archive = harness.specimen(GENOME), harness.archive(GENOME, QUICK)
    with genome.path.open("rb") as file:
        name = identifier(file.readline()[1:]).decode()
    length = int(harness.output(*CTCOMP, "info", "--records", str(archive))[0].split()[1])
    extracting = []
    for end in range(length, 0, -REGION_STEP)[:REGIONS]:
        region = f"{name}:{max(end - REGION_LENGTH, 0) + 1}-{end}"
        extracting.append(harness.output(*CTCOMP, "extract", "-T1", str(archive), region)[1].seconds)
    whole = harness.round_trip(GENOME, QUICK).decompress_seconds
    for word, choice in ("median", median), ("slowest", max):
        yield ratio(f"{GENOME}: {word} `extract` against decoding all", choice(extracting), whole)


def report(data: Data) -> str:
    return ratio_table(data["ratios"])
