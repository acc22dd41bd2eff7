"""A reference: bases to copy from, which stand first in the window."""

from dataclasses import dataclass
from functools import cached_property

from ctcomp.container.header import (
    LONGEST_REFERENCE_NAME,
    Header,
    ReferenceLabel,
)
from ctcomp.container.window_step import whole_pages
from ctcomp.display import printable
from ctcomp.errors import WrongReferenceError
from ctcomp.kernel.long_copies.window import unpack_bases
from ctcomp.models.streams import Symbols, no_symbols


@dataclass(frozen=True)
class Reference:
    label: ReferenceLabel
    packed: Symbols  # four bases to a byte, in whole pages

    @cached_property
    def bases(self) -> Symbols:
        """A byte each, for a model that reads all of them first."""
        return unpack_bases(self.packed, ((0, whole_pages(self.label.length)),))


def packed_bases(reference: Reference | None) -> Symbols:
    return reference.packed if reference else no_symbols()


def describe(label: ReferenceLabel) -> str:
    name = printable(label.name) + "..." * (len(label.name) == LONGEST_REFERENCE_NAME)
    return f"{name or 'a sequence with no name'} ({label.length:,} bases)"


def reference_for(header: Header, given: Reference | None) -> Reference | None:
    """Refuses a missing or wrong reference. One that the archive does not need is ignored."""
    needed = header.reference
    if needed is None:
        return None
    if given is None:
        raise WrongReferenceError(f"it needs its reference, {describe(needed)}; give it with --ref")
    if (given.label.length, given.label.digest) != (needed.length, needed.digest):
        alike = describe(given.label) == describe(needed)
        other = (
            "this one has that name and length, but other bases"
            if alike
            else f"{describe(given.label)} differs"
        )
        raise WrongReferenceError(f"wrong reference: it was made with {describe(needed)}; {other}")
    return given
