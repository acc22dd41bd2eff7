"""Reading ahead and writing behind, each on a thread.

One program may be at the other end of two pipes. It would wait for ever on one if we waited on the other.
"""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, wait
from functools import partial
from typing import Generic, TypeVar

from ctcomp.jobs.workers import InOrder

BYTES_AHEAD = 16 << 20
PIECES_BEHIND = 16

Item = TypeVar("Item")


class ReadAhead(Generic[Item]):
    """It starts at once. If no thread can start, the pieces are read as they are asked for."""

    def __init__(self, pieces: Iterator[Item], size_of: Callable[[Item], int]) -> None:
        self._pieces, self._size_of, self._changed = pieces, size_of, threading.Condition()
        self._ready: deque[Item | Exception | None] = deque()
        self._held, self._closed, self._has_thread = 0, False, True
        try:
            threading.Thread(target=self._read, daemon=True).start()
        except RuntimeError:
            self._has_thread = False

    def _read(self) -> None:
        try:
            for piece in self._pieces:
                if not self._put(piece, self._size_of(piece)):
                    return
            self._put(None, 0)
        except Exception as error:
            self._put(error, 0)

    def _put(self, item: Item | Exception | None, size: int) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._held < BYTES_AHEAD or self._closed)
            self._ready.append(item)
            self._held += size
            self._changed.notify()
        return not self._closed

    def pieces(self) -> Generator[Item, None, None]:
        yield from iter(self._take, None) if self._has_thread else self._pieces

    def _take(self) -> Item | None:
        with self._changed:
            self._changed.wait_for(self._ready.__len__)
            if isinstance(item := self._ready.popleft(), Exception):
                raise item
            self._held -= 0 if item is None else self._size_of(item)
            self._changed.notify()
        return item

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()


class WriteBehind:
    def __init__(self, write: Callable[[memoryview], object]) -> None:
        self._thread, self._write = InOrder(), write
        self._writes: deque[Future[object]] = deque()

    def write(self, piece: memoryview) -> None:
        self.then(partial(self._write, piece))
        self.flush(leaving=PIECES_BEHIND)

    def then(self, task: Callable[[], object]) -> None:
        """Runs it after what has been given so far."""
        self._writes.append(self._thread.submit(task))

    def flush(self, leaving: int = 0) -> None:
        while len(self._writes) > leaving:
            self._writes.popleft().result()

    def close(self) -> None:
        """What was given is still written, so that its file can then be closed."""
        wait(self._writes)
        self._thread.close()
