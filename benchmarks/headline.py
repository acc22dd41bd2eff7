"""The README's table: one input for each of the three jobs, and whole-genome reads."""

from benchmarks import peers
from benchmarks.markdown import Data, escape, paragraphs, table
from benchmarks.packed import CONTENT_MARK, CONTENT_NOTE
from ctcomp.bench.comparison import Comparison, Result
from ctcomp.bench.specialists import SPECIALISTS
from ctcomp.bench.table import BARE_BASES_MARK, BARE_BASES_NOTE, label

# For each part, its input and what to call that.
JOBS = {
    "packed": ("airway", "A folder of .fastq.gz: human RNA-seq"),
    "collections": ("salmonella10", "A collection: 10 Salmonella"),
    "genomes": ("ecoli", "A genome: E. coli"),
    "whole_genome": ("deep", "Whole-genome reads, made up"),
}
# Each row shows the smallest archive of the tools whose names start so.
ROWS = {
    "ctcomp -6": ("ctcomp -6",),
    "ctcomp -0": ("ctcomp -0",),
    "Smallest specialist": tuple(tool.name for tool in SPECIALISTS),
    "xz": ("xz ",),
    "gzip -6": ("gzip -6",),
}
NOTES = {CONTENT_MARK: CONTENT_NOTE, BARE_BASES_MARK: BARE_BASES_NOTE}


def comparisons(results: dict[str, Data]) -> dict[str, Comparison]:
    """Of the jobs that have been measured, by their titles."""
    found = {part: peers.comparisons(results[part]["data"]) for part in JOBS if part in results}
    return {title: found[part][name] for part, (name, title) in JOBS.items() if name in found.get(part, {})}


def report(jobs: dict[str, Comparison]) -> str:
    headings = ["Size; seconds to compress / decompress"]
    headings += [
        f"{title}, {job.original_bytes / 1e6:,.1f} MB" + " unpacked" * bool(job.unpacked_from)
        for title, job in jobs.items()
    ]
    text = table(headings, ([row, *(_cell(job, row) for job in jobs.values())] for row in ROWS))
    return paragraphs(
        text, escape("; ".join(f"{mark} {note}" for mark, note in NOTES.items() if mark in text))
    )


def _cell(job: Comparison, row: str) -> str:
    ran = [result for result in job.results if result.tool.startswith(ROWS[row]) and result.ran_both_ways]
    if not ran:
        return "not run"
    smallest = min(ran, key=lambda result: result.archive_bytes or 0)
    return f"{label(smallest)}: " * (smallest.tool != row) + _figures(smallest)


def _figures(result: Result) -> str:
    times = f"{result.compress_seconds:.1f} / {result.decompress_seconds:.2f}"
    return f"{(result.archive_bytes or 0) / 1e6:.2f} MB; {times}" + " (not byte for byte)" * (
        result.status != "ok"
    )
