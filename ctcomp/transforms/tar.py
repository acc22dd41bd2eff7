"""Finds the members of a tar as it streams past: V7, ustar, GNU, star and pax.

The standard library's reader must pull its input, and stops at the first fault. This one is pushed, and
takes any bytes: what it cannot place is stray text.
"""

import re
import struct
import zlib
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from ctcomp.container.recipes import MEMBERS, Recipe
from ctcomp.errors import InputError

ROW = 512
FIELDS = struct.Struct("100s8s8s8s12s12s8s1s100s8s32s32s8s8s167s")
NAME, SIZE, CHECKSUM, TYPE, LINK, MAGIC, PREFIX = 0, 4, 6, 7, 8, 9, 14
CHECKSUM_BYTES = slice(148, 156)
STAR_PREFIX, USTAR_PREFIX = 131, 155
SPARSE_GOES_ON, SPARSE_SIZE, SPARSE_ROW_GOES_ON = 482, slice(483, 495), 504
LONGEST_HEADER = 1 << 20  # an extended one that is longer is stored as stray bytes
LONGEST_EXTENSION = 64 << 20
LONGEST_NAME = 4096  # no system could make a file with a longer one
MOST_EMPTY_ROWS = 64  # more would be slow to serialise as headers
LARGEST_SIZE = 10**18 - 1

_OCTAL = re.compile(rb" *([0-7]*)(?:[ \0].*)?", re.DOTALL)
_PAX_RECORD = re.compile(rb"(\d{1,20}) ")
_DECIMAL = re.compile(rb"\d{1,18}")
_EMPTY_ROW = bytes(ROW)


class Role(Enum):
    """The values stand in archives."""

    FILE = b"f"
    GZIP = b"g"  # a file that is stored as its content; its size is that of its packed bytes
    SPARSE = b"z"  # a file that is stored without its holes
    HARD_LINK = b"h"
    SYMBOLIC_LINK = b"s"
    STRAY = b"u"  # bytes that are no file's


class Member(NamedTuple):
    role: Role
    name: bytes = b""
    size: int = 0  # as its header says
    target: bytes = b""  # of a link


STRAY = Member(Role.STRAY)
_LINKS = {b"1": Role.HARD_LINK, b"2": Role.SYMBOLIC_LINK}
_FOLDER = b"5"
_WITHOUT_CONTENT = b"3", b"4", _FOLDER, b"6"  # with devices and pipes
_NO_FILES = b"A", b"D", b"E", b"I", b"M", b"N", b"V"  # what some dialects keep for themselves
_LONG_NAMES = {b"L": b"path", b"K": b"linkpath"}
_EXTENSIONS = *_LONG_NAMES, b"x", b"X", b"g"  # the last three are pax


@dataclass
class Span:
    """A member's content. What lies between two is padding and headers."""

    start: int
    stop: int
    member: Member | None  # None if it began before the text at hand


