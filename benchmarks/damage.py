"""What parity costs and mends, and what one bad sector costs without it."""

import filecmp
import random
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

import ctcomp
from benchmarks.harness import Harness
from benchmarks.markdown import Data, ratio, ratio_table
from ctcomp.bench.tools import CTCOMP, QUICK

SECTOR, LONGEST_BURST, LOST_SHARE = 4096, 1 << 20, 0.005
MEGABYTES, GENOME, READS, TRIALS = 1000, "humanX", "ecoli30", 3


def measure(harness: Harness) -> Data:
    ratios = [*_cost(harness), *_repairs(harness, max(int(harness.scale * MEGABYTES), 1))]
    return {"ratios": [*ratios, *([_lost_reads(harness)] if harness.has(READS) else [])]}


def _cost(harness: Harness) -> Iterator[Data]:
    lines = [[*CTCOMP, "-T1", "-0c", harness.specimen(GENOME).path, *more] for more in (["--parity=2%"], [])]
    archives = [harness.written(*line) for line in lines]
    what, (larger, smaller) = f"{GENOME} at -0: 2% of parity against none", archives
    yield ratio(what, larger.stat().st_size, smaller.stat().st_size, "bytes")
    slower, quicker = harness.in_turns(*lines)
    yield ratio(f"{what}, to compress", slower, quicker)


def _zeroed(archive: Path, starts: Iterable[int], size: int) -> Path:
    damaged = shutil.copyfile(archive, archive.with_name("damaged"))
    with damaged.open("r+b") as file:
        for start in starts:
            file.seek(start)
            file.write(bytes(size))
    return damaged


def _repairs(harness: Harness, megabytes: int) -> Iterator[Data]:
    folder, rng = harness.scratch.new_folder(), random.Random(0)
    with ctcomp.open(archive := folder / "archive", "wb", preset=0, parity=2) as file:
        for _ in range(megabytes):
            file.write(rng.randbytes(10**6))
    size = archive.stat().st_size
    sectors, burst = range(0, size - SECTOR, SECTOR), min(size // 100, LONGEST_BURST)
    for what, starts, length in [
        (f"{LOST_SHARE:.1%} of its sectors", rng.sample(sectors, int(LOST_SHARE * len(sectors))), SECTOR),
        (f"a burst of {burst:,} bytes", [rng.randrange(size - burst)], burst),
    ]:
        line = [*CTCOMP, "repair", "-f", _zeroed(archive, starts, length), "-o", folder / "mended"]
        mending, checking = harness.in_turns(line, [*CTCOMP, "test", archive], repeats=1)
        if not filecmp.cmp(archive, folder / "mended", shallow=False):
            raise click.ClickException(f"{what}: the repaired archive differs")
        yield ratio(f"{megabytes:,} MB of noise: to repair {what}, against `test`", mending, checking)
    shutil.rmtree(folder)


def _lost_reads(harness: Harness) -> Data:
    archive, rng, lost = harness.archive(READS, QUICK), random.Random(0), 0
    info = ctcomp.info(archive)
    pairs, past_contigs = (info.reads or 0) // info.mates, 2 * info.stream_bytes.get("contigs", 0)
    for _ in range(TRIALS):
        start = rng.randrange(min(past_contigs, info.archive_bytes // 2), info.archive_bytes - SECTOR, SECTOR)
        ranges = ctcomp.assess(_zeroed(archive, [start], SECTOR)).lost_reads
        lost = max(lost, sum((last or pairs) - first + 1 for first, last in ranges))
    what = f"{READS}, no parity: lost to a zeroed sector among its reads, worst of {TRIALS}"
    return ratio(what, lost, pairs, "pairs")


def report(data: Data) -> str:
    return ratio_table(data["ratios"])
