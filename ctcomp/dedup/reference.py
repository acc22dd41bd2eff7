"""A reference: bases to copy from, which stand first in the window."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ctcomp.container.archive_header import (
    DIGEST_SIZE,
    LONGEST_REFERENCE,
    LONGEST_REFERENCE_NAME,
    ArchiveHeader,
    ReferenceLabel,
)
from ctcomp.dedup.pages import whole_pages
from ctcomp.display import printable
from ctcomp.errors import Advice, LimitError, WrongReferenceError
from ctcomp.kernel.long_copies.window import pack_bases, unpack_bases
from ctcomp.streams import Symbols, no_symbols

PLACES_PER_BYTE = 4  # of a reference, and of each plane of the window
MOST_DESCRIBED = 3  # of the wrong references, in one message


@dataclass(frozen=True)
class Reference:
    label: ReferenceLabel
    packed: Symbols  # four bases to a byte, in whole pages
    file_name: str = ""
    other_readings: tuple["Reference", ...] = ()  # of the same file, which an archive may have been made with

    @cached_property
    def bases(self) -> Symbols:
        """A byte each, for a model that reads all of them first."""
        return unpack_bases(self.packed, ((0, whole_pages(self.label.length)),))


def packed_bases(reference: Reference | None) -> Symbols:
    return reference.packed if reference else no_symbols()


def describe(label: ReferenceLabel) -> str:
    name = printable(label.name) + "..." * (len(label.name) == LONGEST_REFERENCE_NAME)
    return f"{name or 'a sequence with no name'} ({label.length:,} bases)"


def reference_for(header: ArchiveHeader, given: Sequence[Reference]) -> Reference | None:
    """The one whose bases the archive was made with. Those that it does not need are ignored."""
    needed = header.reference
    if needed is None:
        return None
    if not given:
        raise WrongReferenceError(f"it needs its reference, {describe(needed)}", advice=Advice.GIVE_REFERENCE)
    for reference in [*given, *(other for one in given for other in one.other_readings)]:
        if (reference.label.length, reference.label.digest) == (needed.length, needed.digest):
            return reference
    others = "; ".join(_how_it_differs(one, needed) for one in given[:MOST_DESCRIBED])
    more = f"; and {len(given) - MOST_DESCRIBED} more differ" * (len(given) > MOST_DESCRIBED)
    raise WrongReferenceError(f"wrong reference: it was made with {describe(needed)}; {others}{more}")


def _how_it_differs(given: Reference, needed: ReferenceLabel) -> str:
    if describe(given.label) == describe(needed):
        return f"{printable(given.file_name)} has that name and length, but other bases"
    return f"{printable(given.file_name)} is {describe(given.label)}"


class ReferenceBuilder:
    def __init__(self) -> None:
        import hashlib  # it is slow to load, and only a reference needs it

        self.name, self.length = b"", 0
        self._packed, self._digest = bytearray(), hashlib.sha256()

    def copy(self) -> "ReferenceBuilder":
        other = ReferenceBuilder()
        other.name, other.length = self.name, self.length
        other._packed, other._digest = self._packed.copy(), self._digest.copy()
        return other

    def add(self, bases: Symbols) -> None:
        if self.length + len(bases) > LONGEST_REFERENCE:
            raise LimitError(f"a reference may have at most {LONGEST_REFERENCE:,} bases")
        self._digest.update(bases.data)
        self._packed += bytes(whole_pages(self.length + len(bases)) // PLACES_PER_BYTE - len(self._packed))
        pack_bases(bases, self._packed, self.length)
        self.length += len(bases)

    def reference(self, file_name: str) -> Reference:
        label = ReferenceLabel(self.name, self.length, self._digest.digest()[:DIGEST_SIZE])
        return Reference(label, np.asarray(self._packed), file_name)
