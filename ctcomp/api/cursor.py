"""A place of one's own in a file."""

import io
import threading
from typing import BinaryIO, ClassVar
from weakref import WeakValueDictionary


class Cursor(io.RawIOBase):
    """Other threads may be reading the file too, or the loop over its records."""

    _locks: ClassVar[WeakValueDictionary[int, threading.Semaphore]] = WeakValueDictionary()

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._position = file, 0
        self._lock = self._locks.setdefault(id(file), threading.Semaphore())

    def read(self, size: int = -1) -> bytes:
        with self._lock:
            self._file.seek(self._position)
            data = self._file.read(size)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            with self._lock:
                self._position = self._file.seek(0, io.SEEK_END)
        self._position = offset if whence == io.SEEK_SET else self._position + offset
        return self._position

    def tell(self) -> int:
        return self._position

    def seekable(self) -> bool:
        return True
