"""A file, a folder or a pair made ready for comparing compressors: what it holds, and its bare bases."""

import os
import shutil
import stat
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ctcomp.blocks import DnaLayout
from ctcomp.container.wire import Source
from ctcomp.folders import walk
from ctcomp.formats import fastq, residues
from ctcomp.pipeline.content import as_python_warning
from ctcomp.segments.sequences import read_sequences
from ctcomp.transforms.tar import ROW, is_header
from ctcomp.transforms.unpack import Unpacked, Warn

LAMBDA = Path(__file__).with_name("lambda.fa")  # credited in corpora/README.md
HEAD_SIZE = 1 << 20  # enough to tell what a file holds
_LETTERS = np.frombuffer(b"ACGT", np.uint8)


class Content(Enum):
    GENOME = "DNA in FASTA"
    BARE = "DNA without names"
    PROTEIN = "protein in FASTA"
    READS = "FASTQ"
    LONG_READS = "long reads in FASTQ"
    OTHER = "bytes"


FASTQ = {Content.READS, Content.LONG_READS}
SUFFIXES = {Content.GENOME: ".fa", **dict.fromkeys(FASTQ, ".fq")}  # some peers go by them


@dataclass(frozen=True)
class Specimen:
    name: str
    path: Path  # a copy, since no peer should get at the user's own file
    size: int
    content: Content
    bases: int  # the letters A, C, G and T or U, in either case; 0 unless the file is only DNA
    packing: str | None
    files: tuple[Path, ...] = ()  # of a folder or a pair; `path` holds them joined
    is_pair: bool = False

    @property
    def bases_path(self) -> Path:
        return self.path.with_name("bases")

    @cached_property
    def widest_line(self) -> int:
        """The names of FASTA aside."""
        with self.path.open("rb") as file:
            return max((len(line.rstrip()) for line in file if not line.startswith(b">")), default=0)


def prepare(name: str, file: BinaryIO, folder: Path, warn: Warn = as_python_warning) -> Specimen:
    """Copies the file into the folder, unpacked if it is packed."""
    unpacked, path = Unpacked(Source(file), warn), folder / "content"
    with path.open("w+b") as copy:
        copy.writelines(unpacked)
        size = copy.tell()
        copy.seek(0)
        content = _content_of(copy.read(HEAD_SIZE))
        copy.seek(0)
        bases = _write_bases(copy, folder / "bases") if content in (Content.GENOME, Content.BARE) else 0
    return Specimen(name, path, size, content, bases, " and ".join(dict.fromkeys(unpacked.layers)) or None)


def combine(name: str, parts: Sequence[Specimen], folder: Path, is_pair: bool = False) -> Specimen:
    """Moves the parts' files into the folder. They get numbers for names, and no times, so that those
    cost every tool the same on every day."""
    contents, packings = {part.content for part in parts}, {part.packing for part in parts} - {None}
    content = Content.READS if contents == FASTQ else Content.OTHER if odd_one_out(parts) else _usual(parts)
    bases = sum(part.bases for part in parts) if content in (Content.GENOME, Content.BARE) else 0
    _join((part.path for part in parts), folder / "content", by_lines=content in SUFFIXES)
    _join((part.bases_path for part in parts if bases), folder / "bases")
    digits, suffix = len(str(len(parts))), SUFFIXES.get(content, "")
    files = tuple(folder / f"{number + 1:0{digits}}{suffix}" for number in range(len(parts)))
    for part, file in zip(parts, files, strict=True):
        os.utime(part.path.replace(file), (0, 0))
        shutil.rmtree(part.path.parent)
    size, packing = sum(part.size for part in parts), " and ".join(sorted(map(str, packings))) or None
    return Specimen(name, folder / "content", size, content, bases, packing, files, is_pair)


def odd_one_out(parts: Sequence[Specimen]) -> tuple[Specimen, Content] | None:
    """The first that keeps a set of sequence files from the specialists, and what most of those hold."""
    usual = _usual(parts)
    alike = FASTQ if usual in FASTQ else {usual}
    return next(((part, usual) for part in parts if part.content not in alike), None)


def _usual(parts: Sequence[Specimen]) -> Content:
    counts = Counter(part.content for part in parts if part.content is not Content.OTHER)
    return max(counts, key=counts.__getitem__, default=Content.OTHER)


def files_in(folder: Path) -> list[Path]:
    """At any depth, in the order of their names. Links to files count, and links to folders do not."""
    found = walk(str(folder), folder.stat())
    return [Path(path) for path, status in found if stat.S_ISREG(status.st_mode)]


def _join(paths: Iterable[Path], joined: Path, *, by_lines: bool = False) -> None:
    """`by_lines`, a file's open last line is ended, or the next file's first record would go on from it."""
    with joined.open("wb") as whole:
        last = b"\n"
        for path in paths:
            whole.write(b"\n" * (by_lines and last not in b"\r\n"))
            with path.open("rb") as file:
                for piece in iter(Source(file).read, b""):
                    whole.write(piece)
                    last = piece[-1:]


def _content_of(head: bytes) -> Content:
    if is_header(head[:ROW]):
        return Content.OTHER
    if head and (reads := fastq.read(np.frombuffer(head, np.uint8))):
        layout = DnaLayout(reads[0].total, reads[0].starts, are_reads=True)
        return Content.READS if layout.are_short_reads else Content.LONG_READS
    alphabet, records = read_sequences(bytearray(head))
    named = any(name for name, _ in records)
    if alphabet.is_dna:
        return Content.GENOME if named else Content.BARE
    return Content.PROTEIN if named else Content.OTHER


def _write_bases(fasta: BinaryIO, path: Path) -> int:
    with path.open("wb") as bases:
        while lines := fasta.readlines(HEAD_SIZE):
            letters = bytearray().join(line for line in lines if not line.startswith((b">", b";")))
            bases.write(_LETTERS[residues.bare_bases(np.asarray(letters))].data)
        return bases.tell()
