"""Alignments and annotated sequence."""

from dataclasses import asdict

from benchmarks.markdown import Data, table
from benchmarks.relatives import DEFAULT, WAYS
from benchmarks.rig import Rig
from benchmarks.sizes import TARGETS

NAMES = ["aligned16s", "maf", "genbank"]


def measure(rig: Rig) -> Data:
    return {name: asdict(rig.round_trip(name, DEFAULT)) for name in filter(rig.has_given, NAMES)}


def report(data: Data) -> str:
    rows = (
        [
            name,
            f"{row['archive_bytes']:,}",
            f"{TARGETS['archive_bytes'][name]['-6']:,}",
            *(f"{row[f'{way}_seconds']:.1f}" for way in WAYS),
        ]
        for name, row in data.items()
    )
    return table(["file", "bytes", "target", "s to compress", "s to decompress"], rows)
