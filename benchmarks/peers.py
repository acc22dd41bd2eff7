"""What the parts for genomes, collections and reads share: `ctcomp bench` on a few inputs."""

import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import pairwise

from benchmarks.harness import Harness
from benchmarks.markdown import Data, escape, ratio, table
from benchmarks.targets import size_limits
from ctcomp.bench import table as comparison_table
from ctcomp.bench.comparison import Comparison, Result
from ctcomp.bench.tools import PRESETS, choose

# Each of these makes the program print its version. SPRING and fqzcomp5 have none to print.
VERSION_FLAGS = {
    **dict.fromkeys(["gzip", "xz", "zstd", "ennaf"], "-V"),
    **dict.fromkeys(["bzip2", "zpaq", "GeCo3", "JARVIS3", "mbgc", "colord"], "-h"),
    "agc": "create",
}


def measure(harness: Harness, inputs: dict[str, str], slow: dict[str, str], repeated_seconds: float) -> Data:
    """Both give the tools for each input, as `--only` names them. The `slow` ones wait for `--slow-peers`."""
    files, programs = {}, set()
    for name in filter(harness.has, inputs):
        tools = choose(inputs[name].split() + slow.get(name, "").split() * harness.slow_peers)
        files[name] = asdict(
            Comparison.of(harness.specimen(name), harness.side_by_side(name, tools, repeated_seconds))
        )
        programs |= {tool.compress.words[0] for tool in tools}
    versions = {name: _version(name) for name in VERSION_FLAGS if name in programs and shutil.which(name)}
    return {"files": files, "versions": versions}


def _version(program: str) -> str:
    done = subprocess.run([program, VERSION_FLAGS[program]], stdin=subprocess.DEVNULL, capture_output=True)
    found = re.search(rb"\d+(\.\d+)+", done.stdout + done.stderr)
    return found[0].decode() if found else "(unknown)"


def comparisons(data: Data) -> dict[str, Comparison]:
    return {
        name: Comparison(**facts | {"results": [Result(**result) for result in facts["results"]]})
        for name, facts in data["files"].items()
    }


def report(data: Data) -> str:
    sections = []
    for comparison in comparisons(data).values():
        headings, *rows = comparison_table.rows(comparison)
        sections += [f"**{comparison_table.title(comparison)}**", table(headings, rows)]
        sections += ["\n".join(f"- {escape(note)}" for note in comparison_table.notes(comparison))]
    versions = ", ".join(f"{program} {version}" for program, version in data["versions"].items())
    return "\n\n".join([*filter(None, sections), f"Versions: {versions}."])


def limits(data: Data) -> Iterator[Data]:
    for name, comparison in comparisons(data).items():
        results = {result.tool: result for result in comparison.results}
        levels = {tool.setting: results[tool.name] for tool in PRESETS if tool.name in results}
        yield from size_limits(name, {level: result.archive_bytes or 0 for level, result in levels.items()})
        yield from _in_order(name, list(levels.items()))
    yield from data.get("ratios", [])


def _in_order(name: str, levels: Sequence[tuple[str, Result]]) -> Iterator[Data]:
    """Each level must be smaller and slower than the one before. These are the steps that come closest."""
    sizes, times = [], []
    for (lower, quicker), (higher, smaller) in pairwise(levels):
        what = f"{name}, the closest levels: size at {higher} against {lower}"
        sizes.append(ratio(what, smaller.archive_bytes, quicker.archive_bytes, 1, unit="bytes"))
        what = f"{name}, the closest levels: time at {lower} against {higher}"
        times.append(ratio(what, quicker.compress_seconds, smaller.compress_seconds, 1))
    for rows in filter(None, [sizes, times]):
        yield max(rows, key=lambda row: row["measured"] / row["against"])
