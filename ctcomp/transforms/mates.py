"""The files of a set of mates as one text, whose records come from each by turns; and back."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ctcomp.container.recipes import Recipe
from ctcomp.display import human_size
from ctcomp.errors import DamagedError, InputError
from ctcomp.kernel.text.mates import gather, record_ends
from ctcomp.streams import StreamId, Symbols
from ctcomp.transforms.base import NO_TEXT, Piece, Transform

Places = NDArray[np.int64]
LINE_ENDS = b"\n", b"\r"
LONG_RECORD = 1 << 16
LONGEST_RECORD = 64 << 20  # since it is held whole; the longest reads take 8 MiB with their scores
STEP = 1 << 20  # of text, separated at a time, so that pipes are fed in step
MOST_RECIPES = 64  # that wait for a record to end
LONGEST_DEALT = 16 << 20  # a longer block would take too much memory twice


class Records:
    """Of a text that comes in pieces."""

    def __init__(self, passed: int = 0) -> None:
        self.text = bytearray()
        self.ends: Places = np.empty(0, np.int64)  # of the whole records that it starts with
        self.passed = passed  # records that have been taken
        self.is_whole = self.is_stuck = False
        self._next_look = 0

    def add(self, piece: bytes | memoryview) -> None:
        self.text += piece
        if len(self.text) >= self._next_look:
            self.look()

    def end(self) -> None:
        self.is_whole = True
        self.look()

    def look(self) -> None:
        self.ends, self.is_stuck = record_ends(self.text, self.is_whole)
        # Or a very long record would be scanned again for each piece.
        unfinished = len(self.text) - int(self.ends[-1] if len(self.ends) else 0)
        self._next_look = len(self.text) + unfinished if unfinished > LONG_RECORD else 0

    def stretches(self, count: int) -> Places:
        return _stretches(self.ends[:count])

    def drop(self, count: int) -> None:
        size = int(self.ends[count - 1]) if count else 0
        del self.text[:size]
        self._next_look -= size
        self.ends, self.passed = self.ends[count:] - size, self.passed + count


class MateError(InputError):
    def __init__(self, mate: int, message: str, misfits: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.mate = mate  # the file at fault, from 0
        self.misfits = misfits or [mate]  # without which the others may still be mates


@dataclass(frozen=True, kw_only=True)
class Dealt(Piece):
    """A block's text, with all but its last records dealt into piles by turns, which any worker can do."""

    piles: list[Symbols]
    count: int
    first_end: int
    last_end: int


def deal(piece: Piece, mates: int) -> Piece:
    """On the guess that it starts with a record."""
    if len(piece.text) > LONGEST_DEALT or not len(ends := record_ends(piece.text, False)[0][:-mates]):
        return piece
    piles = _piles(piece.text, ends, mates)
    return Dealt(
        piece.text, piece.side_data, piles=piles, count=len(ends), first_end=ends[0], last_end=ends[-1]
    )


