"""The two files of a pair as one text, whose records come from each by turns; and back."""

import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ctcomp.errors import DamagedError, Error, InputError
from ctcomp.kernel.text.mates import gather, record_ends
from ctcomp.streams import Symbols

Places = NDArray[np.int64]
LINE_ENDS = b"\n", b"\r"
LONG_RECORD = 1 << 16


class Records:
    """Of a text that comes in pieces."""

    def __init__(self) -> None:
        self.text = bytearray()
        self.ends: Places = np.empty(0, np.int64)  # of the whole records that it starts with
        self.passed = 0  # records that have been taken
        self.is_whole = self.is_stuck = False
        self._next_look = 0

    def add(self, piece: bytes | memoryview) -> None:
        self.text += piece
        if len(self.text) >= self._next_look:
            self._look()

    def end(self) -> None:
        self.is_whole = True
        self._look()

    def _look(self) -> None:
        self.ends, self.is_stuck = record_ends(self.text, self.is_whole)
        # Or a very long record would be scanned again for each piece.
        unfinished = len(self.text) - int(self.ends[-1] if len(self.ends) else 0)
        self._next_look = len(self.text) + unfinished if unfinished > LONG_RECORD else 0

    def stretches(self, count: int) -> Places:
        return np.column_stack([np.append(0, self.ends)[:count], self.ends[:count]])

    def drop(self, count: int) -> None:
        size = int(self.ends[count - 1]) if count else 0
        del self.text[:size]
        self._next_look -= size
        self.ends, self.passed = self.ends[count:] - size, self.passed + count


class MateError(InputError):
    def __init__(self, mate: int, message: str) -> None:
        super().__init__(message)
        self.mate = mate  # 0 or 1: the file at fault


class Interleaver:
    """Iterate over it for the text."""

    def __init__(self, first: Iterator[bytes], second: Iterator[bytes]) -> None:
        self._pieces, self._records = (first, second), (Records(), Records())
        self.mended = False  # the first file's last line had no end, and has been given one

    def __iter__(self) -> Iterator[memoryview]:
        while count := min(self._waiting(0), self._waiting(1)):
            stretches = np.hstack([records.stretches(count) for records in self._records]).reshape(-1, 2)
            text = gather([records.text for records in self._records], stretches)
            for records in self._records:
                records.drop(count)
            yield text.data
        for mate, records in enumerate(self._records):
            if len(records.ends):
                raise MateError(
                    mate, f"record {records.passed + 1:,} has no mate, as the other file has ended"
                )

    def _waiting(self, mate: int) -> int:
        """How many whole records there are. 0 only at the file's end."""
        records = self._records[mate]
        while not (len(records.ends) or records.is_whole or records.is_stuck):
            piece = next(self._pieces[mate], None)
            if piece is not None:
                records.add(piece)
                continue
            if mate == 0 and records.text and not records.text.endswith(LINE_ENDS):
                self.mended = True
                records.text += LINE_ENDS[0]
            records.end()
        if records.is_stuck and not len(records.ends):
            hint = "; it must come first in the file, in ASCII or UTF-8" * (not records.passed)
            raise MateError(
                mate, f"record {records.passed + 1:,} is cut short, or is not FASTQ or FASTA{hint}"
            )
        return len(records.ends)


class Separator:
    """Takes the text of one archive, and gives what follows of each file."""

    def __init__(self) -> None:
        self._records = Records()

    def add(self, text: Symbols) -> tuple[Symbols, Symbols]:
        self._records.add(text.data)
        # The last pair waits for `end`, as its first read may have to lose a line end.
        return self._take(len(self._records.ends) // 2 * 2)

    def end(self, mended: bool) -> tuple[Symbols, Symbols]:
        self._records.end()
        if len(self._records.ends) % 2:
            raise DamagedError("its last read has no mate")
        first, second = self._take(len(self._records.ends))
        return first[: len(first) - mended], second

    def _take(self, count: int) -> tuple[Symbols, Symbols]:
        records = self._records
        if records.is_stuck:
            raise DamagedError("it is marked as a pair, and holds something else")
        first, second = (gather([records.text], records.stretches(count)[mate::2].copy()) for mate in (0, 1))
        records.drop(count)
        return first, second


class VerifiedInterleaver(Interleaver):
    """It fails at the end unless its text separates into the two files again."""

    def __init__(self, first: Iterator[bytes], second: Iterator[bytes]) -> None:
        super().__init__(self._summed(first, 0), self._summed(second, 1))
        self._given, self._separated = [0, 0], [0, 0]  # checksums

    def _summed(self, pieces: Iterator[bytes], mate: int) -> Iterator[bytes]:
        for piece in pieces:
            self._given[mate] = zlib.crc32(piece, self._given[mate])
            yield piece

    def __iter__(self) -> Iterator[memoryview]:
        separator = Separator()
        for text in super().__iter__():
            self._sum(separator.add(np.asarray(text)))
            yield text
        self._sum(separator.end(self.mended))
        if self._separated != self._given:
            raise Error("the archive would not restore the two files")

    def _sum(self, pieces: tuple[Symbols, Symbols]) -> None:
        for mate, piece in enumerate(pieces):
            self._separated[mate] = zlib.crc32(piece.data, self._separated[mate])
