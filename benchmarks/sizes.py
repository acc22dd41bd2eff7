"""Sizes and peak memory of many files, at the presets that have trees."""

import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from pathlib import Path

from benchmarks.harness import RANDOM, Harness
from benchmarks.markdown import Data, megabytes, ratio, table
from benchmarks.targets import TARGETS, size_limits
from corpora.manifest import CALGARY, MANIFEST
from ctcomp.bench.tool import Tool
from ctcomp.bench.tools import BEST, CTCOMP, DEFAULT, FAST, choose

PRESETS = [FAST, DEFAULT, BEST]
LEVELS = [tool.setting for tool in PRESETS]
ALL_CALGARY, GIVEN_REFERENCE = "Calgary, file by file", "ecoli_dh1 given ecoli"
HELD_OUT = {entry.name for entry in MANIFEST if entry.held_out}
ELSEWHERE = {"hiv_1", "hiv_2", "pacbio", "aligned16s", "maf", "genbank"}  # other parts have their sizes
PEAKS = ("compress_peak_bytes", "decompress_peak_bytes")
AT_ONCE = 2  # sizes and memory do not depend on the load


def measure(harness: Harness) -> Data:
    names = [entry.name for entry in MANIFEST if entry.package and entry.name not in ELSEWHERE] + [RANDOM]
    calgary = CALGARY if harness.has_calgary() else []
    longest_first = sorted(names + calgary, key=lambda name: -harness.specimen(name).size)
    reference = harness.specimen("ecoli").path
    jobs = [(name, name, tool) for name in longest_first for tool in reversed(PRESETS)]
    jobs += [(GIVEN_REFERENCE, "ecoli_dh1", _given(tool, reference)) for tool in PRESETS]
    with ThreadPoolExecutor(AT_ONCE) as pool:
        found = list(pool.map(lambda job: _measure_one(harness, *job[1:]), jobs))
        gzipped = list(pool.map(lambda name: _gzip_size(harness, name), longest_first))
    rows: Data = {name: {"gzip_bytes": None} for name in [*names, GIVEN_REFERENCE, *calgary]}
    for (row, name, tool), result in zip(jobs, found, strict=True):
        rows[row] |= {"original_bytes": harness.specimen(name).size, tool.setting.split()[0]: result}
    for name, size in zip(longest_first, gzipped, strict=True):
        rows[name]["gzip_bytes"] = size
    return rows


def _given(tool: Tool, reference: Path) -> Tool:
    compress, decompress = (
        one.followed_by("--ref", str(reference)) for one in (tool.compress, tool.decompress)
    )
    return replace(tool, setting=f"{tool.setting} --ref", compress=compress, decompress=decompress)


def _measure_one(harness: Harness, name: str, tool: Tool) -> Data:
    result = asdict(harness.round_trip(name, tool))
    facts, _ = harness.output(*CTCOMP, "info", "--json", str(harness.archive(name, tool)))
    kept = ["archive_bytes", "bits_per_unit", *PEAKS]
    return {key: result[key] for key in kept} | {"memory_bytes": json.loads(facts)["memory_bytes"]}


def _gzip_size(harness: Harness, name: str) -> int:
    (gzip,) = choose(["gzip"])
    return harness.compress(harness.specimen(name).path, gzip)[0]


def report(data: Data) -> str:
    rows = _with_total(data)
    sizes = table(["file", "bytes", "gzip -6", *LEVELS, "bits at -6"], map(_size_row, rows, rows.values()))
    memory = table(["file", *LEVELS], (_memory_row(name, data[name]) for name in rows if name in data))
    return f"{sizes}\n\nPeak MB: compressing / decompressing / what `ctcomp info` foretells.\n\n{memory}"


def limits(data: Data) -> Iterator[Data]:
    for name, row in _with_total(data).items():
        yield from size_limits(name, {level: row[level]["archive_bytes"] for level in LEVELS})
        for level, most in TARGETS["peak_bytes"].get(name, {}).items():
            peak = max(row[level][key] for key in PEAKS)
            yield ratio(f"{name} at {level}: peak memory", peak / 1e6, most / 1e6, 1, unit="MB")
    foretold = [
        (f"{name} at {level}", row[level]["memory_bytes"] / 1e6, row[level][PEAKS[1]] / 1e6)
        for name, row in data.items()
        for level in LEVELS
    ]
    for choice, sign in (max, 1), (min, -1):
        case, told, taken = choice(foretold, key=lambda one: one[1] / one[2])
        what, limit = f"foretold memory at its furthest, {case}", 1 + sign * TARGETS["memory_bytes_error"]
        yield ratio(what, told, taken, limit, unit="MB", at_least=sign < 0)


def _with_total(data: Data) -> Data:
    rows = {name: row for name, row in data.items() if name not in CALGARY}
    return rows | ({ALL_CALGARY: _total([data[name] for name in CALGARY])} if CALGARY[0] in data else {})


def _total(rows: list[Data]) -> Data:
    total: Data = {key: sum(row[key] for row in rows) for key in ("original_bytes", "gzip_bytes")}
    for level in LEVELS:
        size = sum(row[level]["archive_bytes"] for row in rows)
        total[level] = {"archive_bytes": size, "bits_per_unit": 8 * size / total["original_bytes"]}
    return total


def _size_row(name: str, row: Data) -> list[str]:
    sizes = [row["original_bytes"], row["gzip_bytes"], *(row[level]["archive_bytes"] for level in LEVELS)]
    label = name + " (held out)" * (name in HELD_OUT)
    return [label, *(f"{size:,}" if size else "" for size in sizes), f"{row['-6']['bits_per_unit']:.4f}"]


def _memory_row(name: str, row: Data) -> list[str]:
    return [
        name,
        *(" / ".join(megabytes(row[level][key]) for key in (*PEAKS, "memory_bytes")) for level in LEVELS),
    ]