class Mates(Transform):
    def __init__(self, count: int) -> None:
        self._count = count

    def forward(self, *inputs: Iterable[Piece]) -> Iterator[Piece]:
        files = [_MateFile(mate, iter(pieces), len(inputs)) for mate, pieces in enumerate(inputs)]
        while count := min(file.waiting() for file in files):
            stretches = np.hstack([file.records.stretches(count) for file in files]).reshape(-1, 2)
            text = gather([file.records.text for file in files], stretches)
            for file in files:
                file.records.drop(count)
            yield Piece(text.data, recipes=_recipes_of(files))
        goes_on = [len(file.records.ends) > 0 for file in files]
        if any(goes_on):
            raise files[goes_on.index(True)].error(
                f"has no mate, as {'the other' if len(files) == 2 else 'another'} file has ended",
                misfits=[mate for mate, own in enumerate(goes_on) if own != goes_on[0]],
            )
        added = bytes(mate for mate, file in enumerate(files) if file.added_line_end)
        side_data = {StreamId.ADDED_LINE_END: added.rstrip(b"\0")} if added else {}
        yield Piece(NO_TEXT, side_data, _recipes_of(files))

    def inverse(self, pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
        separation = Separation(self._count)
        for piece in pieces:
            yield from separation.feed(piece)
        yield separation.finish()


class Separation:
    """Of one text into its mates. It gives what follows of each."""

    def __init__(self, count: int) -> None:
        self._count, self._records = count, Records()
        self._added: bytes | None = None

    def feed(self, piece: Piece) -> Iterator[list[Piece]]:
        # Reads that have been appended need the line ends that were added before them.
        self._added = piece.side_data.get(StreamId.ADDED_LINE_END, None if piece.text else self._added)
        records, rest = self._records, piece.text
        if isinstance(piece, Dealt) and _ends_before(records.text, rest[: piece.first_end]):
            records.end()
            yield self._separate(records, len(records.ends))
            yield from _in_step(self._in_order(piece.piles, records.passed))
            self._records = records = Records(records.passed + piece.count)
            rest = rest[piece.last_end :]
        for start in range(0, len(rest), STEP):
            records.add(rest[start : start + STEP])
            # The last set waits for the end, as its reads may have to lose a line end.
            yield self._separate(records, max(len(records.ends) - self._count + 1, 0))

    def finish(self) -> list[Piece]:
        records = self._records
        records.end()
        if (records.passed + len(records.ends)) % self._count:
            raise DamagedError("the archive is damaged (its last read has no mate)")
        shortened = b"" if self._added is None else self._added or b"\0"
        last = self._separate(records, len(records.ends))
        return [Piece(one.text[:-1]) if mate in shortened else one for mate, one in enumerate(last)]

    def _separate(self, records: Records, count: int) -> list[Piece]:
        if records.is_stuck:
            raise DamagedError("the archive is damaged (it is marked as mates, and holds something else)")
        piles = self._in_order(_piles(records.text, records.ends[:count], self._count), records.passed)
        records.drop(count)
        return [Piece(pile.data) for pile in piles]

    def _in_order(self, piles: list[Symbols], passed: int) -> list[Symbols]:
        return [piles[(mate - passed) % self._count] for mate in range(self._count)]


class _MateFile:
    def __init__(self, mate: int, pieces: Iterator[Piece], mates: int) -> None:
        self._mate, self._pieces, self._is_last = mate, pieces, mate == mates - 1
        self.records, self.recipes = Records(), list[Recipe]()
        self.added_line_end = False  # or its last line would run into the next file's record

    def waiting(self) -> int:
        """How many whole records there are. 0 only at the file's end."""
        records = self.records
        while not (len(records.ends) or records.is_whole or records.is_stuck):
            if piece := next(self._pieces, None):
                records.add(piece.text)
                self.recipes += piece.recipes
                if len(self.recipes) > MOST_RECIPES + len(records.text) // STEP:
                    raise self.error("is followed by much that is no gzip data")
                self._limit_record()
                continue
            if not self._is_last and records.text and not records.text.endswith(LINE_ENDS):
                self.added_line_end = True
                records.text += LINE_ENDS[0]
            records.end()
        if records.is_stuck and not len(records.ends):
            hint = "; it must come first in the file, in ASCII or UTF-8" * (not records.passed)
            raise self.error(f"is cut short, or is not FASTQ or FASTA{hint}")
        return len(records.ends)

    def _limit_record(self) -> None:
        records = self.records
        if len(records.text) > LONGEST_RECORD:
            records.look()
            if not (records.is_stuck or len(records.ends)):
                raise self.error(f"is over {human_size(LONGEST_RECORD)}, too long for a file with mates")

    def error(self, fault: str, misfits: Sequence[int] = ()) -> MateError:
        return MateError(self._mate, f"record {self.records.passed + 1:,} {fault}", misfits)


def _recipes_of(files: list[_MateFile]) -> list[Recipe]:
    recipes = [recipe for file in files for recipe in file.recipes]
    for file in files:
        file.recipes.clear()
    return recipes


def _stretches(ends: Places) -> Places:
    return np.column_stack([np.append(0, ends)[:-1], ends])


def _piles(text: bytearray | memoryview, ends: Places, mates: int) -> list[Symbols]:
    stretches = _stretches(ends)
    return [gather([text], stretches[mate::mates].copy()) for mate in range(mates)]


def _ends_before(held: bytearray, record: memoryview) -> bool:
    """Whether the held records are whole, if this one follows them."""
    return not held or len(held) in record_ends(held + record, False)[0]


def _in_step(piles: list[Symbols]) -> Iterator[list[Piece]]:
    steps = -(-sum(map(len, piles)) // STEP)
    for parts in zip(*(np.array_split(pile, steps) for pile in piles), strict=True):
        yield [Piece(part.data) for part in parts]
