"""A collection that is appended to, and is asked for many regions or for its last member."""

import random
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import ctcomp
from benchmarks.harness import Harness
from benchmarks.markdown import Data, ratio, ratio_table
from ctcomp.bench.tools import CTCOMP

SMALL, LARGE = "salmonella10", "klebsiella37"
REGIONS, REGION_LENGTH = 200, 1000
ASKING = """
import sys, ctcomp
with ctcomp.Archive(sys.argv[1], threads=1) as archive:
    for line in open(sys.argv[2]):
        region, member = line.split()
        archive.read_region(region, member=member)
"""


def measure(harness: Harness) -> Data:
    ratios = [_one_at_a_time(harness, level) for level in (0, 6) if harness.has(SMALL)]
    if harness.has(LARGE):
        files = harness.specimen(LARGE).files
        whole = harness.written(*CTCOMP, "-0c", "--tar", *files)
        ratios += [_append_last(harness), *_regions(harness, whole), *_last_member(harness, whole)]
    return {"ratios": ratios}


def _one_at_a_time(harness: Harness, level: int) -> Data:
    files, folder = harness.specimen(SMALL).files, harness.scratch.new_folder()
    ctcomp.compress_tar(files, folder / "at once", preset=level)
    for file in files:
        ctcomp.append_tar(file, folder / "grown", preset=level)
    grown, at_once = ((folder / name).stat().st_size for name in ("grown", "at once"))
    return ratio(
        f"{SMALL} at -{level}: appended one at a time, against all at once",
        grown,
        at_once,
        1.02,
        unit="bytes",
    )


def _append_last(harness: Harness) -> Data:
    *others, last = files = harness.specimen(LARGE).files
    before, one = harness.written(*CTCOMP, "-0c", "--tar", *others), (*CTCOMP, "-T1")
    grown = before.with_name("grown")
    appending, decoding, compressing = harness.in_turns(
        [
            "sh",
            "-c",
            'cp "$0" "$1"; shift; "$@"',
            before,
            grown,
            *one,
            "--append",
            "--tar",
            "-o",
            grown,
            last,
        ],
        [*one, "-dc", before],
        [*one, "-0c", "--tar", *files],
    )
    what = f"{LARGE} at -0: appending the last, against decoding the others and 0.3 of compressing all"
    return ratio(what, appending, decoding + 0.3 * compressing, 1)


def _regions(harness: Harness, archive: Path) -> Iterator[Data]:
    rng, records = random.Random(0), list(ctcomp.list_records(archive))
    counts = Counter(record.name for record in records)
    long = [record for record in records if record.length > REGION_LENGTH and counts[record.name] == 1]
    chosen = rng.choices(long, [record.length for record in long], k=REGIONS)
    starts = [rng.randrange(1, record.length - REGION_LENGTH + 1) for record in chosen]
    regions = [
        f"{one.name}:{start}-{start + REGION_LENGTH - 1}" for one, start in zip(chosen, starts, strict=True)
    ]
    asked = archive.with_name("asked")
    asked.write_text("".join(f"{region} {one.member}\n" for region, one in zip(regions, chosen, strict=True)))
    library, command, whole = harness.in_turns(
        [sys.executable, "-c", ASKING, archive, asked],
        [*CTCOMP, "extract", "-T1", archive, *regions],
        [*CTCOMP, "-T1", "-dc", archive],
    )
    for how, seconds in ("one `Archive`", library), ("one command", command):
        yield ratio(
            f"{LARGE} at -0: {REGIONS} regions through {how}, against decoding all", seconds, whole, 3
        )


def _last_member(harness: Harness, archive: Path) -> Iterator[Data]:
    asking = "extract", "-T1", "--member", ctcomp.list_members(archive)[-1].name
    lines: list[list[object]] = [[*CTCOMP, *asking, archive], [*CTCOMP, "-T1", "-dc", archive]]
    if release := harness.release_tool(0):
        start = release.compress.words[: release.compress.words.index("-T1")]
        lines.append(
            [*start, *asking, harness.written(*start, "-0c", "--tar", *harness.specimen(LARGE).files)]
        )
    last, whole, *before = harness.in_turns(*lines, repeats=5)
    yield ratio(f"{LARGE} at -0: the last member, against all", last, whole, None)
    for seconds in before:
        yield ratio(
            f"{LARGE} at -0: the last member, against ctcomp 1.0", last, seconds, 0.5, aim=0.1, ours=True
        )


def report(data: Data) -> str:
    return ratio_table(data["ratios"])


def limits(data: Data) -> list[Data]:
    return list(data["ratios"])
