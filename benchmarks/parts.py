"""The parts of the benchmarks, and the files that hold their results."""

import json
import platform
import re
from datetime import date
from pathlib import Path
from typing import Protocol

from benchmarks import (
    alignments,
    components,
    damage,
    genomes,
    growth,
    long,
    long_reads,
    packed,
    quick,
    reads,
    reference,
    relatives,
    scaling,
    sizes,
    tars,
    threads,
    whole_genome,
)
from benchmarks.harness import Harness
from benchmarks.markdown import Data
from ctcomp import __version__
from ctcomp.jobs.machine import usable_cores
from ctcomp.kernel.simd import chosen_form

ROOT = Path(__file__).parents[1]
RESULTS = Path("benchmarks/results")


class Part(Protocol):
    def measure(self, harness: Harness) -> Data: ...

    def report(self, data: Data) -> str: ...


# In running order, the most important first. `sizes` runs two jobs at a time, and later parts reuse the times
# of earlier ones, so it must be last.
PARTS: dict[str, Part] = {
    "whole_genome": whole_genome,
    "packed": packed,
    "reads": reads,
    "long_reads": long_reads,
    "collections": relatives,
    "genomes": genomes,
    "growth": growth,
    "damage": damage,
    "quick": quick,
    "threads": threads,
    "tars": tars,
    "alignments": alignments,
    "scaling": scaling,
    "reference": reference,
    "long": long,
    "components": components,
    "sizes": sizes,
}


def save(root: Path, part: str, data: Data, skipped: list[str], stand_ins: bool) -> None:
    facts = {
        "date": date.today().isoformat(),
        "cpu": _cpu_model(),
        "cores": usable_cores(),
        "instruction_set": chosen_form(),
        "python": platform.python_version(),
        "ctcomp": __version__,
        "stand_ins": stand_ins,
        "skipped": skipped,
        "data": data,
    }
    (root / RESULTS).mkdir(parents=True, exist_ok=True)
    (root / RESULTS / f"{part}.json").write_text(json.dumps(facts, indent=1) + "\n")


def load(root: Path) -> dict[str, Data]:
    paths = {part: root / RESULTS / f"{part}.json" for part in PARTS}
    return {part: json.loads(path.read_bytes()) for part, path in paths.items() if path.exists()}


def _cpu_model() -> str:
    listing = Path("/proc/cpuinfo")
    facts = dict(re.findall(r"(.*?)\s*: (.*)", listing.read_text() if listing.exists() else ""))
    if "model name" not in facts:
        return platform.processor() or platform.machine()
    # A virtual machine may give one name to several generations.
    return f"{facts['model name']} (family {facts.get('cpu family')}, model {facts.get('model')})"
