"""How version 1 read a reference. Its archives hold a digest of the result."""

import re

import numpy as np

from ctcomp.dedup.reference import ReferenceBuilder
from ctcomp.formats import fastq
from ctcomp.formats.base import Outline
from ctcomp.formats.fasta import Spans
from ctcomp.formats.plain import Plain
from ctcomp.kernel.text.reads import last_read_end, scan_reads
from ctcomp.kernel.text.scan import scan
from ctcomp.legacy.grammars import LONG_ENDS, STRICT
from ctcomp.streams import Symbols
from ctcomp.transforms import utf16
from ctcomp.transforms.base import Piece
from ctcomp.transforms.continued_name import whole_lines
from ctcomp.transforms.cutting import LEAST_FILL, Chunk, Cutter
from ctcomp.transforms.reading import add_piece

PIECE_SIZE = 64 << 20
_MAF_ROW = re.compile(rb"s(?<![!-~]s)[^!-~]")  # its first word


class OlderReading:
    """It is today's until a chunk may have reads or rows of MAF. It must see each chunk first."""

    def __init__(self, todays: ReferenceBuilder) -> None:
        self._todays = self.builder = todays
        self._cutter: Cutter | None = None

    def follow(self, chunk: Chunk) -> None:
        text = chunk.text
        if not self._cutter and (b"@" in text or b"\0" in text or _MAF_ROW.search(text)):
            self.builder = self._todays.copy()
            self._cutter = Cutter(
                PIECE_SIZE, knows_tar=False, find_cut=_find_cut, within_name=chunk.within_name
            )
        if not self._cutter:
            return
        for own in self._cutter.feed(Piece(memoryview(text))):
            self._add(own)
        for own in self._cutter.finish() if chunk.is_last else ():
            self._add(own)

    def _add(self, chunk: Chunk) -> None:
        add_piece(
            self.builder, *_read(utf16.narrow(whole_lines(np.asarray(chunk.text), chunk.within_name))[0])
        )


def _find_cut(text: bytearray) -> int:
    earliest = len(text) // LEAST_FILL + 1
    ends = (last_read_end(text, start, LONG_ENDS) for start in (max(len(text) - fastq.NEAR_END, 0), 0))
    return next((end for end in ends if end >= earliest), 0) or Plain().find_cut(text, earliest)


def _read(text: Symbols) -> tuple[Outline, Symbols]:
    if found := scan_reads(text, int(fastq.MOST_NOTES * len(text)), STRICT):
        reads = fastq.Reads(*found)
        return reads.outline(), reads.bases
    spans = Spans(*scan(text, False))  # the label of a row of MAF counted as residues
    return spans.outline(len(text)), spans.residues
