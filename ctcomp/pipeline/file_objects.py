"""An archive as a file object, for reading or for writing."""

import io
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, TYPE_CHECKING

from ctcomp.container.wire import Source
from ctcomp.errors import Error
from ctcomp.jobs import forking
from ctcomp.jobs.workers import may_wait
from ctcomp.pipeline.reader import Texts
from ctcomp.pipeline.writer import Writer
from ctcomp.transforms.base import Piece

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

# If a writer is collected as part of a cycle, its file and its threads must not go before it.
_unfinished: dict[Writer, ExitStack] = {}


class ArchiveReader(io.RawIOBase):
    """Seeking works by decoding, from the start if it goes back past the current block."""

    def __init__(self, file: IO[bytes], decode: Callable[[Source], Texts], owned: ExitStack) -> None:
        self._file, self._decode, self._owned = file, decode, owned
        self._origin = file.tell() if getattr(file, "seekable", bool)() else None
        self._start()

    def _start(self) -> None:
        self._blocks = self._decode(Source(self._file))
        self._block = memoryview(b"")
        self._block_start = self._position = 0
        self._failure: BaseException | None = None

    def _rest_of_block(self) -> memoryview:
        """From the position on; empty only at the end."""
        while self._position >= self._block_start + len(self._block):
            if self._failure:  # a generator that has raised would go on to report a clean end
                raise Error("the archive cannot be read past an error") from self._failure
            self._block_start += len(self._block)
            self._block = memoryview(b"")
            try:
                self._block = memoryview(next(self._blocks))
            except StopIteration:
                self._position = self._block_start
                break
            except BaseException as error:
                self._failure = error
                raise
        return self._block[self._position - self._block_start :]

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer).cast("B")
        piece = self._rest_of_block()[: len(target)]
        target[: len(piece)] = piece
        self._position += len(piece)
        return len(piece)

    def readall(self) -> bytes:
        content = io.BytesIO()
        while piece := self._rest_of_block():
            self._position += content.write(piece)
        return content.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if self._origin is None:
            raise io.UnsupportedOperation("the archive's own file is not seekable")
        while whence == io.SEEK_END and (piece := self._rest_of_block()):
            self._position += len(piece)
        target = max(offset if whence == io.SEEK_SET else self._position + offset, 0)
        if target < self._block_start:
            self._blocks.close()
            self._file.seek(self._origin)
            self._start()
        self._position = target
        if target > self._block_start + len(self._block):
            self._rest_of_block()
        return self._position

    def fileno(self) -> int:
        return self._file.fileno()

    def tell(self) -> int:
        return self._position

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._origin is not None

    def close(self) -> None:
        with self._owned:
            self._blocks.close()
            super().close()


class BufferedArchive(io.BufferedIOBase):
    """NumPy takes an `io.BufferedReader` with a `fileno` for a plain file, and would read the archive."""

    def __init__(self, raw: ArchiveReader) -> None:
        self.raw, self._buffer = raw, io.BufferedReader(raw)

    def read(self, size: int | None = -1) -> bytes:
        return self._buffer.read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._buffer.read1(size)

    def readinto(self, buffer: "WriteableBuffer") -> int:
        return self._buffer.readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return self._buffer.readline(size)

    def __iter__(self) -> Iterator[bytes]:  # several times quicker than a call of `readline` for each
        yield from iter(self._buffer.readline, b"")

    def detach(self) -> io.RawIOBase:
        return self._buffer.detach()

    def peek(self, size: int = 0) -> bytes:
        return self._buffer.peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._buffer.seek(offset, whence)

    def tell(self) -> int:
        return self._buffer.tell()

    def fileno(self) -> int:
        return self._buffer.fileno()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._buffer.seekable()

    def close(self) -> None:
        super().close()
        if self._buffer.raw is not None:  # or it was detached
            self._buffer.close()


def write_all(file: IO[bytes], data: bytes | memoryview) -> None:
    """A raw file may take only a part at a time."""
    if not isinstance(file, io.RawIOBase):
        file.write(data)
        return
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]


class ArchiveWriter(io.BufferedIOBase):
    """Threads may share it. After a failed write the archive gets no end, so it cannot pass for whole."""

    def __init__(self, writer: Writer, file: IO[bytes], owned: ExitStack) -> None:
        self._writer, self._file, self._owned = writer, file, owned
        _unfinished[writer] = owned
        self._position = 0
        self._failed = False
        self.start_afresh()
        forking.threaded.add(self)

    def start_afresh(self) -> None:
        """After a fork, a thread that held the lock is gone, and its write counts as failed."""
        self._lock = threading.RLock()

    def write(self, data: "ReadableBuffer") -> int:
        view = memoryview(data)
        with self._lock:
            if self.closed or self._failed:
                raise ValueError("write to an archive that is closed or has failed")
            self._failed = True
            self._writer.write(
                Piece(view if view.c_contiguous and view.nbytes else memoryview(view.tobytes()))
            )
            self._failed = False
            self._position += view.nbytes
        return view.nbytes

    def fileno(self) -> int:
        return self._file.fileno()

    def tell(self) -> int:
        return self._position

    def writable(self) -> bool:
        return True

    def close(self) -> None:
        with self._lock:
            if self.closed:
                return
            super().close()
            if may_wait():
                self._finish()
            else:
                threading.Thread(target=self._finish, daemon=False).start()

    def _finish(self) -> None:
        with _unfinished.pop(self._writer):
            self._owned.callback(self._writer.cancel)
            if not self._failed:
                self._writer.finish()
