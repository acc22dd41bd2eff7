"""A file as it should be: the changes lie over it in memory, and it is never written to."""

import io
from typing import BinaryIO

PAGE = 4096


class Patched(io.RawIOBase):
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._position = file, 0
        self.size = self.given_size = file.seek(0, io.SEEK_END)
        self._pages: dict[int, bytearray] = {}

    def get(self, start: int, size: int) -> bytes:
        stop = min(start + size, self.size)
        self._file.seek(start)
        data = bytearray(self._file.read(max(stop - start, 0)).ljust(stop - start, b"\0"))
        for page in range(start // PAGE, -(-stop // PAGE)) if self._pages else ():
            if page in self._pages:
                first, last = max(start, page * PAGE), min(stop, (page + 1) * PAGE)
                data[first - start : last - start] = self._pages[page][
                    first - page * PAGE : last - page * PAGE
                ]
        return bytes(data)

    def put(self, start: int, data: bytes) -> None:
        stop = start + len(data)
        self.size = max(self.size, stop)
        if self.get(start, len(data)) == data:
            return
        for page in range(start // PAGE, -(-stop // PAGE)):
            first, last = max(start, page * PAGE), min(stop, (page + 1) * PAGE)
            old = self.get(page * PAGE, PAGE).ljust(PAGE, b"\0")
            new = bytearray(old)
            new[first - page * PAGE : last - page * PAGE] = data[first - start : last - start]
            if new != old:
                self._pages[page] = new

    def flip(self, start: int, bit: int) -> None:
        place = start + bit // 8
        self.put(place, bytes([self.get(place, 1)[0] ^ 1 << bit % 8]))

    @property
    def changed_pages(self) -> int:
        return len(self._pages)

    def read(self, size: int = -1) -> bytes:
        data = self.get(self._position, self.size if size < 0 else size)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = (
            offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self.size}[whence]
        )
        return self._position

    def tell(self) -> int:
        return self._position

    def seekable(self) -> bool:
        return True
