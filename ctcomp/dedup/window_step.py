"""What a block does to the window, as its head says it, and the window's size from block to block."""

from dataclasses import dataclass

from ctcomp.codecs.dna_model import LONGEST_DICTIONARY
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.wire import Source, number
from ctcomp.errors import DamagedError
from ctcomp.kernel.long_copies.window import PAGE_SIZE
from ctcomp.kernel.reads.graph import CELL_BASES

Stretches = tuple[tuple[int, int], ...]  # starts and stops, in rising order


def most_stretches(block_size: int) -> int:
    """In each of a step's lists. It bounds the head."""
    return min(16 + block_size // 1024, 1 << 16)


def whole_pages(places: int) -> int:
    return -(-places // PAGE_SIZE) * PAGE_SIZE


def length_of(stretches: Stretches) -> int:
    return sum(stop - start for start, stop in stretches)


@dataclass(frozen=True)
class WindowStep:
    """Its stretches are whole pages, in places of the window."""

    dropped: Stretches = ()  # first; the places after them move down
    dictionary: Stretches = ()  # what the model of the novel bases reads before it starts
    letters: int = 0  # that the block adds

    def to_bytes(self) -> bytes:
        return _serialise(self.dropped) + _serialise(self.dictionary) + number(self.letters)


NO_STEP = WindowStep()


def _serialise(stretches: Stretches) -> bytes:
    edges = [edge // PAGE_SIZE for stretch in stretches for edge in stretch]
    gaps = [edge - before for before, edge in zip([0, *edges], edges, strict=False)]
    return b"".join(map(number, [len(stretches), *gaps]))


def read_step(source: Source, size: int, block_size: int) -> WindowStep:
    step = WindowStep(
        _read_stretches(source, block_size), _read_stretches(source, block_size), source.number()
    )
    if step.letters > size or length_of(step.dictionary) > whole_pages(LONGEST_DICTIONARY):
        raise DamagedError("its step of the window is past the limit")
    return step


def _read_stretches(source: Source, block_size: int) -> Stretches:
    count, stop, stretches = source.number(), 0, []
    if count > most_stretches(block_size):
        raise DamagedError("it lists too many stretches of the window")
    for _ in range(count):
        start = stop + source.number() * PAGE_SIZE
        stop = start + source.number() * PAGE_SIZE
        stretches.append((start, stop))
    return tuple(stretches)


class WindowSize:
    """Follows the steps of one archive, and holds each to the window as it then stands."""

    def __init__(self, header: ArchiveHeader) -> None:
        self._limit = header.settings.window or 0
        self.origin = self.size = self.largest = whole_pages(header.reference_length)
        self.cells: int | None = None  # of the graph of reads, from the first block that uses it

    def take_cells(self, cells: int, size: int) -> None:
        """A block of that size has left so many."""
        if not 0 <= cells - (self.cells or 0) <= size or cells * CELL_BASES > self._limit:
            raise DamagedError("the graph of reads is past its limit")
        self.cells = cells

    def take(self, step: WindowStep) -> int:
        """Returns the place of the block's first letter."""
        start = self.size - length_of(step.dropped)
        if step.dropped and not self.origin <= step.dropped[0][0] <= step.dropped[-1][1] <= self.size:
            raise DamagedError("it drops what the window does not hold")
        if step.letters and start - self.origin > self._limit:
            raise DamagedError("the window is past its limit")
        if step.dictionary and step.dictionary[-1][1] > (start if step.letters else self.origin):
            raise DamagedError("its dictionary lies outside the window")
        if step.letters:
            self.size = start + whole_pages(step.letters)
            self.largest = max(self.largest, self.size)
        elif step.dropped:
            raise DamagedError("it drops from the window, and adds nothing")
        return start
