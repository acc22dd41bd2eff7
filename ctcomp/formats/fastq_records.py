"""Finds the well-formed records in FASTQ text, and writes one out again exactly as it was."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_LINE_END = rb"(?:\r\n|\n|\r)"
_BREAK = rb"[ \t]*" + _LINE_END
_LETTERS = rb"[A-Za-z.*=-]"
_AT_LINE_START = rb"@(?:(?<![^\r\n]@)|(?<=\A\xef\xbb\xbf@)|(?<=\A\xff@))"  # or after a byte-order mark
_UP_TO_QUALITIES = re.compile(
    rb"%b([^\r\n]*)(%b)(%b*)(?:(%b)%b+(?:\4%b+)*)?(%b)\+([^\r\n]*)(%b)"
    % (_AT_LINE_START, _LINE_END, _LETTERS, _BREAK, _LETTERS, _LETTERS, _BREAK, _LINE_END)
)
_SPACE = re.compile(rb"\s*")


class Style(NamedTuple):
    """All of a record but its name, bases and qualities. A file has few."""

    after_name: bytes
    width: int  # 0 if unwrapped
    line_break: bytes
    after_bases: bytes
    repeats_name: bool
    after_plus: bytes
    after_qualities: bytes

    def wrap(self, letters: bytes) -> bytes:
        if not self.width:
            return letters
        return self.line_break.join(
            letters[at : at + self.width] for at in range(0, len(letters), self.width)
        )

    def write(self, name: bytes, bases: bytes, qualities: bytes) -> bytes:
        return b"@%b%b%b%b+%b%b%b%b" % (
            name,
            self.after_name,
            self.wrap(bases),
            self.after_bases,
            name if self.repeats_name else b"",
            self.after_plus,
            self.wrap(qualities),
            self.after_qualities,
        )


class Record(NamedTuple):
    start: int
    end: int
    name: bytes
    bases: bytes
    qualities: bytes
    style: Style


def find_records(text: memoryview, position: int = 0) -> Iterator[Record]:
    """Qualities are found by their length, so it does not matter if they start with @ or +."""
    width, line_break = 0, b""
    while match := _UP_TO_QUALITIES.search(text, position):
        name, after_name, bases, inner_break, after_bases, plus, after_plus = match.groups()
        if inner_break:
            width, line_break = len(bases), inner_break
            bases = bytes(text[match.start(3) : match.start(5)])
        elif len(bases) > width:
            width, line_break = 0, b""
        stop = match.end() + len(bases)
        qualities = bytes(text[match.end() : stop])
        space = _SPACE.match(text, stop)
        assert space is not None
        repeats_name = bool(plus) and plus == name
        after_plus = after_plus if repeats_name else plus + after_plus
        style = Style(after_name, width, line_break, after_bases, repeats_name, after_plus, space[0])
        sound = len(qualities) == len(bases) and (bool(space[0]) or stop == len(text))
        if inner_break:
            as_written = bases, qualities
            bases, qualities = bases.replace(inner_break, b""), qualities.replace(inner_break, b"")
            sound = (
                sound
                and len(qualities) == len(bases)
                and (style.wrap(bases), style.wrap(qualities)) == as_written
            )
        if sound and b"\n" not in qualities and b"\r" not in qualities:
            position = space.end()
            yield Record(match.start(), position, name, bases, qualities, style)
        else:
            position = match.end(2)
