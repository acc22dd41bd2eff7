"""A text as the paper's models see it: named sequences over one alphabet, and the way back to positions."""

import os
from collections import defaultdict
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ctcomp.access.records import Record, Text, identifier, read_records, residues_of, shared_name
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import InputError
from ctcomp.formats.alphabets import GAPS, NUCLEOTIDES
from ctcomp.formats.fasta import NAMED_DNA
from ctcomp.kernel.text.bare_bases import count_bytes
from ctcomp.pipeline.content import as_python_warning, content_of
from ctcomp.streams import Symbols
from ctcomp.transforms.unpack import Warn

Indices = NDArray[np.int64]

BASES = (b"Aa", b"Cc", b"Gg", b"TtUu")


class Positions:
    """Converts between places in a record and indices among its modelled symbols."""

    def __init__(self, modelled: NDArray[np.bool_]) -> None:
        edges = np.flatnonzero(np.diff(modelled, prepend=False, append=False))
        # An empty run at 0 leaves no place without a run that starts at or before it.
        self.starts, ends = np.append(0, edges[::2]), np.append(0, edges[1::2])
        self.lengths = ends - self.starts
        self.firsts = np.cumsum(self.lengths) - self.lengths

    def of_symbols(self, indices: Indices) -> Indices:
        runs = np.searchsorted(self.firsts, indices, side="right") - 1
        places: Indices = self.starts[runs] + indices - self.firsts[runs]
        return places

    def symbols_before(self, places: Indices) -> Indices:
        runs = np.searchsorted(self.starts, places, side="right") - 1
        counts: Indices = self.firsts[runs] + np.minimum(places - self.starts[runs], self.lengths[runs])
        return counts


@dataclass(frozen=True)
class Alphabet:
    is_dna: bool
    size: int
    symbol_of: Symbols  # for each byte
    modelled: NDArray[np.bool_]  # likewise

    def count_symbols(self, letters: Symbols) -> int:
        return int(count_bytes(letters)[self.modelled].sum())

    def translate(self, letters: Symbols) -> tuple[Symbols, Positions]:
        modelled = self.modelled[letters]
        return self.symbol_of[letters[modelled]], Positions(modelled)


def read_content(file: BinaryIO, warn: Warn = as_python_warning) -> bytearray:
    text = bytearray()
    for piece in content_of(Source(file), warn):
        text += piece
    return text


def read_sequences(text: bytearray, member: str | None = None) -> tuple[Alphabet, list[tuple[str, Symbols]]]:
    """The records of FASTA or FASTQ. Any other text is one sequence without a name."""
    records = _named(read_records(text, None if member is None else os.fsencode(member)))
    if member is not None and not records:
        raise InputError(f"it has no member {printable(member)} that holds sequence")
    counts = sum((count_bytes(letters) for _, letters in records), np.zeros(256, np.int64))
    is_dna = bool(records) and bool(
        counts[NUCLEOTIDES].sum() >= NAMED_DNA * (counts.sum() - counts[GAPS].sum())
    )
    if text and not records:
        records = [(b"", np.frombuffer(text, np.uint8))]
        counts = count_bytes(records[0][1])
    variants = BASES if is_dna else [bytes([byte]) for byte in np.flatnonzero(counts)]
    symbol_of, modelled = np.zeros(256, np.uint8), np.zeros(256, bool)
    for symbol, variant in enumerate(variants):
        symbol_of[list(variant)], modelled[list(variant)] = symbol, True
    named = [(name.decode("utf-8", "surrogateescape"), letters) for name, letters in records]
    return Alphabet(is_dna, max(len(variants), 1), symbol_of, modelled), named


def _named(records: list[Record[Text]]) -> list[tuple[bytes, Symbols]]:
    """In a tar, residues under no name take their member's. No two members may share a name."""
    named, owners = [], defaultdict[bytes, list[bytes]](list)
    for record in records:
        owner = record.member.name if record.member else b""
        name = identifier(record.name) or b"_".join(owner.split())
        owners[name] += [owner] * (owner not in owners[name][-1:])
        named.append((name, residues_of(record)))
    for name in (name for name, members in owners.items() if len(members) > 1):
        raise shared_name(name, owners[name])
    return named
