"""The README's table: one input for each of the three jobs."""

from benchmarks import peers
from benchmarks.markdown import Data, escape, table
from ctcomp.bench.comparison import Comparison, Result
from ctcomp.bench.specialists import SPECIALISTS
from ctcomp.bench.table import BARE_BASES_MARK, BARE_BASES_NOTE, label

# For each part, its input and what to call that.
JOBS = {
    "genomes": ("ecoli", "One genome: E. coli"),
    "collections": ("salmonella10", "A collection: 10 Salmonella"),
    "reads": ("airway", "A pair: human RNA-seq"),
}
SPECIALIST = "Smallest specialist"
ROWS = ["ctcomp -6", "ctcomp -0", SPECIALIST, "xz -9", "gzip -6"]


def comparisons(results: dict[str, Data]) -> dict[str, Comparison]:
    """Of the jobs that have been measured, by their titles."""
    found = {part: peers.comparisons(results[part]["data"]) for part in JOBS if part in results}
    return {title: found[part][name] for part, (name, title) in JOBS.items() if name in found.get(part, {})}


def report(jobs: dict[str, Comparison]) -> str:
    headings = ["Size; seconds to compress / decompress"]
    headings += [f"{title}, {job.original_bytes / 1e6:.1f} MB" for title, job in jobs.items()]
    text = table(headings, ([row, *(_cell(job, row) for job in jobs.values())] for row in ROWS))
    return text + f"\n\n{escape(f'{BARE_BASES_MARK} {BARE_BASES_NOTE}')}" * (BARE_BASES_MARK in text)


def _cell(job: Comparison, row: str) -> str:
    names = {tool.name for tool in SPECIALISTS} if row == SPECIALIST else {row}
    ran = [result for result in job.results if result.tool in names and result.ran_both_ways]
    if not ran:
        return "not run"
    smallest = min(ran, key=lambda result: result.archive_bytes or 0)
    return f"{label(smallest)}: " * (row == SPECIALIST) + _figures(smallest)


def _figures(result: Result) -> str:
    times = f"{result.compress_seconds:.1f} / {result.decompress_seconds:.2f}"
    return f"{(result.archive_bytes or 0) / 1e6:.2f} MB; {times}" + " (not byte for byte)" * (
        result.status != "ok"
    )
