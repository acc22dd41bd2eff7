"""Classifies a chunk's bytes as runs of FASTA, of FASTQ and of other text.

Any classification is lossless. A true one suits the models, and tells whose each record is.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ctcomp.formats import fasta, fastq
from ctcomp.kernel.text.reads import find_reads
from ctcomp.kernel.text.scan import count_names
from ctcomp.streams import Numbers, Symbols
from ctcomp.transforms import utf16
from ctcomp.transforms.continued_name import ends_within_name, whole_lines
from ctcomp.transforms.cutting import Chunk
from ctcomp.transforms.listing import Listing, Run, Section, most_runs
from ctcomp.transforms.tar import ROW, Role, Span, is_header

LONGEST_NOTE = 4096  # that stays among reads
SAMPLE = 1 << 16

_STARTS_WITH_NAME = re.compile(rb"(?:\xef\xbb\xbf)?\s*>")
_STARTS_AS_FASTA = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:;[^\r\n]*[\r\n]\s*)*>(?!\0)")
_NEXT_RECORD = re.compile(
    rb">(?<=[\r\n]>)[^\r\n]*[\r\n]+(?:;[^\r\n]*[\r\n]+){0,1000}"
    # Dashes alone may be a rule under a quotation. `re` keeps a frame for each line of them, so they are few.
    rb"(?:-{4,}[\r\n]+){0,1000}(?=[*-]*[A-Za-z])"
    rb"(?:[A-Z*-]{4,}|[acgtun-]{4,})[ \t]*(?![^\r\n])"
)
_NEXT_READ = re.compile(rb"@(?<![^\r\n]@)")
_READ_SO_FAR = re.compile(rb"(?:\xef\xbb\xbf)?@[^\r\n]*\s*([A-Za-z.*=\-\s]*)")


class Classified(NamedTuple):
    listing: Listing | None  # None if the chunk can go as one block
    within_name: bool  # its FASTA starts in the middle of a name
    cuts_read: bool  # it ends within one
    hides_records: bool  # in runs that do not count them


class Classifier:
    """Takes the chunks of one input in order. A listing has room for few runs, so it may be `thrifty`."""

    def __init__(self, *, thrifty: bool) -> None:
        self._thrifty = thrifty
        self._position = 0
        self._in_record = self._in_name = False  # of FASTA
        self._in_stray = False
        self._first_row = b""  # of the member at hand

    def classify(self, chunk: Chunk) -> Classified:
        text, phase = chunk.text, self._position % ROW
        self._position += len(text)
        if chunk.closes_tar:
            return Classified(None, False, False, False)
        if chunk.spans is None:
            within_name = self._in_name = chunk.within_name
            runs = self._runs_alone(text)
        else:
            within_name, runs = self._in_name, list(self._runs_in_tar(text, chunk.spans))
        cuts_read = not chunk.is_last and _ends_within_read(text, runs[-1])
        crowded = self._thrifty and len(runs) > most_runs(len(text))
        if chunk.spans is None and (crowded or not _is_mixed(runs, len(text))):
            cuts_wide = not chunk.is_last and is_wide(np.frombuffer(text, np.uint8))  # cuts know no UTF-16
            return Classified(
                None, within_name, cuts_read, cuts_wide or (crowded and _is_mixed(runs, len(text)))
            )
        listing = Listing(phase, _one_for_each_member(runs) if crowded else _kept_apart(text, runs))
        whole = np.frombuffer(text, np.uint8)
        hides_records = crowded or any(
            run.section is Section.OTHER and is_wide(whole[place + run.headers :][: run.size])
            for run, place, _ in listing.places()
        )
        first = listing.runs[0]
        within_name &= first.section is Section.FASTA and not (first.headers or first.member)
        return Classified(listing, within_name, cuts_read, hides_records)

    def _runs_alone(self, text: bytearray) -> list[Run]:
        whole = np.frombuffer(text, np.uint8)
        if len(reads := find_reads(whole)):
            return list(self._runs(text, 0, len(text), reads))
        self._in_record = self._in_record or count_names(whole) > 0
        return [Run(0, Section.OTHER, len(text))]  # the splitter finds out what it is

    def _runs_in_tar(self, text: bytearray, spans: list[Span]) -> Iterator[Run]:
        whole, place = np.frombuffer(text, np.uint8), 0
        for span in spans:
            member, content = span.member, whole[span.start : span.stop]
            if member:
                self._in_record = self._in_name = False
                self._in_stray, self._first_row = member.role is Role.STRAY, b""
            self._first_row += content[: ROW - len(self._first_row)].tobytes()
            # A tar within the tar is one member, and its own are not looked into.
            if self._in_stray or not len(content) or is_header(self._first_row):
                first, rest = Run(0, Section.OTHER, len(content)), []
            else:
                first, *rest = self._runs(text, span.start, span.stop, find_reads(content))
            yield from [first._replace(headers=span.start - place, member=member), *rest]
            place = span.stop
        if place < len(text):
            self._in_record = self._in_name = False
            yield Run(len(text) - place, Section.OTHER, 0)

    def _runs(self, text: bytearray, start: int, stop: int, reads: Numbers) -> Iterator[Run]:
        """Of one file's bytes."""
        place, size, count = start, 0, 0  # of the run of reads at hand
        for first, last, number in reads.tolist():
            note = start + first - place
            if note and (not size or note > LONGEST_NOTE or _has_record(text, place, place + note)):
                yield from [Run(0, Section.FASTQ, size, count)] if size else []
                yield from self._other_runs(text, place, place + note, among_reads=True)
                place, size, count = place + note, 0, 0
            self._in_record = self._in_name = False
            place, size, count = start + last, size + start + last - place, count + number
        yield from [Run(0, Section.FASTQ, size, count)] if size else []
        yield from self._other_runs(text, place, stop, among_reads=len(reads) > 0)

    def _other_runs(self, text: bytearray, start: int, stop: int, among_reads: bool) -> Iterator[Run]:
        """FASTA up to any broken read, and other text up to any record, by turns."""
        whole = np.frombuffer(text, np.uint8)
        while start < stop:
            end = start
            if (
                self._in_record
                or _STARTS_AS_FASTA.match(text, start, stop)
                or _is_sequence(whole[start:stop])
            ):
                broken = _NEXT_READ.search(text, start, stop) if among_reads else None
                end = broken.start() if broken else stop
                yield from [self._fasta_run(text, start, end)] if end > start else []
            if end == stop:
                return
            record = _NEXT_RECORD.search(text, end + 1, stop)
            start, self._in_record, self._in_name = record.start() if record else stop, False, False
            yield Run(0, Section.OTHER, start - end)

    def _fasta_run(self, text: bytearray, start: int, stop: int) -> Run:
        piece = np.frombuffer(text, np.uint8, stop - start, start)
        count = count_names(whole_lines(piece, self._in_name))
        self._in_record = self._in_record or count > 0
        self._in_name = stop == len(text) and ends_within_name(text, start, self._in_name)
        return Run(0, Section.FASTA, len(piece), count)


