"""Alignments and annotated sequence."""

from collections.abc import Iterator
from dataclasses import asdict

from benchmarks.markdown import Data, table
from benchmarks.rig import WAYS, Rig
from benchmarks.targets import size_limits
from ctcomp.bench.tools import DEFAULT

NAMES = ["aligned16s", "maf", "genbank"]


def measure(rig: Rig) -> Data:
    return {name: asdict(rig.round_trip(name, DEFAULT)) for name in filter(rig.has, NAMES)}


def report(data: Data) -> str:
    rows = (
        [name, f"{row['archive_bytes']:,}", *(f"{row[f'{way}_seconds']:.1f}" for way in WAYS)]
        for name, row in data.items()
    )
    return table(["file", "bytes", "s to compress", "s to decompress"], rows)


def limits(data: Data) -> Iterator[Data]:
    for name, row in data.items():
        yield from size_limits(name, {DEFAULT.setting: row["archive_bytes"]})
