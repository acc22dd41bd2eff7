"""Rewrites the marked tables of the docs, and the plot, from the saved results."""

import re
from pathlib import Path

import click

from benchmarks import peers
from benchmarks.markdown import Data
from benchmarks.parts import PARTS, ROOT, load
from ctcomp.bench.plot import plot_comparisons

PAGE, README, FIGURE = (
    Path("docs/benchmarks.md"),
    Path("README.md"),
    Path("docs/figures/size_against_time.png"),
)
INSTRUCTION_SETS = {"avx512": "AVX-512", "avx2": "AVX2", "portable": "portable vectors"}


def write_report(root: Path) -> None:
    """A part that has no results keeps its table."""
    results = load(root)
    for part, facts in results.items():
        fill(root / PAGE, part, f"{PARTS[part].report(facts['data'])}\n\n{_caption(facts)}")
    if "peers" in results:
        facts = results["peers"]
        fill(root / README, "headline", f"{peers.headline(facts['data'])}\n\n{_caption(facts)}")
        (root / FIGURE).parent.mkdir(parents=True, exist_ok=True)
        (root / FIGURE).write_bytes(plot_comparisons(peers.comparisons(facts["data"]), "png"))


def fill(page: Path, marker: str, text: str) -> None:
    start, end = f"<!-- {marker} -->", f"<!-- /{marker} -->"
    old = page.read_text("utf-8") if page.exists() else ""
    new, count = re.subn(f"{start}.*?{end}", lambda _: f"{start}\n{text}\n{end}", old, flags=re.DOTALL)
    if count:
        page.write_text(new, "utf-8")
    else:
        click.echo(f"{page} has no {start} ... {end}, so that table is not written", err=True)


def _caption(facts: Data) -> str:
    cores = facts["cores"]
    machine = f"{facts['cpu']}, {cores} core{'s' * (cores > 1)}, {INSTRUCTION_SETS[facts['instruction_set']]}"
    sentences = [f"Measured on {facts['date']}: {machine}, Python {facts['python']}."]
    sentences += [f"Left out: {what}." for what in facts["skipped"]]
    sentences += ["**These are stand-in inputs, not the files of the manifest.**"] * facts["stand_ins"]
    return " ".join(sentences)


if __name__ == "__main__":
    write_report(ROOT)
