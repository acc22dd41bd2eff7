"""Rewrites the marked tables of the docs, and the plot, from the saved results."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import click

from benchmarks import headline
from benchmarks.markdown import Data
from benchmarks.packed import CONTENT_MARK
from benchmarks.parts import PARTS, ROOT, load
from ctcomp.bench.comparison import Comparison
from ctcomp.bench.plot import plot_comparisons

PAGE, README = Path("docs/benchmarks.md"), Path("README.md")
FIGURE = Path("docs/figures/size_against_time.png")
INSTRUCTION_SETS = {"avx512": "AVX-512", "avx2": "AVX2 without AVX-512", "portable": "portable vectors"}


def write_report(root: Path) -> None:
    """A part that has no results keeps its table."""
    if not (results := load(root)):
        return
    [(usual, _)] = Counter(map(_machine, results.values())).most_common(1)
    fill(root / PAGE, "machine", f"Unless a caption says otherwise: {', '.join(usual)}.")
    for part, facts in results.items():
        fill(root / PAGE, part, f"{PARTS[part].report(facts['data'])}\n\n{_caption(facts, usual)}")
    if jobs := headline.comparisons(results):
        fill(root / README, "headline", f"{headline.report(jobs)}\n\n{_headline_caption(results)}")
        (root / FIGURE).parent.mkdir(parents=True, exist_ok=True)
        (root / FIGURE).write_bytes(plot_comparisons([_with_note(job) for job in jobs.values()], "png"))


def _with_note(job: Comparison) -> Comparison:
    is_marked = any(CONTENT_MARK in result.tool for result in job.results)
    return replace(job, file=f"{job.file} ({CONTENT_MARK} content only)") if is_marked else job


def fill(page: Path, marker: str, text: str) -> None:
    start, end = f"<!-- {marker} -->", f"<!-- /{marker} -->"
    old = page.read_text("utf-8") if page.exists() else ""
    new, count = re.subn(f"{start}.*?{end}", lambda _: f"{start}\n{text}\n{end}", old, flags=re.DOTALL)
    if count:
        page.write_text(new, "utf-8")
    else:
        click.echo(f"{page} has no {start} ... {end}, so that table is not written", err=True)


def _machine(facts: Data) -> tuple[str, ...]:
    cores = facts["cores"]
    hardware = facts["cpu"], f"{cores} core{'s' * (cores > 1)}", INSTRUCTION_SETS[facts["instruction_set"]]
    return f"ctcomp {facts['ctcomp']}", *hardware, f"Python {facts['python']}"


def _headline_caption(results: dict[str, Data]) -> str:
    """That of the first column; and of each other that differs from it, by its title."""
    runs: dict[str, Data] = {
        title: results[part] | {"skipped": []}
        for part, (_, title) in headline.JOBS.items()
        if part in results
    }
    first = next(iter(runs.values()))
    others = {title: run for title, run in runs.items() if _caption(run) != _caption(first)}
    notes = (
        _caption(run, _machine(first)).replace("Measured", f'"{title.partition(":")[0]}" was measured')
        for title, run in others.items()
    )
    return " ".join([_caption(first), *notes])


def _caption(facts: Data, usual_machine: tuple[str, ...] = ()) -> str:
    unusual = ", ".join(fact for fact in _machine(facts) if fact not in usual_machine)
    sentences = [f"Measured on {facts['date']}" + f": {unusual}" * bool(unusual) + "."]
    sentences += [f"Left out: {'; '.join(facts['skipped'])}."] if facts["skipped"] else []
    sentences += ["**These are stand-in inputs, not the files of the manifest.**"] * facts["stand_ins"]
    return " ".join(sentences)


if __name__ == "__main__":
    write_report(ROOT)
