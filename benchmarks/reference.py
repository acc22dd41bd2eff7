"""A made-up genome of human size, against a reference from which it differs at one base in 1,000."""

import filecmp
import os
from dataclasses import asdict

import click
import numpy as np

from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, megabytes, table
from benchmarks.relatives import changed
from ctcomp.bench.processes import Command
from ctcomp.bench.tools import CTCOMP, choose

BASES, RECORDS, LINE_WIDTH = 3_100_000_000, 24, 60
CHANGE_RATE = 1 / 1000


def measure(harness: Harness) -> Data:
    folder, rng = harness.scratch.new_folder(), np.random.default_rng(0)
    lines = max(int(BASES * harness.scale) // RECORDS // LINE_WIDTH, 1)
    with (folder / "reference").open("wb") as reference, (folder / "genome").open("wb") as genome:
        for number in range(RECORDS):
            text = np.frombuffer(b"ACGT", np.uint8)[
                rng.integers(4, size=(lines, LINE_WIDTH + 1), dtype=np.uint8)
            ]
            text[:, -1] = ord("\n")
            for file, letters in (reference, text), (genome, changed(text.ravel(), CHANGE_RATE, rng)):
                file.write(b">chr%d\n" % (number + 1))
                file.write(letters.data)
    start = (*CTCOMP, "-T1", "--ref", "reference")
    commands = Command(start, "genome", "archive"), Command((*start, "-d"), "archive", "restored")
    usages = {
        way: asdict(harness.scratch.run(command, folder)) for way, command in zip(WAYS, commands, strict=True)
    }
    if not filecmp.cmp(folder / "genome", folder / "restored", shallow=False):
        raise click.ClickException("the genome came back changed")
    os.truncate(folder / "genome", (folder / "genome").stat().st_size // RECORDS)  # gzip's time is linear
    by_gzip = harness.compress(folder / "genome", choose(["gzip"])[0])[1]
    return {
        "archive_bytes": (folder / "archive").stat().st_size,
        "gzip_seconds": RECORDS * by_gzip.seconds,
        **usages,
    }


def report(data: Data) -> str:
    row = [f"{data['archive_bytes']:,}", *(f"{data[way]['seconds']:.0f}" for way in WAYS)]
    row += [" / ".join(megabytes(data[way]["peak_bytes"]) for way in WAYS), f"{data['gzip_seconds']:.0f}"]
    return table(["bytes", "s to compress", "s to decompress", "peak MB", "s for gzip -6 to compress"], [row])
