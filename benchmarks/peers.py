"""`ctcomp bench` on two genomes: the headline table and the plot."""

import re
import shutil
import subprocess
from dataclasses import asdict

from benchmarks.markdown import Data, escape, table
from benchmarks.rig import Rig
from ctcomp.bench import table as comparison_table
from ctcomp.bench.comparison import Comparison, Result
from ctcomp.bench.tools import TOOLS

# For each file, the peers that would take a minute or more on it.
SLOW = {"ecoli": [], "fly2R": ["zpaq -m5", "GeCo3 -l5", "zstd -19"]}
NOT_RUN = ["not run", "", ""]
VERSION_FLAGS = {
    "gzip": "-V",
    "xz": "-V",
    "bzip2": "-h",
    "zstd": "-V",
    "zpaq": "-h",
    "ennaf": "-V",
    "GeCo3": "-h",
    "JARVIS3": "-h",
}


def measure(rig: Rig) -> Data:
    data = {}
    for name, slow in SLOW.items():
        tools = [tool for tool in TOOLS if rig.slow_peers or not (tool.on_request or tool.name in slow)]
        data[name] = asdict(Comparison.of(rig.specimen(name), rig.side_by_side(name, tools)))
    versions = {program: _version(program) for program in VERSION_FLAGS if shutil.which(program)}
    return {"files": data, "versions": versions}


def _version(program: str) -> str:
    done = subprocess.run([program, VERSION_FLAGS[program]], stdin=subprocess.DEVNULL, capture_output=True)
    found = re.search(rb"\d+(\.\d+)+", done.stdout + done.stderr)
    return found[0].decode() if found else "(unknown)"


def comparisons(data: Data) -> list[Comparison]:
    return [
        Comparison(**facts | {"results": [Result(**result) for result in facts["results"]]})
        for facts in data["files"].values()
    ]


def report(data: Data) -> str:
    sections = []
    for comparison in comparisons(data):
        headings, *rows = comparison_table.rows(comparison)
        sections += [f"**{comparison_table.title(comparison)}**", table(headings, rows)]
        sections += map(escape, comparison_table.notes(comparison))
    versions = ", ".join(f"{program} {version}" for program, version in data["versions"].items())
    return "\n\n".join([*sections, f"Versions: {versions}."])


def headline(data: Data) -> str:
    """Each file's size and times."""
    found = comparisons(data)
    headings, cells = ["tool"], []
    for comparison in found:
        headings += [f"{comparison.file}, bytes", "s to compress", "s to decompress"]
        cells.append({row[0]: _brief(row) for row in comparison_table.rows(comparison)[1:]})
    tools = dict.fromkeys(tool for file in cells for tool in file)
    rows = ([tool, *(cell for file in cells for cell in file.get(tool, NOT_RUN))] for tool in tools)
    text = table(headings, rows)
    if any(tool.endswith(comparison_table.BARE_BASES_MARK) for tool in tools):
        text += "\n\n" + escape(f"{comparison_table.BARE_BASES_MARK} {comparison_table.BARE_BASES_NOTE}")
    return text


def _brief(row: list[str]) -> list[str]:
    _, size, _, compress, decompress, *_, verdict = row
    return [size if verdict == "ok" else f"{size} (round trip {verdict.lower()})", compress, decompress]
