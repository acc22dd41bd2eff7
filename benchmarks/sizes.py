"""Sizes of many files, at the presets that have trees."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from benchmarks.harness import RANDOM, Harness
from benchmarks.markdown import Data, table
from corpora.manifest import CALGARY, MANIFEST
from ctcomp.bench.tool import Tool
from ctcomp.bench.tools import BEST, DEFAULT, FAST, choose

PRESETS = [FAST, DEFAULT, BEST]
LEVELS = [tool.setting for tool in PRESETS]
ALL_CALGARY, GIVEN_REFERENCE = "Calgary, file by file", "ecoli_dh1 given ecoli"
HELD_OUT = {entry.name for entry in MANIFEST if entry.held_out}
ELSEWHERE = {"hiv_1", "hiv_2", "pacbio", "aligned16s", "maf", "genbank"}  # other parts have their sizes
AT_ONCE = 2  # sizes do not depend on the load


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
    result = harness.round_trip(name, tool)
    return {"archive_bytes": result.archive_bytes}


def _gzip_size(harness: Harness, name: str) -> int:
    (gzip,) = choose(["gzip"])
    return harness.compress(harness.specimen(name).path, gzip)[0]


def report(data: Data) -> str:
    rows = _with_total(data)
    return table(["file", "bytes", "gzip -6", *LEVELS], map(_size_row, rows, rows.values()))


def _with_total(data: Data) -> Data:
    rows = {name: row for name, row in data.items() if name not in CALGARY}
    return rows | ({ALL_CALGARY: _total([data[name] for name in CALGARY])} if CALGARY[0] in data else {})


def _total(rows: list[Data]) -> Data:
    total: Data = {key: sum(row[key] for row in rows) for key in ("original_bytes", "gzip_bytes")}
    for level in LEVELS:
        size = sum(row[level]["archive_bytes"] for row in rows)
        total[level] = {"archive_bytes": size}
    return total


def _size_row(name: str, row: Data) -> list[str]:
    sizes = [row["original_bytes"], row["gzip_bytes"], *(row[level]["archive_bytes"] for level in LEVELS)]
    label = name + " (held out)" * (name in HELD_OUT)
    return [label, *(f"{size:,}" if size else "" for size in sizes)]
