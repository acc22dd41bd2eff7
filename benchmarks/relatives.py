"""Collections of genomes, beside MBGC and AGC, and beside format version 1's release."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

from benchmarks import peers
from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, ratio, ratio_table
from ctcomp.bench.tools import DEFAULT, ctcomp_with

INPUTS = {
    "salmonella10": "ctcomp gzip xz NAF MBGC-m3 AGC AGC-a",
    "klebsiella37": "ctcomp gzip MBGC-m3 AGC AGC-a",
    "sars2": "ctcomp gzip xz MBGC",
}
SLOW = {"salmonella10": "zstd", "klebsiella37": "xz zstd NAF", "sars2": "zstd NAF"}
# For a file of this name: shares of the release's time and of encoding's to decode, and megabytes.
LIMITS = {"salmonella10": (0.17, 1.0, 250), "klebsiella37": (0.4, 1.0, 1100), "sars2": (0.05, 0.5, 900)}
IN_SMALL_BLOCKS, MULTIPLIED = "klebsiella37", "salmonella10"
TIMES, CHANGE_RATE = 10, 1 / 2000
REPEATED_SECONDS = 10

limits = peers.limits


def measure(harness: Harness) -> Data:
    data = peers.measure(harness, INPUTS, SLOW, REPEATED_SECONDS)
    files = {name: asdict(harness.round_trip(name, DEFAULT)) for name in data["files"]}
    ratios = [row for name, ours in files.items() for row in _beside_release(harness, name, ours)]
    if IN_SMALL_BLOCKS in files:
        small = harness.compress(
            harness.specimen(IN_SMALL_BLOCKS).path, ctcomp_with("-6", "--block-size", "16M")
        )[0]
        what, whole = f"{IN_SMALL_BLOCKS}: 16 MiB blocks against one", files[IN_SMALL_BLOCKS]["archive_bytes"]
        ratios.append(ratio(what, small / 1e6, whole / 1e6, 1.03, unit="MB", ours=True))
    if MULTIPLIED in files:
        ratios += _ten_times(harness, files[MULTIPLIED])
    return data | {"ratios": ratios}


def _beside_release(harness: Harness, name: str, ours: Data) -> Iterator[Data]:
    of_release, of_encoding, most_megabytes = LIMITS[name]
    encoding, decoding = (ours[f"{way}_seconds"] for way in WAYS)
    if release := harness.release_tool():
        size, usage = harness.compress(harness.specimen(name).path, release)
        what = f"{name}: against the release, which has no long copies"
        yield ratio(f"{what}: size", ours["archive_bytes"], size, None, unit="bytes")
        yield ratio(f"{what}: time", encoding, usage.seconds, of_release)
    yield ratio(f"{name}: decoding against encoding", decoding, encoding, of_encoding, ours=True)
    peak = max(ours[f"{way}_peak_bytes"] for way in WAYS)
    yield ratio(f"{name}: peak memory", peak / 1e6, most_megabytes, 1, unit="MB", ours=True)


def changed(text: NDArray[np.uint8], rate: float, rng: np.random.Generator) -> NDArray[np.uint8]:
    """With this share of its bases made another."""
    others = np.tile(np.arange(256, dtype=np.uint8), (3, 1))
    others[:, list(b"ACGT")] = [list(b"CGTA"), list(b"GTAC"), list(b"TACG")]
    places, result = rng.integers(len(text), size=int(rate * len(text))), text.copy()
    result[places] = others[rng.integers(3, size=len(places)), text[places]]
    return result


def _ten_times(harness: Harness, once: Data) -> Iterator[Data]:
    text, rng = np.fromfile(harness.specimen(MULTIPLIED).path, np.uint8), np.random.default_rng(0)
    name = f"{MULTIPLIED}, ten times with changes"
    harness.add(
        name, b"".join(changed(text, CHANGE_RATE * (turn > 0), rng).tobytes() for turn in range(TIMES))
    )
    many = asdict(harness.side_by_side(name, [DEFAULT], REPEATED_SECONDS)[0])
    for way in WAYS:
        time, peak = f"{way}_seconds", f"{way}_peak_bytes"
        yield ratio(f"{name}, to {way}: time", many[time], once[time], 3)
        yield ratio(f"{name}, to {way}: memory", many[peak] / 1e6, once[peak] / 1e6, 3, unit="MB")


def report(data: Data) -> str:
    return f"{peers.report(data)}\n\n{ratio_table(data['ratios'])}"
