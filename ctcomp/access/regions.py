"""Regions as samtools writes them: NAME, NAME:START, NAME:START-END, with {NAME} if it has a colon.

And as BED does.
"""

import re
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from ctcomp.display import printable
from ctcomp.errors import Advice, Error, InputError

_NUMBER = rb"(?:\s*(\+?(?:,*\d[\d,]*\.?|\.\d)\d*(?:[eE][+-]?0*\d{1,2}|[kKmMgG])?))?"
_RANGE = re.compile(rb"%b(?:-%b)?" % (_NUMBER, _NUMBER))
_BRACED = re.compile(rb"\{(.*?)\}(?::(.*))?", re.DOTALL)
_EXPONENTS = {"k": "e3", "m": "e6", "g": "e9"}
BED_STRAND = 5
TO_THE_END = sys.maxsize


class Region(NamedTuple):
    name: bytes
    start: int  # from 0
    end: int


def possible_names(text: bytes) -> set[bytes]:
    braced = _BRACED.fullmatch(text)
    return {braced[1]} if braced else {text, text.rpartition(b":")[0]}


def no_record(name: bytes) -> InputError:
    return InputError(f"no record is named {printable(name)}", advice=Advice.LIST_RECORDS)


def parse_region(
    text: bytes, known: Container[bytes], missing: Callable[[bytes], Error] = no_record
) -> Region:
    if braced := _BRACED.fullmatch(text):
        name, bounds = braced[1], braced[2] or b""
    elif text in known or b":" not in text:
        name, bounds = text, b""
        shorter, colon, _ = text.rpartition(b":")
        if colon and shorter in known:
            whole, part = printable(text), printable(shorter)
            raise InputError(f"{whole} is ambiguous; write {{{whole}}} or {{{part}}}:START-END")
    else:
        name, _, bounds = text.rpartition(b":")
    if name not in known:
        raise missing(name)
    numbers = _RANGE.fullmatch(bounds)
    if numbers:
        start, end = max(_position(numbers[1]) - 1, 0), _position(numbers[2]) or TO_THE_END
    if not numbers or start >= end:
        raise InputError(f"{printable(text)} is no region; write NAME:START-END, with START at most END")
    # samtools prints nothing for a range from 0.
    return (
        Region(name, 0, 0) if b"-" in bounds[1:] and not _position(numbers[1]) else Region(name, start, end)
    )


class Feature(NamedTuple):
    """A line of BED."""

    region: Region
    strand: bytes | None


def parse_bed(lines: Iterable[bytes]) -> Iterator[Feature]:
    for line in lines:
        fields = [field.strip() for field in line.split(b"\t")] if b"\t" in line else line.split()
        if (
            not any(fields)
            or fields[0].startswith(b"#")
            or fields[0].split()[:1] in ([b"track"], [b"browser"])
        ):
            continue
        numbers = [int(field) for field in fields[1:3] if re.fullmatch(rb"\d{1,18}", field)]
        strand = fields[BED_STRAND] if len(fields) > BED_STRAND else None
        if len(numbers) < 2 or numbers[0] > numbers[1] or strand not in (None, b"+", b"-", b".", b"?", b""):
            raise InputError(
                f"{printable(line[:80])} is no line of BED: NAME START END, and a strand in the sixth column"
            )
        yield Feature(Region(fields[0], *numbers), strand or None)


def _position(digits: bytes | None) -> int:
    given = (digits or b"0").decode().lower().replace(",", "")
    return int(Decimal(given[:-1] + _EXPONENTS.get(given[-1], given[-1])))