def checksum(row: bytes) -> int:
    """Adler's checksum holds the sum of the bytes, and is exact for up to 256 of them."""
    halves = zlib.adler32(row[: ROW // 2], 0), zlib.adler32(row[ROW // 2 :], 0)
    return (halves[0] & 0xFFFF) + (halves[1] & 0xFFFF) - sum(row[CHECKSUM_BYTES]) + 8 * ord(" ")


def is_header(row: bytes) -> bool:
    claimed = _number(row[CHECKSUM_BYTES]) if len(row) == ROW else None
    if not claimed or _number(FIELDS.unpack(row)[SIZE]) is None:
        return False
    # Some old programs summed signed bytes.
    return claimed == (total := checksum(row)) or claimed == total - 256 * sum(byte >> 7 for byte in row)


def _number(field: bytes) -> int | None:
    if field.startswith(b"\x80"):
        return min(int.from_bytes(field[1:], "big"), LARGEST_SIZE)
    digits = _OCTAL.fullmatch(field)
    return int(digits[1] or b"0", 8) if digits else None


def _text(field: bytes) -> bytes:
    return field.partition(b"\0")[0]


def _name(fields: tuple[bytes, ...]) -> bytes:
    has_prefix, is_star = fields[MAGIC].startswith(b"ustar\0"), fields[PREFIX].endswith(b"tar\0")
    prefix = _text(fields[PREFIX][: STAR_PREFIX if is_star else USTAR_PREFIX]) if has_prefix else b""
    return prefix + b"/" * bool(prefix) + _text(fields[NAME])


def _pax_records(data: bytes) -> dict[bytes, bytes]:
    records, at = {}, 0
    while (found := _PAX_RECORD.match(data, at)) and (at := at + int(found[1])) > found.end():
        key, _, value = data[found.end() : at - 1].partition(b"=")
        records[key] = value
    return records


def _extension(flag: bytes, data: bytes) -> dict[bytes, bytes]:
    """What it says of the next entry."""
    if flag in _LONG_NAMES:
        return {_LONG_NAMES[flag]: _text(data)}
    return {} if flag == b"g" else _pax_records(data)


def _decimal(digits: bytes | None, otherwise: int) -> int:
    return int(digits) if digits and _DECIMAL.fullmatch(digits) else otherwise


class Walker:
    def __init__(self) -> None:
        self.is_tar = False
        self._spans: deque[Span] = deque()
        self._position = self._taken = self._closing_rows = 0
        self._steps = self._walk()
        self._next = next(self._steps)
        self._gathered = bytearray()
        self._due: deque[tuple[int, Recipe]] = deque()
        self._passing = 0  # bytes of content, which the tar's sizes do not count

    @property
    def wanted(self) -> int:
        """The bytes up to its next decision. 0 if this is no tar."""
        return abs(self._next)

    def expect(self, recipes: Iterable[Recipe]) -> None:
        """For the text that is fed next, some of which then stands for the packed bytes of a member."""
        self._due += ((self._position + one.offset, one) for one in recipes if one.layer == MEMBERS)
        self._substitute()

    def feed(self, data: memoryview) -> None:
        while data and self._next:
            until_due = self._due[0][0] - self._position if self._due else len(data)
            some = data[: min(self._passing or self.wanted, until_due)]
            data, self._position = data[len(some) :], self._position + len(some)
            if self._passing:
                self._passing -= len(some)
            else:
                self._gathered += some if self._next > 0 else b""
                self._advance(len(some))
            self._substitute()

    def _advance(self, size: int) -> None:
        self._next -= size if self._next > 0 else -size
        if not self._next:
            self._next = self._steps.send(bytes(self._gathered))
            self._gathered.clear()

    def _substitute(self) -> None:
        while self._due and self._due[0][0] <= self._position:
            recipe = self._due.popleft()[1]
            self._passing += recipe.size
            if self._spans and 0 < recipe.packed_size <= -self._next:
                span = self._spans[-1]
                span.stop += recipe.size - recipe.packed_size
                span.member = span.member and span.member._replace(role=Role.GZIP)
                self._advance(recipe.packed_size)

    @property
    def last_border(self) -> int:
        """Where the last whole member ends, among the bytes that have not been taken."""
        ends = (span.stop for span in reversed(self._spans) if span.stop <= self._position)
        return next(ends, self._taken) - self._taken

    @property
    def closing_zeros(self) -> int:
        """The size of the empty rows that the bytes so far end with, where a header could have stood."""
        return 0 if self._gathered else ROW * self._closing_rows

    def take(self, size: int) -> list[Span]:
        """The spans in the next so many bytes, counted from the first of them."""
        spans, start, stop = [], self._taken, self._taken + size
        while self._spans and (span := self._spans[0]).start <= stop:
            spans.append(Span(max(span.start - start, 0), min(span.stop, stop) - start, span.member))
            if span.stop > stop:
                span.member = None
                break
            self._spans.popleft()
        self._taken = stop
        return spans

    def _walk(self) -> Generator[int, bytes, None]:
        """Yields how many bytes it must see, or minus how many it passes over; and 0 if this is no tar."""
        extended: dict[bytes, bytes] = {}
        empty_rows = 0
        while True:
            row = yield ROW
            self._closing_rows = self._closing_rows + 1 if self.is_tar and row == _EMPTY_ROW else 0
            if not is_header(row):
                if not self.is_tar:
                    yield 0
                extended, empty_rows = {}, empty_rows + 1
                if row != _EMPTY_ROW or empty_rows > MOST_EMPTY_ROWS:
                    self._add_stray_row()
                continue
            self.is_tar, empty_rows, fields = True, 0, FIELDS.unpack(row)
            flag, size = fields[TYPE], _number(fields[SIZE]) or 0
            if flag in _EXTENSIONS and size <= LONGEST_EXTENSION:
                if size > LONGEST_HEADER:
                    self._spans.append(Span(self._position, self._position + size, STRAY))
                data = (yield size + -size % ROW)[:size] if size else b""
                extended |= _extension(flag, data)
                continue
            goes_on = flag == b"S" and row[SPARSE_GOES_ON]
            while goes_on:
                goes_on = (yield ROW)[SPARSE_ROW_GOES_ON]
            member, size = _member(row, fields, extended)
            extended = {}
            if size or member is not STRAY:
                self._spans.append(Span(self._position, self._position + size, member))
            if size:
                yield -(size + -size % ROW)

    def _add_stray_row(self) -> None:
        start = self._position - ROW
        if self._spans and self._spans[-1].member is STRAY and self._spans[-1].stop == start:
            self._spans[-1].stop = self._position
        else:
            self._spans.append(Span(start, self._position, STRAY))


def entries_in(rows: bytes) -> list[bytes]:
    """The headers of each entry, in rows that have no member's content. Other rows are left out."""
    entries, start, at = [], None, 0
    while at + ROW <= len(rows):
        row, at = rows[at : at + ROW], at + ROW
        if not is_header(row):
            start = None
            continue
        fields, start = FIELDS.unpack(row), at - ROW if start is None else start
        if fields[TYPE] in _EXTENSIONS:
            at += -(-(_number(fields[SIZE]) or 0) // ROW) * ROW
            continue
        goes_on = fields[TYPE] == b"S" and row[SPARSE_GOES_ON]
        while goes_on and at + ROW <= len(rows):
            goes_on, at = rows[at + SPARSE_ROW_GOES_ON], at + ROW
        entries.append(rows[start:at])
        start = None
    return entries


def is_folder_entry(headers: bytes) -> bool:
    return bool(FIELDS.unpack(headers[-ROW:])[TYPE] == _FOLDER)


def bare_names(rows: bytes) -> Iterator[bytes]:
    """Of the entries that are no members, but have a path: folders, devices and pipes."""
    for headers in entries_in(rows):
        extended, at = dict[bytes, bytes](), 0
        while (fields := FIELDS.unpack_from(headers, at))[TYPE] in _EXTENSIONS:
            size, at = _number(fields[SIZE]) or 0, at + ROW
            extended |= _extension(fields[TYPE], headers[at : at + size])
            at += size + -size % ROW
        name = extended.get(b"path") or _name(fields)
        if (fields[TYPE] in _WITHOUT_CONTENT or name.endswith(b"/")) and len(name) <= LONGEST_NAME:
            yield name


def _member(row: bytes, fields: tuple[bytes, ...], extended: dict[bytes, bytes]) -> tuple[Member, int]:
    """With the size of its content in the tar."""
    flag, size = fields[TYPE], _decimal(extended.get(b"size"), _number(fields[SIZE]) or 0)
    name = extended.get(b"GNU.sparse.name") or extended.get(b"path") or _name(fields)
    target = extended.get(b"linkpath") or _text(fields[LINK])
    if flag in _LINKS and max(len(name), len(target)) <= LONGEST_NAME:
        return Member(_LINKS[flag], name, 0, target), 0
    if flag in (*_LINKS, *_WITHOUT_CONTENT):
        return STRAY, 0
    if flag in (*_NO_FILES, *_EXTENSIONS) or name.endswith(b"/") or len(name) > LONGEST_NAME:
        return STRAY, size
    if flag == b"S":
        return Member(Role.SPARSE, name, _number(row[SPARSE_SIZE]) or 0), size
    if whole_size := extended.get(b"GNU.sparse.realsize") or extended.get(b"GNU.sparse.size"):
        return Member(Role.SPARSE, name, _decimal(whole_size, 0)), size
    return Member(Role.FILE, name, size), size


def without_closing_zeros(texts: Iterable[bytes | memoryview]) -> Iterator[bytes | memoryview]:
    """So that more members can follow. Any other text stays as it is."""
    walker, zeros = Walker(), 0
    for given in texts:
        text = memoryview(given)
        walker.feed(text)
        walker.take(len(text))
        size = len(text) if text[-1] else len(text.tobytes().rstrip(b"\0"))
        if size:
            yield from _zeros(zeros)
            yield text[:size]
        zeros = len(text) - size + (0 if size else zeros)
    if walker.is_tar and not walker.closing_zeros:
        raise InputError("its tar is cut short, or other bytes follow it")
    yield from _zeros(zeros - walker.closing_zeros)


def _zeros(count: int) -> list[bytes]:
    return [bytes(LONGEST_HEADER)] * (count // LONGEST_HEADER) + [bytes(count % LONGEST_HEADER)]
