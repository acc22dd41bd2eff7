"""A stream: one run of like symbols, with what a model may know of it beforehand."""

from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

Symbols = NDArray[np.uint8]


def no_symbols() -> Symbols:
    return np.empty(0, np.uint8)


class StreamType(Enum):
    BYTES = auto()  # input that has no known format
    SIDE = auto()  # what a format keeps beside its sequences: layout, case, comments
    BASES = auto()  # A, C, G and T as 0 to 3
    NAMES = auto()  # record names, each ended by a line feed
    PROTEIN = auto()  # residues as their letters
    QUALITIES = auto()  # quality scores as their letters
    # The lists of numbers that make a pattern of long copies.
    COPIES = auto()
    CHANGES = auto()
    SITE_CHANGES = auto()
    PLACEMENTS = auto()  # the list of numbers that serialises short reads
    FIELDS = auto()  # lines that must be read quickly, and are mostly numbers


PATTERN_TYPES = (StreamType.COPIES, StreamType.CHANGES, StreamType.SITE_CHANGES)


@dataclass(frozen=True)
class SideInfo:
    """What the decoder has from other streams by the time it comes to this one."""

    # Where records begin, in rising order; none is past the stream's end, and empty records repeat one.
    starts: NDArray[np.uint32] = field(default_factory=lambda: np.empty(0, np.uint32))
    # For qualities: the base under each score, marked as kernel/base_marks.pxd says.
    bases: Symbols = field(default_factory=no_symbols)
    # For bases: earlier text in which copy intervals may start.
    dictionary: Symbols = field(default_factory=no_symbols)
    # For bytes under the paper's models: the symbols are ranks among this many values.
    alphabet_size: int = 256
    # When decoding: rows of start and stop, if only those symbols are wanted. The others may be left as 0.
    wanted: NDArray[np.uint32] | None = None


@dataclass(frozen=True)
class Stream:
    kind: StreamType
    symbols: Symbols
    side_info: SideInfo = field(default_factory=SideInfo)
