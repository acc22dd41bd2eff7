"""Reads a reference. Archives hold a digest of the result, so which letters count is part of the format."""

import hashlib
import os
from pathlib import Path

import numpy as np

from ctcomp.container.header import DIGEST_SIZE, LONGEST_REFERENCE, LONGEST_REFERENCE_NAME, ReferenceLabel
from ctcomp.container.window_step import whole_pages
from ctcomp.container.wire import Source
from ctcomp.errors import InputError, LimitError
from ctcomp.formats import alphabets, residues
from ctcomp.formats.cutting import cut_all, whole_lines
from ctcomp.formats.fasta import NAMED_DNA
from ctcomp.formats.records import read_piece
from ctcomp.kernel.long_copies.window import pack_bases
from ctcomp.pipeline.content import as_python_warning, content_of
from ctcomp.pipeline.reference import Reference
from ctcomp.pipeline.unpack import Warn

FileName = str | os.PathLike[str]

PIECE_SIZE = 64 << 20


def load_reference(path: FileName, warn: Warn = as_python_warning) -> Reference:
    """Only its A, C, G and T count, so any layout, case or packing of the same sequence serves."""
    packed, length, digest, name = bytearray(), 0, hashlib.sha256(), b""
    with Path(path).open("rb") as file:
        for chunk in cut_all(content_of(Source(file), warn), PIECE_SIZE, knows_tar=False):
            outline, letters = read_piece(
                whole_lines(np.asarray(chunk.text), chunk.within_name), as_version_1=True
            )
            name = name or outline.names[:LONGEST_REFERENCE_NAME].tobytes().partition(b"\n")[0]
            if alphabets.nucleotide_share(letters) < NAMED_DNA:
                continue
            bases = residues.bare_bases(letters)
            if length + len(bases) > LONGEST_REFERENCE:
                raise LimitError(f"a reference may have at most {LONGEST_REFERENCE:,} bases")
            digest.update(bases.data)
            packed += bytes(whole_pages(length + len(bases)) // 4 - len(packed))
            pack_bases(bases, packed, length)
            length += len(bases)
    if not length:
        raise InputError("a reference must be DNA, in FASTA")
    return Reference(ReferenceLabel(name, length, digest.digest()[:DIGEST_SIZE]), np.asarray(packed))
