"""Finds the sets of mates among the files of a folder, by their names and their first records."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ctcomp.blocks import LONG_READ
from ctcomp.container.archive_header import MOST_MATES
from ctcomp.container.wire import Source
from ctcomp.errors import Error
from ctcomp.transforms.unpack import Unpacked, ignore_warning

SET_MARK = ".mates"  # since a file of unpaired reads often has just the name that the others share
GLANCE = 8 * LONG_READ

UNNAMED = "reads"  # what bare R1.fq and R2.fq share; without it their archive would be hidden

_LETTERED, _BEFORE, _AFTER = r"((?:R|I|read|index)[1-4])", r"(.*)[._-]", r"((?:[._-].*)?)"

# The first kind of mark that a name has counts, and of that kind the last.
_MARKS = [
    re.compile(pattern, re.DOTALL | re.IGNORECASE)
    for pattern in (
        _BEFORE + r"([12]P)((?:\.[a-z]+)*)",  # Trimmomatic's
        _BEFORE + _LETTERED + _AFTER,
        _BEFORE + r"([1-4])" + _AFTER,
        "()" + _LETTERED + _AFTER,
    )
]
_REPEATED_MARK = re.compile(r"(?<=_val)_[12](?=\.|$)")  # Trim Galore's
_FIRST_RECORD = re.compile(rb"(?:\xef\xbb\xbf)?[@>](\S*?)(?:[/._][1-4])?\s")


def find_sets(paths: Iterable[str]) -> dict[str, list[str]]:
    """By the name that its files share: each set in the order R1, R2, I1, I2."""
    alike: dict[tuple[str, str, str], list[tuple[str, str]]] = {}
    for path in paths:
        folder, name = os.path.split(path)
        if found := _marked(_REPEATED_MARK.sub("", name)) or _marked(name):
            key = folder, found[1], found[3]
            alike.setdefault(key, []).append((found[2].lower(), path))
    sets: dict[str, list[str]] = {}
    for (folder, before, after), marked in alike.items():
        ordered = [path for _, path in sorted(marked, key=lambda one: (one[0].startswith("i"), one))]
        first = _first_name(ordered[0]) if 1 < len(ordered) <= MOST_MATES else None
        mates = [path for path in ordered if first is not None and _first_name(path) == first]
        if len(mates) > 1:
            shared = (before or UNNAMED) + after + SET_MARK
            sets.setdefault(os.path.join(folder, shared), mates)  # noqa: PTH118  # a Path drops a leading ./
    return sets


def _marked(name: str) -> re.Match[str] | None:
    return next(filter(None, (mark.fullmatch(name) for mark in _MARKS)), None)


def _first_name(path: str) -> bytes | None:
    """That of its first read, without the mate's number."""
    with suppress(Error, OSError), Path(path).open("rb") as file:  # its own turn will report the fault
        start = Unpacked(Source(file), ignore_warning).content.peek(GLANCE)
        if found := _FIRST_RECORD.match(start):
            is_long_sequence = start.startswith(b">") and len(start) == GLANCE and start.count(b">") < 2
            return None if is_long_sequence else found[1]
    return None
