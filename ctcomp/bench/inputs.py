"""A file made ready for comparing compressors: what it holds, and its bare bases."""

from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ctcomp.container.wire import Source
from ctcomp.formats import fastq
from ctcomp.formats.tar import ROW, is_header
from ctcomp.pipeline.content import as_python_warning
from ctcomp.pipeline.unpack import Warn, packing_of, unpacked
from ctcomp.segments.sequences import read_sequences

LAMBDA = Path(__file__).with_name("lambda.fa")  # credited in corpora/README.md
HEAD_SIZE = 1 << 20  # enough to tell what a file holds
_UPPER_CASE = bytes.maketrans(b"acgt", b"ACGT")
_NOT_BASES = bytes(set(range(256)) - set(b"ACGTacgt"))


class Content(Enum):
    GENOME = "DNA in FASTA"
    BARE = "DNA without names"
    PROTEIN = "protein in FASTA"
    READS = "FASTQ"
    OTHER = "bytes"


@dataclass(frozen=True)
class Specimen:
    name: str
    path: Path  # a copy, since no peer should get at the user's own file
    size: int
    content: Content
    bases: int  # the letters A, C, G and T, in either case; 0 unless the file is only DNA
    packing: str | None

    @property
    def bases_path(self) -> Path:
        return self.path.with_name("bases")


def prepare(name: str, file: BinaryIO, folder: Path, warn: Warn = as_python_warning) -> Specimen:
    """Copies the file into the folder, unpacked if it is gzip, bzip2, xz or zstd."""
    source, path = Source(file), folder / "content"
    packing = packing_of(source)
    with path.open("w+b") as copy:
        copy.writelines(unpacked(source, warn))
        size = copy.tell()
        copy.seek(0)
        content = _content_of(copy.read(HEAD_SIZE))
        copy.seek(0)
        bases = _write_bases(copy, folder / "bases") if content in (Content.GENOME, Content.BARE) else 0
    return Specimen(name, path, size, content, bases, packing)


def _content_of(head: bytes) -> Content:
    if is_header(head[:ROW]):
        return Content.OTHER
    if head and fastq.read(np.frombuffer(head, np.uint8)):
        return Content.READS
    alphabet, records = read_sequences(bytearray(head))
    named = any(name for name, _ in records)
    if alphabet.is_dna:
        return Content.GENOME if named else Content.BARE
    return Content.PROTEIN if named else Content.OTHER


def _write_bases(fasta: BinaryIO, path: Path) -> int:
    with path.open("wb") as bases:
        lines = (line for line in fasta if not line.startswith((b">", b";")))
        bases.writelines(line.translate(_UPPER_CASE, _NOT_BASES) for line in lines)
        return bases.tell()
