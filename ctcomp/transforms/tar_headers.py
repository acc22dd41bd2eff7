"""A tar's padding and headers as lines, without what the listing says already.

A line is fields with tabs between them: the rest of the row in which the padding starts, and then the fields
of each row as if it were a header. Each lacks the zeros at its end.
"""

import re

from ctcomp.errors import DamagedError
from ctcomp.transforms.tar import CHECKSUM, CHECKSUM_BYTES, FIELDS, NAME, PREFIX, ROW, SIZE, Member, checksum

WIDTHS = [len(field) for field in FIELDS.unpack(bytes(ROW))]
WHOLE_NAME, BASE_NAME, FOLDER, SIZE_DIGIT, CHECKSUM_DIGIT, ESCAPE = (bytes([n]) for n in range(1, 7))
SHORTEST_NAME = 3
ESCAPED = 64  # is added to a byte that follows ESCAPE

_SPECIAL = re.compile(rb"[\0-\n]")
_ESCAPED = re.compile(ESCAPE + rb"([@-J])")
_DIGITS = re.compile(rb"[0-7]+")


def escape(text: bytes) -> bytes:
    return _SPECIAL.sub(lambda found: ESCAPE + bytes([found[0][0] + ESCAPED]), text)


def unescape(text: bytes) -> bytes:
    return _ESCAPED.sub(lambda found: bytes([found[1][0] - ESCAPED]), text) if ESCAPE in text else text


def serialise(headers: bytes, phase: int, member: Member) -> bytes:
    """`phase` is their place in their first row."""
    padding, names = -phase % ROW, _names(member)
    serialised = [escape(headers[:padding].rstrip(b"\0"))]
    for start in range(padding, len(headers), ROW):
        row = headers[start : start + ROW].ljust(ROW, b"\0")
        fields = [escape(field.rstrip(b"\0")) for field in FIELDS.unpack(row)]
        for mark, name in names:
            fields[NAME], fields[PREFIX] = (
                fields[NAME].replace(name, mark),
                fields[PREFIX].replace(name, mark),
            )
        fields[SIZE] = _blank(fields[SIZE], member.size, SIZE_DIGIT)
        fields[CHECKSUM] = _blank(fields[CHECKSUM], checksum(row), CHECKSUM_DIGIT)
        serialised += fields
    return b"\t".join(serialised).rstrip(b"\t")


def read(line: bytes, size: int, phase: int, member: Member) -> bytes:
    padding, names, count = -phase % ROW, _names(member), len(WIDTHS)
    if line.count(b"\t") > count * -((padding - size) // ROW):
        raise DamagedError("a tar header has too many fields")
    first, *serialised = line.split(b"\t")
    pieces = [unescape(first).ljust(padding, b"\0")]
    for start in range(0, len(serialised), count):
        fields = (serialised[start : start + count] + [b""] * count)[:count]
        if max(map(len, fields)) > 2 * max(WIDTHS):
            raise DamagedError("a tar header's field is too long")
        for mark, name in names:
            fields[NAME], fields[PREFIX] = (
                fields[NAME].replace(mark, name),
                fields[PREFIX].replace(mark, name),
            )
        fields[SIZE] = _fill(fields[SIZE], member.size, SIZE_DIGIT)
        row = FIELDS.pack(*map(unescape, fields))
        total = unescape(_fill(fields[CHECKSUM], checksum(row), CHECKSUM_DIGIT)).ljust(
            WIDTHS[CHECKSUM], b"\0"
        )
        pieces += [row[: CHECKSUM_BYTES.start], total, row[CHECKSUM_BYTES.stop :]]
    return b"".join(pieces)[:size].ljust(size, b"\0")


def _names(member: Member) -> list[tuple[bytes, bytes]]:
    """Marks, and the texts that they stand for."""
    folder, _, base = member.name.rpartition(b"/")
    texts = {WHOLE_NAME: member.name[: WIDTHS[NAME]], BASE_NAME: base, FOLDER: folder}
    return [
        (mark, text)
        for mark, text in texts.items()
        if SHORTEST_NAME <= len(text) <= max(WIDTHS) and not _SPECIAL.search(text)
    ]


def _blank(field: bytes, value: int, mark: bytes) -> bytes:
    digits = _DIGITS.search(field)
    if not digits or int(digits[0], 8) != value:
        return field
    return field[: digits.start()] + mark * len(digits[0]) + field[digits.end() :]


def _fill(field: bytes, value: int, mark: bytes) -> bytes:
    count = field.count(mark)
    return field.replace(mark * count, b"%0*o" % (count, value), 1) if count else field
