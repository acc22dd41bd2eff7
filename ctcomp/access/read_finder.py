"""Finds the reads in a text that comes in pieces, as block headers count them: other text is passed over."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ctcomp.kernel.text.mates import record_ends
from ctcomp.kernel.text.reads import find_reads
from ctcomp.transforms.mates import LINE_ENDS, LONG_RECORD, Places

NO_SPANS: Places = np.empty((0, 2), np.int64)

_AT_LINE_START = rb"(?:(?<![^\r\n].)|(?<=\xef\xbb\xbf.))"  # of the sign before it
_ANY_NAME, _FASTA_NAME, _FASTQ_NAME = (re.compile(sign + _AT_LINE_START) for sign in (b"[>@]", b">", b"@"))
_NAME_AND_RESIDUES = re.compile(rb">(?<=[\r\n]>)[^\r\n]*[\r\n]+(?:[A-Z*-]{4,}|[acgtun-]{4,})(?![^\r\n])")


class Found(NamedTuple):
    text: bytes  # all since the last that was found
    spans: Places  # rows of start and stop, for its reads
    passed: int  # reads before it


class ReadFinder:
    """Gives whole sets of mates. If the text starts `within_read`, nothing counts before a FASTQ record."""

    def __init__(self, mates: int, passed: int = 0, within_read: bool = False) -> None:
        self.passed, self._mates, self._within_read = passed, mates, within_read
        self._by_lines = mates > 1  # as they were dealt, whatever their letters
        self._held: list[bytes] = []
        self._wanted = 0  # before the next look, or a very long record would be scanned for each piece

    def add(self, piece: bytes | memoryview) -> Found:
        self._held.append(bytes(piece))
        self._wanted -= len(piece)
        if self._wanted > 0:
            return Found(b"", NO_SPANS, self.passed)
        spans = self._spans(text := b"".join(self._held), is_whole=False)
        return self._take(text, spans[spans[:, 1] < len(text)])

    def cut(self) -> Found:
        """What follows is lost. Only FASTQ shows by itself that a last record is whole."""
        spans = self._spans(text := b"".join(self._held), is_whole=False)
        may_go_on = len(spans) and spans[-1, 1] == len(text)
        if may_go_on and not (text.startswith(b"@", spans[-1, 0]) and text.endswith(LINE_ENDS)):
            spans = spans[:-1]
        return self._take(text, spans)

    def end(self) -> Found:
        found = self._take(text := b"".join(self._held), self._spans(text, is_whole=True))
        return found._replace(text=text) if self._mates == 1 else found

    def _take(self, text: bytes, spans: Places) -> Found:
        spans = spans[: max(len(spans) - (self.passed + len(spans)) % self._mates, 0)]
        size = int(spans[-1, 1]) if len(spans) else _lines_before_name(text)
        found = Found(text[:size], spans, self.passed)
        self._held, self.passed = [text[size:]], self.passed + len(spans)
        self._wanted = len(text) - size if len(text) - size > LONG_RECORD else 0
        self._within_read &= not len(spans)
        return found

    def _spans(self, text: bytes, is_whole: bool) -> Places:
        if not (name := _ANY_NAME.search(text)):
            return NO_SPANS
        if not self._by_lines:
            stretches = find_reads(np.frombuffer(text, np.uint8)).tolist()
            # Reads in colour space have no bases, and no header counts them.
            may_be_odd = not (stretches or self.passed or self._within_read) and text.startswith(b"@")
            self._by_lines = may_be_odd and len(record_ends(memoryview(text), is_whole)[0]) > 0
        if self._by_lines:
            return _split(text, name.start(), len(text))
        found, place = [NO_SPANS], None if self._within_read else 0
        for start, stop, _ in stretches:
            found += () if place is None else _fasta_between(text, place, start, is_whole=True)
            found.append(_split(text, start, place := stop))
        found += () if place is None else _fasta_between(text, place, len(text), is_whole)
        return np.concatenate(found)


def _lines_before_name(text: bytes) -> int:
    name = _ANY_NAME.search(text)
    return max(text.rfind(line_end, 0, name.start() if name else None) for line_end in LINE_ENDS) + 1


def _split(text: bytes, start: int, stop: int) -> Places:
    ends = record_ends(memoryview(text)[start:stop], True)[0] + start
    return np.column_stack([np.append(start, ends)[:-1], ends])


def _fasta_between(text: bytes, start: int, stop: int, is_whole: bool) -> Iterator[Places]:
    """The scores of a broken read may look like a name, so after one a name needs residues."""
    while True:
        broken = _FASTQ_NAME.search(text, start, stop)
        end = broken.start() if broken else stop
        if name := _FASTA_NAME.search(text, start, end):
            yield _split(text, name.start(), end)
        if not (is_whole and (record := _NAME_AND_RESIDUES.search(text, end, stop))):
            return
        start = record.start()
