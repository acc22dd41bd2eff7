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

# A mark with a letter counts before a bare digit, and of each kind the last.
_MARKS = [
    re.compile(rf"(.*)[._-]({mark})((?:[._-].*)?)", re.DOTALL | re.IGNORECASE)
    for mark in (r"(?:R|I|read|index)[1-4]", r"[1-4]")
]
_FIRST_RECORD = re.compile(rb"(?:\xef\xbb\xbf)?[@>](\S*?)(?:[/._][1-4])?\s")


def find_sets(paths: Iterable[str]) -> dict[str, list[str]]:
    """By the name that its files share: each set in the order R1, R2, I1, I2."""
    alike: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for path in paths:
        folder, name = os.path.split(path)
        if found := next(filter(None, (mark.fullmatch(name) for mark in _MARKS)), None):
            key = os.path.join(folder, found[1]), found[3]  # noqa: PTH118  # a Path would drop a leading ./
            alike.setdefault(key, []).append((found[2].lower(), path))
    sets: dict[str, list[str]] = {}
    for (before, after), marked in alike.items():
        ordered = [path for _, path in sorted(marked, key=lambda one: (one[0].startswith("i"), one))]
        first = _first_name(ordered[0]) if 1 < len(ordered) <= MOST_MATES else None
        mates = [path for path in ordered if first is not None and _first_name(path) == first]
        if len(mates) > 1:
            sets.setdefault(before + after + SET_MARK, mates)
    return sets


def _first_name(path: str) -> bytes | None:
    """That of its first read, without the mate's number."""
    with suppress(Error, OSError), Path(path).open("rb") as file:  # its own turn will report the fault
        start = Unpacked(Source(file), ignore_warning).content.peek(GLANCE)
        if found := _FIRST_RECORD.match(start):
            is_long_sequence = start.startswith(b">") and len(start) == GLANCE and start.count(b">") < 2
            return None if is_long_sequence else found[1]
    return None