def is_wide(text: Symbols) -> bool:
    """Whether it is sequence in UTF-16."""
    if len(text) < utf16.SHORTEST or text[2:4].all():
        return False
    narrow, high_bytes = utf16.narrow(text[:SAMPLE])
    return high_bytes is not None and bool(fastq.read(narrow) or fasta.read(narrow))


def _is_sequence(text: Symbols) -> bool:
    is_broken_read = text[0] == ord("@") and len(text) <= LONGEST_NOTE  # its scores may look like a name
    return not (is_broken_read or is_wide(text)) and bool(fasta.read(text[:SAMPLE]) or fasta.read(text))


def _is_mixed(runs: list[Run], size: int) -> bool:
    """Some other text among reads can stay there as notes."""
    reads = sum(run.size for run in runs if run.section is Section.FASTQ)
    return reads > 0 and (
        size - reads > fastq.MOST_NOTES * size or Section.FASTA in {run.section for run in runs}
    )


def _has_record(text: bytearray, start: int, stop: int) -> bool:
    return bool(_STARTS_AS_FASTA.match(text, start, stop) or _NEXT_RECORD.search(text, start + 1, stop))


def _ends_within_read(text: bytearray, last: Run) -> bool:
    """Such a read starts at the run's first line that has an @ in front."""
    start = len(text) - last.size
    if last.section is Section.FASTQ or text.find(b"@", start) < 0:
        return False
    later = _NEXT_READ.search(text, start)
    read = _READ_SO_FAR.match(text, start) or (later and _READ_SO_FAR.match(text, later.start()))
    if not read:
        return False
    rest, has_bases = len(text) - read.end(), read.end() > read.start(1)
    return not rest or (
        has_bases and text[read.end()] == ord("+") and rest <= 2 * (read.end() - read.start())
    )


def _kept_apart(text: bytearray, runs: list[Run]) -> list[Run]:
    """So that no record of a section goes on into the next run."""
    firsts = {run.section: number for number, run in reversed(list(enumerate(runs)))}
    lasts = {run.section: number for number, run in enumerate(runs)}
    apart, stop = [], 0
    for number, run in enumerate(runs):
        start, stop = stop + run.headers, stop + run.headers + run.size
        is_later = run.section is Section.FASTA and number > firsts[run.section]
        opened = is_later and not _STARTS_WITH_NAME.match(text, start, stop)
        is_earlier = run.section is not Section.OTHER and number < lasts[run.section]
        closed = is_earlier and text[stop - 1] not in b"\r\n"
        apart.append(run._replace(opened=opened, closed=closed) if opened or closed else run)
    return apart


def _one_for_each_member(runs: list[Run]) -> list[Run]:
    joined: list[Run] = []
    for run in runs:
        before = joined.pop() if joined and not (run.headers or run.member) else run._replace(size=0)
        joined.append(Run(before.headers, Section.OTHER, before.size + run.size, member=before.member))
    return joined
