"""One record of more than 2³² letters, generated as it goes, through pipes and back."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import click
import numpy as np

from benchmarks.harness import Harness
from benchmarks.markdown import Data, megabytes
from ctcomp.bench.processes import Command
from ctcomp.bench.tools import CTCOMP

NAME = "long"
LINE_WIDTH = 64
PIECE = 1 << 20  # letters
PIECES = (1 << 32) // PIECE + 16
REAL_SHARE = 0.02
REGION_LENGTH = 1000
STAGES = {
    "compress": Command((*CTCOMP, "-1", "-T1", "--window", "256M"), "original", "packed"),
    "tee": Command(("tee", "archive"), "packed", "passed"),
    "decompress": Command((*CTCOMP, "-d", "-T1"), "passed", "restored"),
}


@dataclass(frozen=True)
class Record:
    """Each piece is the next `real` bases of a genome, then N."""

    bases: bytes
    real: int
    pieces: int

    def letters(self, piece: int) -> bytes:
        start = piece * self.real % max(len(self.bases) - self.real, 1)
        return self.bases[start : start + self.real].ljust(PIECE, b"N")

    def text(self) -> Iterator[bytes]:
        yield f">{NAME}\n".encode()
        lines = np.full((PIECE // LINE_WIDTH, LINE_WIDTH + 1), ord("\n"), np.uint8)
        for piece in range(self.pieces):
            lines[:, :-1] = np.frombuffer(self.letters(piece), np.uint8).reshape(-1, LINE_WIDTH)
            yield lines.tobytes()


def measure(harness: Harness) -> Data:
    bases = harness.specimen("humanX").bases_path.read_bytes()
    real = min(PIECE if harness.all_real else int(PIECE * REAL_SHARE), len(bases))
    record, folder = Record(bases, real, max(int(PIECES * harness.scale), 1)), harness.scratch.new_folder()
    for pipe in "original", "packed", "passed", "restored":
        os.mkfifo(folder / pipe)
    with ThreadPoolExecutor(len(STAGES) + 1) as pool:
        stages = {name: pool.submit(harness.scratch.run, command, folder) for name, command in STAGES.items()}
        sending = pool.submit(_send, record.text(), folder / "original")
        size, received = _receive(folder / "restored")
    usages = {name: asdict(stage.result()) for name, stage in stages.items()}
    if sending.result() != received:
        raise click.ClickException("the long stream came back changed")

    start = (record.pieces - 1) * PIECE
    region = f"{NAME}:{start + 1}-{start + REGION_LENGTH}"
    output, usage = harness.output(*CTCOMP, "extract", str(folder / "archive"), region)
    if b"".join(output.splitlines()[1:]) != record.letters(record.pieces - 1)[:REGION_LENGTH]:
        raise click.ClickException(f"extract gave the wrong letters for {region}")
    return {
        "original_bytes": size,
        "letters": record.pieces * PIECE,
        "real_share": real / PIECE,
        "sha256": received,
        "archive_bytes": (folder / "archive").stat().st_size,
        "region": region,
        "extract": asdict(usage),
        **usages,
    }


def _send(pieces: Iterable[bytes], pipe: Path) -> str:
    checksum = hashlib.sha256()
    with suppress(BrokenPipeError), pipe.open("wb") as file:  # the stage that failed will say why
        for piece in pieces:
            checksum.update(piece)
            file.write(piece)
    return checksum.hexdigest()


def _receive(pipe: Path) -> tuple[int, str]:
    size, checksum = 0, hashlib.sha256()
    with pipe.open("rb") as file:
        for piece in iter(partial(file.read, PIECE), b""):
            checksum.update(piece)
            size += len(piece)
    return size, checksum.hexdigest()


def report(data: Data) -> str:
    share = data["real_share"]
    peaks = (megabytes(data[way]["peak_bytes"]) for way in ("compress", "decompress"))
    return (
        f"{data['letters']:,} letters ({share:.0%} real bases, the rest N) came back unchanged in "
        f"{data['decompress']['seconds']:.0f} s and {'/'.join(peaks)} MB. `extract` read its end in "
        f"{data['extract']['seconds']:.0f} s."
    )
