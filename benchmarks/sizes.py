"""Every file at the three presets: sizes against their targets, and peak memory."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from pathlib import Path

from benchmarks.markdown import Data, megabytes, table
from benchmarks.rig import RANDOM, Rig
from corpora.manifest import CALGARY, MANIFEST
from ctcomp.bench.processes import Command
from ctcomp.bench.tools import CTCOMP, PRESETS, Tool, choose

TARGETS = json.loads(Path(__file__).with_name("targets.json").read_bytes())
LEVELS = [tool.setting for tool in PRESETS]
ALL_CALGARY, GIVEN_REFERENCE = "Calgary, file by file", "ecoli_dh1 given ecoli"
HELD_OUT = {entry.name for entry in MANIFEST if entry.held_out}
ELSEWHERE = {"hiv_1", "hiv_2", "pacbio", "aligned16s", "maf", "genbank"}  # other parts have their sizes
AT_ONCE = 2  # sizes and memory do not depend on the load


def measure(rig: Rig) -> Data:
    names = [entry.name for entry in MANIFEST if entry.package and entry.name not in ELSEWHERE] + [RANDOM]
    calgary = CALGARY if rig.has_calgary() else []
    longest_first = sorted(names + calgary, key=lambda name: -rig.specimen(name).size)
    reference = rig.specimen("ecoli").path
    jobs = [(name, name, tool) for name in longest_first for tool in reversed(PRESETS)]
    jobs += [(GIVEN_REFERENCE, "ecoli_dh1", _given(tool, reference)) for tool in PRESETS]
    with ThreadPoolExecutor(AT_ONCE) as pool:
        found = list(pool.map(lambda job: _measure_one(rig, *job[1:]), jobs))
        gzipped = list(pool.map(lambda name: _gzip_size(rig, name), longest_first))
    rows: Data = {name: {"gzip_bytes": None} for name in [*names, GIVEN_REFERENCE, *calgary]}
    for (row, name, tool), result in zip(jobs, found, strict=True):
        rows[row] |= {"original_bytes": rig.specimen(name).size, tool.setting.split()[0]: result}
    for name, size in zip(longest_first, gzipped, strict=True):
        rows[name]["gzip_bytes"] = size
    return rows


def _given(tool: Tool, reference: Path) -> Tool:
    def extend(command: Command) -> Command:
        return replace(command, words=(*command.words, "--ref", str(reference)))

    setting = f"{tool.setting} --ref"
    return replace(tool, setting=setting, compress=extend(tool.compress), decompress=extend(tool.decompress))


def _measure_one(rig: Rig, name: str, tool: Tool) -> Data:
    result = asdict(rig.round_trip(name, tool))
    facts, _ = rig.output(*CTCOMP, "info", "--json", str(rig.archive(name, tool)))
    kept = ["archive_bytes", "bits_per_unit", "compress_peak_bytes", "decompress_peak_bytes"]
    return {key: result[key] for key in kept} | {"memory_bytes": json.loads(facts)["memory_bytes"]}


def _gzip_size(rig: Rig, name: str) -> int:
    (gzip,) = choose(["gzip"])
    return rig.compress(rig.specimen(name).path, gzip)[0]


def report(data: Data) -> str:
    rows = {name: row for name, row in data.items() if name not in CALGARY}
    totals = {ALL_CALGARY: _total([data[name] for name in CALGARY])} if CALGARY[0] in data else {}
    sizes = table(
        ["file", "bytes", "gzip -6", *LEVELS, "bits at -6", *(f"target at {level}" for level in LEVELS)],
        (_size_row(name, row) for name, row in (rows | totals).items()),
    )
    memory = table(["file", *LEVELS], (_memory_row(name, row) for name, row in rows.items()))
    return f"{sizes}\n\nPeak MB: compressing / decompressing / what `ctcomp info` foretells.\n\n{memory}"


def _total(rows: list[Data]) -> Data:
    total: Data = {key: sum(row[key] for row in rows) for key in ("original_bytes", "gzip_bytes")}
    for level in LEVELS:
        size = sum(row[level]["archive_bytes"] for row in rows)
        total[level] = {"archive_bytes": size, "bits_per_unit": 8 * size / total["original_bytes"]}
    return total


def _size_row(name: str, row: Data) -> list[str]:
    sizes, targets = {level: row[level]["archive_bytes"] for level in LEVELS}, TARGETS["archive_bytes"]
    return [
        name + " (held out)" * (name in HELD_OUT),
        *(
            f"{size:,}" if size else ""
            for size in [row["original_bytes"], row["gzip_bytes"], *sizes.values()]
        ),
        f"{row['-6']['bits_per_unit']:.4f}",
        *(_against(size, targets.get(name, {}).get(level)) for level, size in sizes.items()),
    ]


def _against(size: int, target: int | None) -> str:
    return f"{target:,} ({size / target - 1:+.2%}{', missed' * (size > target)})" if target else ""


def _memory_row(name: str, row: Data) -> list[str]:
    cells = [name]
    for level in LEVELS:
        sizes = [row[level][key] for key in ("compress_peak_bytes", "decompress_peak_bytes", "memory_bytes")]
        limit = TARGETS["peak_bytes"].get(name, {}).get(level)
        verdict = f" (limit {megabytes(limit)}{', missed' * (max(sizes[:2]) > limit)})" if limit else ""
        error = sizes[2] / sizes[1] - 1
        verdict += f" (foretold {error:+.0%}, missed)" * (abs(error) > TARGETS["memory_bytes_error"])
        cells.append(" / ".join(map(megabytes, sizes)) + verdict)
    return cells
