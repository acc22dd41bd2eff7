"""How memory, time and size follow the input's length and the block size."""

from collections.abc import Iterator
from dataclasses import asdict

from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, megabytes, ratio, ratio_table, table
from ctcomp.access.records import identifier
from ctcomp.bench.tool import Tool
from ctcomp.bench.tools import CTCOMP, ctcomp_with

GENOME, TENTH = "humanX", "a tenth of humanX"
SMALL, MEDIUM = ("-6", "--block-size", "2M", "--window", "4M"), ("-6", "--block-size", "16M")
BLOCKS = {"2 MiB, with a window of 4M": SMALL, "16 MiB": MEDIUM, "256 MiB (the default)": ("-6",)}
REGION_LENGTH = 1000
REPEATED_SECONDS = 15


def measure(harness: Harness) -> Data:
    ratios = list(_length(harness))
    blocks = {size: _blocks(harness, ctcomp_with(*flags)) for size, flags in BLOCKS.items()}
    return {"ratios": ratios, "blocks": blocks}


def _length(harness: Harness) -> Iterator[Data]:
    genome, tool = harness.specimen(GENOME), ctcomp_with(*SMALL)
    with genome.path.open("rb") as file:
        harness.add(TENTH, file.read(genome.size // 10))
    short, long = (
        asdict(harness.side_by_side(name, [tool], REPEATED_SECONDS)[0]) for name in (TENTH, GENOME)
    )
    for way in WAYS:
        what, peak, time = f"{GENOME}, to {way}: all against a tenth", f"{way}_peak_bytes", f"{way}_seconds"
        yield ratio(what, long[peak] / 1e6, short[peak] / 1e6, "MB")
        yield ratio(what, long[time], short[time])


def _blocks(harness: Harness, tool: Tool) -> Data:
    genome = harness.specimen(GENOME)
    with genome.path.open("rb") as file:
        name = identifier(file.readline()[1:]).decode()
    middle = genome.bases // 2
    region = f"{name}:{middle + 1}-{middle + REGION_LENGTH}"
    _, usage = harness.output(*CTCOMP, "extract", "-T1", str(harness.archive(GENOME, tool)), region)
    return asdict(harness.round_trip(GENOME, tool)) | {"extract_seconds": usage.seconds}


def report(data: Data) -> str:
    smallest = min(row["archive_bytes"] for row in data["blocks"].values())
    rows = (
        [
            size,
            f"{row['archive_bytes']:,}",
            f"{row['archive_bytes'] / smallest - 1:+.1%}",
            megabytes(row["decompress_peak_bytes"]),
            f"{row['extract_seconds']:.2f}",
        ]
        for size, row in data["blocks"].items()
    )
    headings = ["block size", "bytes", "cost", "MB to decompress", f"s to extract {REGION_LENGTH:,} bases"]
    return f"{ratio_table(data['ratios'])}\n\n{table(headings, rows)}"
