"""Collections of genomes, beside MBGC and AGC."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

from benchmarks import peers
from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, paragraphs, ratio, ratio_table
from ctcomp.bench.tools import DEFAULT

INPUTS = {
    "salmonella10": "ctcomp gzip xz MBGC-m3 AGC",
    "klebsiella37": "ctcomp-0 ctcomp-1 ctcomp-6 gzip MBGC-m3 AGC",
    "sars2": "ctcomp gzip MBGC",
}
SLOW = {
    "salmonella10": "zstd NAF AGC-a",
    "klebsiella37": "ctcomp-9 xz zstd NAF AGC-a",
    "sars2": "xz zstd NAF",
}
MULTIPLIED = "salmonella10"
TIMES, CHANGE_RATE = 10, 1 / 2000
REPEATED_SECONDS = 10


def measure(harness: Harness) -> Data:
    data = peers.measure(harness, INPUTS, SLOW, REPEATED_SECONDS)
    return data | {"ratios": list(_ten_times(harness)) if MULTIPLIED in data["files"] else []}


def changed(text: NDArray[np.uint8], rate: float, rng: np.random.Generator) -> NDArray[np.uint8]:
    """With this share of its bases made another."""
    others = np.tile(np.arange(256, dtype=np.uint8), (3, 1))
    others[:, list(b"ACGT")] = [list(b"CGTA"), list(b"GTAC"), list(b"TACG")]
    places, result = rng.integers(len(text), size=int(rate * len(text))), text.copy()
    result[places] = others[rng.integers(3, size=len(places)), text[places]]
    return result


def _ten_times(harness: Harness) -> Iterator[Data]:
    once = asdict(harness.round_trip(MULTIPLIED, DEFAULT))
    text, rng = np.fromfile(harness.specimen(MULTIPLIED).path, np.uint8), np.random.default_rng(0)
    name = f"{MULTIPLIED}, ten times with changes"
    harness.add(
        name, b"".join(changed(text, CHANGE_RATE * (turn > 0), rng).tobytes() for turn in range(TIMES))
    )
    many = asdict(harness.side_by_side(name, [DEFAULT], REPEATED_SECONDS)[0])
    for way in WAYS:
        time, peak = f"{way}_seconds", f"{way}_peak_bytes"
        yield ratio(f"{MULTIPLIED}, to {way}: ten times against once", many[time], once[time])
        yield ratio(
            f"{MULTIPLIED}, to {way}: ten times against once", many[peak] / 1e6, once[peak] / 1e6, "MB"
        )


def report(data: Data) -> str:
    return paragraphs(peers.report(data), ratio_table(data["ratios"]))
