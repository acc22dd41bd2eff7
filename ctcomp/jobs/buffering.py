"""Reading ahead and writing behind, each on a thread.

One program may be at the other end of two pipes. It would wait for ever on one if we waited on the other.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, wait
from functools import partial

from ctcomp.jobs.workers import InOrder

PIECES_AHEAD = 64
PIECES_BEHIND = 16


class ReadAhead:
    """It starts at once."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._thread, self._read = InOrder(), partial(next, pieces, None)
        self._reads: deque[Future[bytes | None]] = deque(
            self._thread.submit(self._read) for _ in range(PIECES_AHEAD)
        )

    def pieces(self) -> Generator[bytes, None, None]:
        while (piece := self._reads.popleft().result()) is not None:
            self._reads.append(self._thread.submit(self._read))
            yield piece

    def close(self) -> None:
        self._thread.close()


class WriteBehind:
    def __init__(self, write: Callable[[memoryview], object]) -> None:
        self._thread, self._write = InOrder(), write
        self._writes: deque[Future[object]] = deque()

    def write(self, piece: memoryview) -> None:
        self._writes.append(self._thread.submit(partial(self._write, piece)))
        self.flush(leaving=PIECES_BEHIND)

    def flush(self, leaving: int = 0) -> None:
        while len(self._writes) > leaving:
            self._writes.popleft().result()

    def close(self) -> None:
        """What was given is still written, so that its file can then be closed."""
        wait(self._writes)
        self._thread.close()
