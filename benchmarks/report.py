"""Rewrites the marked tables of the docs, the plot and the page of limits, from the saved results."""

import re
from pathlib import Path

import click

from benchmarks import headline
from benchmarks.markdown import Data, limit_table
from benchmarks.parts import PARTS, RESULTS, ROOT, load
from ctcomp.bench.plot import plot_comparisons

PAGE, README, LIMITS = Path("docs/benchmarks.md"), Path("README.md"), RESULTS / "limits.md"
FIGURE = Path("docs/figures/size_against_time.png")
INSTRUCTION_SETS = {"avx512": "AVX-512", "avx2": "AVX2 without AVX-512", "portable": "portable vectors"}
ABOUT_LIMITS = """# Limits

What the project requires of itself, beside what was last measured. An aim is a harder limit that it hopes
for. "The release" is that of format version 1. A ratio of times within a fifth of its limit may fall on
either side in another run. `python -m benchmarks.report` writes this page, and
[the benchmarks](../../docs/benchmarks.md) have the method."""


def write_report(root: Path) -> None:
    """A part that has no results keeps its table."""
    results, limits = load(root), [ABOUT_LIMITS]
    for part, facts in results.items():
        if text := PARTS[part].report(facts["data"]):
            fill(root / PAGE, part, f"{text}\n\n{_caption(facts)}")
        if rows := list(PARTS[part].limits(facts["data"])):
            limits += [f"## {part}", limit_table(rows), _caption(facts)]
    if results:
        (root / LIMITS).write_text("\n\n".join(limits) + "\n", "utf-8")
    if jobs := headline.comparisons(results):
        captions = dict.fromkeys(
            _caption(results[part] | {"skipped": []}) for part in headline.JOBS if part in results
        )
        fill(root / README, "headline", "\n\n".join([headline.report(jobs), *captions]))
        (root / FIGURE).parent.mkdir(parents=True, exist_ok=True)
        (root / FIGURE).write_bytes(plot_comparisons(list(jobs.values()), "png"))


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
    sentences = [
        f"Measured on {facts['date']} with ctcomp {facts['ctcomp']}: {machine}, Python {facts['python']}."
    ]
    sentences += [f"Left out: {what}." for what in facts["skipped"]]
    sentences += ["**These are stand-in inputs, not the files of the manifest.**"] * facts["stand_ins"]
    return " ".join(sentences)


if __name__ == "__main__":
    write_report(ROOT)
