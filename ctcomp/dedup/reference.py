"""A reference: bases to copy from, which stand first in the window."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ctcomp.container.archive_header import (
    LONGEST_REFERENCE_NAME,
    ArchiveHeader,
    ReferenceLabel,
)
from ctcomp.dedup.window_step import whole_pages
from ctcomp.display import printable
from ctcomp.errors import Advice, WrongReferenceError
from ctcomp.kernel.long_copies.window import unpack_bases
from ctcomp.streams import Symbols, no_symbols

MOST_DESCRIBED = 3  # of the wrong references, in one message


@dataclass(frozen=True)
class Reference:
    label: ReferenceLabel
    packed: Symbols  # four bases to a byte, in whole pages
    file_name: str = ""
    as_released: "Reference | None" = None  # what archives of earlier releases made of it, if that differs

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
    for reference in filter(None, [*given, *(one.as_released for one in given)]):
        if (reference.label.length, reference.label.digest) == (needed.length, needed.digest):
            return reference
    others = "; ".join(_how_it_differs(one, needed) for one in given[:MOST_DESCRIBED])
    more = f"; and {len(given) - MOST_DESCRIBED} more differ" * (len(given) > MOST_DESCRIBED)
    raise WrongReferenceError(f"wrong reference: it was made with {describe(needed)}; {others}{more}")


def _how_it_differs(given: Reference, needed: ReferenceLabel) -> str:
    if describe(given.label) == describe(needed):
        return f"{printable(given.file_name)} has that name and length, but other bases"
    return f"{printable(given.file_name)} is {describe(given.label)}"
