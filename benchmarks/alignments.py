"""Alignments and annotated sequence."""

from dataclasses import asdict

from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, table
from ctcomp.bench.tools import DEFAULT

NAMES = ["aligned16s", "maf", "genbank"]


def measure(harness: Harness) -> Data:
    return {name: asdict(harness.round_trip(name, DEFAULT)) for name in filter(harness.has, NAMES)}


def report(data: Data) -> str:
    rows = (
        [name, f"{row['archive_bytes']:,}", "/".join(f"{row[f'{way}_seconds']:.1f}" for way in WAYS)]
        for name, row in data.items()
    )
    return table(["file", "bytes", "seconds"], rows)
