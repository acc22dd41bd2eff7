"""A collection that is appended to, and is asked for many regions or for its last member."""

import random
import shutil
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import ctcomp
from benchmarks.harness import Harness
from benchmarks.markdown import Data, paragraphs, ratio, ratio_table, table
from ctcomp.bench.processes import Command, ProgramError
from ctcomp.bench.tool import ARCHIVE, LIST, Tool, line
from ctcomp.bench.tools import CTCOMP, QUICK, choose
from ctcomp.bench.workplace import lay_out

SMALL, LARGE = "salmonella10", "klebsiella37"
REGIONS, REGION_LENGTH = 200, 1000
APPENDING, LAST, GROWN = ["ctcomp-0", "ctcomp-6", "MBGC-m3", "AGC"], "last.fa", "grown"
# For each family, its command and the file that it leaves.
APPENDS = {
    "ctcomp": (Command((*CTCOMP, "-T1", "--append", "--tar", "-o", ARCHIVE, LAST)), ARCHIVE),
    "MBGC": (line(f"mbgc a -t1 -I {LIST} {ARCHIVE} {GROWN}", True), GROWN),
    "AGC": (line(f"agc append -t 1 -o {GROWN} {ARCHIVE} {LAST}", True), GROWN),
}


def measure(harness: Harness) -> Data:
    ratios = [_one_at_a_time(harness, level) for level in (0, 6) if harness.has(SMALL)]
    if not harness.has(LARGE):
        return {"appends": {}, "ratios": ratios}
    ratios += _parts(harness, harness.archive(LARGE, QUICK))
    return {"appends": dict(_appends(harness)), "ratios": ratios}


def _one_at_a_time(harness: Harness, level: int) -> Data:
    files, folder = harness.specimen(SMALL).files, harness.scratch.new_folder()
    ctcomp.compress_tar(files, folder / "at once", preset=level)
    for file in files:
        ctcomp.append_tar(file, folder / "grown", preset=level)
    grown, at_once = ((folder / name).stat().st_size for name in ("grown", "at once"))
    return ratio(f"{SMALL} at -{level}: appended singly, against at once", grown, at_once, "bytes")


def _appends(harness: Harness) -> Iterator[tuple[str, Data]]:
    for tool in choose(APPENDING):
        if tool.missing_programs():
            harness.skipped.add(f"{tool.family}, which is not installed")
            continue
        try:
            yield tool.name, _append_last(harness, tool)
        except ProgramError as error:
            if tool.family == "ctcomp":
                raise
            harness.skipped.add(f"{tool.family}, which failed ({error})")


def _append_last(harness: Harness, tool: Tool) -> Data:
    specimen, folder = harness.specimen(LARGE), harness.scratch.new_folder()
    others = replace(specimen, files=specimen.files[:-1])
    tool, (append, grown) = tool.fitted_to(others), APPENDS[tool.family]
    lay_out(tool, others, folder)
    harness.scratch.run(tool.compress, folder)
    before = (folder / ARCHIVE).stat().st_size
    shutil.copy2(specimen.files[-1], folder / LAST)
    (folder / LIST).write_text(f"{LAST}\n")
    seconds = harness.scratch.run(append, folder).seconds
    after = (folder / grown).stat().st_size
    shutil.rmtree(folder)
    return {"seconds": seconds, "added_bytes": after - before, "archive_bytes": after}


def _parts(harness: Harness, archive: Path) -> Iterator[Data]:
    rng, records = random.Random(0), list(ctcomp.list_records(archive))
    counts = Counter(record.name for record in records)
    long = [record for record in records if record.length > REGION_LENGTH and counts[record.name] == 1]
    chosen = rng.choices(long, [record.length for record in long], k=REGIONS)
    starts = [rng.randrange(1, record.length - REGION_LENGTH + 1) for record in chosen]
    regions = [
        f"{one.name}:{start}-{start + REGION_LENGTH - 1}" for one, start in zip(chosen, starts, strict=True)
    ]
    extract = *CTCOMP, "extract", "-T1", archive
    many, last, whole = harness.in_turns(
        [*extract, *regions],
        [*extract, "--member", ctcomp.list_members(archive)[-1].name],
        [*CTCOMP, "-T1", "-dc", archive],
    )
    yield ratio(f"{LARGE} at -0: {REGIONS} regions, against all", many, whole)
    yield ratio(f"{LARGE} at -0: the last member, against all", last, whole)


def report(data: Data) -> str:
    rows = [
        [tool, f"{row['seconds']:.2f}", f"{row['added_bytes']:,}", f"{row['archive_bytes']:,}"]
        for tool, row in data["appends"].items()
    ]
    appends = table([f"appending the last of {LARGE}", "s", "bytes added", "bytes in all"], rows)
    return paragraphs(appends if rows else "", ratio_table(data["ratios"]))
