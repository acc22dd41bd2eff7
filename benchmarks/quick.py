"""The quick level beside gzip, xz and MBGC."""

from collections.abc import Iterator
from dataclasses import asdict
from statistics import median

from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, ratio, ratio_table, table
from benchmarks.targets import size_limits
from ctcomp.access.records import identifier
from ctcomp.bench.tool import as_filter
from ctcomp.bench.tools import CTCOMP, QUICK, choose

GENOMES = ["hpylori", "ecoli", "staph4", "pfal", "fly2R", "humanX"]
COLLECTIONS = ["salmonella10", "klebsiella37", "sars2"]
BESIDE_GZIP, BESIDE_XZ = {"fly2R", "humanX", "klebsiella37"}, {"humanX", "klebsiella37"}
BESIDE_MBGC = "klebsiella37"
# Only its decoding is timed, so it may compress on every core.
XZ = as_filter("xz", "-6", ("xz", "-T1"), ["-6", "-T0"])
REPEATED_SECONDS = 15
DECODINGS = 5
REGIONS, REGION_LENGTH, REGION_STEP = 9, 1000, 10_000


def measure(harness: Harness) -> Data:
    files: Data = {}
    ratios: list[Data] = []
    for name in filter(harness.has, GENOMES + COLLECTIONS):
        files[name] = ours = asdict(harness.side_by_side(name, [QUICK], REPEATED_SECONDS)[0])
        ratios += _beside_peers(harness, name, ours)
    return {"files": files, "ratios": [*ratios, *_extract(harness)]}


def _beside_peers(harness: Harness, name: str, ours: Data) -> Iterator[Data]:
    gzip, mbgc = choose(["gzip", "MBGC-m3"])
    if name in BESIDE_GZIP:
        by_gzip = harness.round_trip(name, gzip).compress_seconds
        yield ratio(f"{name}: against gzip -6", ours["compress_seconds"], by_gzip, 0.35)
    if name == BESIDE_MBGC:
        by_mbgc = asdict(harness.round_trip(name, mbgc))
        for way in WAYS:
            time = f"{way}_seconds"
            yield ratio(f"{name}: against MBGC -m3, to {way}", ours[time], by_mbgc[time], 0.6)
    if name in BESIDE_XZ:
        archives = {tool: harness.archive(name, tool) for tool in (QUICK, XZ, gzip)}
        turns = [
            [harness.decompress(path, tool) for tool, path in archives.items()] for _ in range(DECODINGS)
        ]
        decoding, by_xz, by_gunzip = map(median, zip(*turns, strict=True))
        yield ratio(f"{name}: decoding against xz -6's", decoding, by_xz, 1)
        yield ratio(f"{name}: decoding against gzip's", decoding, by_gunzip, None, aim=1)


def _extract(harness: Harness) -> Iterator[Data]:
    """A region in a repeat leads back to many blocks, and any other to none, so several are timed."""
    genome, archive = harness.specimen("humanX"), harness.archive("humanX", QUICK)
    with genome.path.open("rb") as file:
        name = identifier(file.readline()[1:]).decode()
    length = int(harness.output(*CTCOMP, "info", "--records", str(archive))[0].split()[1])
    extracting, starting = [], []
    for end in range(length, 0, -REGION_STEP)[:REGIONS]:
        region = f"{name}:{max(end - REGION_LENGTH, 0) + 1}-{end}"
        extracting.append(harness.output(*CTCOMP, "extract", "-T1", str(archive), region)[1].seconds)
        starting.append(harness.output(*CTCOMP, "-c", str(harness.specimen("lambda").path))[1].seconds)
    for word, choice in ("quickest", min), ("median", median), ("slowest", max):
        what = f"humanX: {REGION_LENGTH:,} bases from near its end, the {word}, against start-up (lambda)"
        yield ratio(what, choice(extracting), median(starting), 2)


def report(data: Data) -> str:
    rows = (
        [name, f"{row['archive_bytes']:,}", *(f"{row[f'{way}_seconds']:.2f}" for way in WAYS)]
        for name, row in data["files"].items()
    )
    headings = ["file", "bytes", "s to compress", "s to decompress"]
    return f"{table(headings, rows)}\n\n{ratio_table(data['ratios'])}"


def limits(data: Data) -> Iterator[Data]:
    for name, row in data["files"].items():
        yield from size_limits(name, {QUICK.setting: row["archive_bytes"]})
    yield from data["ratios"]
