"""What the parts that compare us with peers share: `ctcomp bench` on a few inputs."""

import re
import shutil
import subprocess
from dataclasses import asdict

from benchmarks.harness import Harness
from benchmarks.markdown import Data, escape, megabytes, paragraphs, table
from ctcomp.bench import table as comparison_table
from ctcomp.bench.comparison import Comparison, Result
from ctcomp.bench.tools import choose

# Each of these makes the program print its version. SPRING and fqzcomp5 have none to print.
VERSION_FLAGS = {
    **dict.fromkeys(["gzip", "xz", "zstd", "ennaf"], "-V"),
    **dict.fromkeys(["bzip2", "zpaq", "GeCo3", "JARVIS3", "mbgc", "colord"], "-h"),
    "agc": "create",
}
SAID_IN_METHOD = comparison_table.BARE_BASES_MARK, comparison_table.JOINED_NOTE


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
    versions = ", ".join(f"{program} {version}" for program, version in data["versions"].items())
    return paragraphs(*map(section, comparisons(data).values()), versions and f"Versions: {versions}.")


def section(comparison: Comparison) -> str:
    rows = (_row(result) for result in comparison.results if result.ran_both_ways)
    notes = (note for note in comparison_table.notes(comparison) if not note.startswith(SAID_IN_METHOD))
    return paragraphs(
        f"**{comparison_table.title(comparison)}**",
        table(["tool", "bytes", "seconds", "MB"], rows),
        "\n".join(f"- {escape(note)}" for note in notes),
    )


def _row(result: Result) -> list[str]:
    return [
        comparison_table.label(result),
        f"{result.archive_bytes:,}",
        f"{result.compress_seconds:.2f}/{result.decompress_seconds:.2f}",
        "/".join(megabytes(peak or 0) for peak in (result.compress_peak_bytes, result.decompress_peak_bytes)),
    ]
