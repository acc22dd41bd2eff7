"""The two files of a pair as one text, whose records come from each by turns; and back."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ctcomp.errors import DamagedError, InputError
from ctcomp.kernel.text.mates import gather, record_ends
from ctcomp.streams import StreamId
from ctcomp.transforms.base import Piece, Transform

Places = NDArray[np.int64]
LINE_ENDS = b"\n", b"\r"
LONG_RECORD = 1 << 16
STEP = 1 << 20  # of text, separated at a time, so that two pipes are fed in step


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


class Mates(Transform):
    def forward(self, *inputs: Iterable[Piece]) -> Iterator[Piece]:
        files = [_MateFile(mate, iter(pieces), len(inputs)) for mate, pieces in enumerate(inputs)]
        while count := min(file.waiting() for file in files):
            stretches = np.hstack([file.records.stretches(count) for file in files]).reshape(-1, 2)
            text = gather([file.records.text for file in files], stretches)
            for file in files:
                file.records.drop(count)
            yield Piece(text.data)
        for file in (file for file in files if len(file.records.ends)):
            raise file.error("has no mate, as the other file has ended")
        if files[0].added_line_end:
            yield Piece(memoryview(b""), {StreamId.ADDED_LINE_END: b""})

    def inverse(self, pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
        records, added_line_end = Records(), False
        for piece in pieces:
            added_line_end = StreamId.ADDED_LINE_END in piece.side_data
            for start in range(0, len(piece.text), STEP):
                records.add(piece.text[start : start + STEP])
                # The last pair waits for the end, as its first read may have to lose a line end.
                yield _separate(records, len(records.ends) // 2 * 2)
        records.end()
        if len(records.ends) % 2:
            raise DamagedError("its last read has no mate")
        first, second = _separate(records, len(records.ends))
        yield [Piece(first.text[:-1]) if added_line_end else first, second]


class _MateFile:
    def __init__(self, mate: int, pieces: Iterator[Piece], mates: int) -> None:
        self._mate, self._pieces, self._is_last = mate, pieces, mate == mates - 1
        self.records = Records()
        self.added_line_end = False  # or its last line would run into the next file's record

    def waiting(self) -> int:
        """How many whole records there are. 0 only at the file's end."""
        records = self.records
        while not (len(records.ends) or records.is_whole or records.is_stuck):
            if piece := next(self._pieces, None):
                records.add(piece.text)
                continue
            if not self._is_last and records.text and not records.text.endswith(LINE_ENDS):
                self.added_line_end = True
                records.text += LINE_ENDS[0]
            records.end()
        if records.is_stuck and not len(records.ends):
            hint = "; it must come first in the file, in ASCII or UTF-8" * (not records.passed)
            raise self.error(f"is cut short, or is not FASTQ or FASTA{hint}")
        return len(records.ends)

    def error(self, fault: str) -> MateError:
        return MateError(self._mate, f"record {self.records.passed + 1:,} {fault}")


def _separate(records: Records, count: int) -> list[Piece]:
    if records.is_stuck:
        raise DamagedError("it is marked as a pair, and holds something else")
    texts = [gather([records.text], records.stretches(count)[mate::2].copy()) for mate in (0, 1)]
    records.drop(count)
    return [Piece(text.data) for text in texts]
