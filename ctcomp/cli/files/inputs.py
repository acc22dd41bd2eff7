"""Opening inputs, and removing them once they are safe."""

import io
import os
import select
import stat
from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ctcomp.cli.messages import Failure
from ctcomp.container.wire import Source
from ctcomp.errors import concerning
from ctcomp.folders import identity

STANDARD = "-"

_streams_taken: set[tuple[int, int]] = set()


@dataclass(frozen=True)
class Input:
    name: str  # for messages
    path: Path | None  # None for standard input
    file: BinaryIO
    status: os.stat_result

    @property
    def size(self) -> int | None:
        return self.status.st_size if stat.S_ISREG(self.status.st_mode) else None

    @property
    def unbuffered(self) -> io.FileIO:
        """In place of `file`, before anything has been read from that."""
        return io.FileIO(self.file.fileno(), closefd=False)

    def wait(self) -> None:
        """Until it has a writer, a named pipe reads as if it had ended."""
        if stat.S_ISFIFO(self.status.st_mode):
            select.select([self.file], [], [])

    def has_changed(self) -> bool:
        """Or has been replaced, since it was opened."""
        return self.path is not None and identity(self.path.stat()) != identity(self.status)

    def check_removable(self, force: bool) -> None:
        if self.path is None:
            return
        if self.size is None:
            raise Failure(f"{self.name}: --rm removes only regular files")
        if not force and (self.path.is_symlink() or self.status.st_nlink > 1):
            raise Failure(f"{self.name}: is a link, so --rm would not remove its data; -f removes the link")


def remove_inputs(sources: Sequence[Input]) -> None:
    """None goes if any has changed."""
    files = [(source, source.path) for source in sources if source.path]
    for source in sources:
        with concerning(source.name):
            if source.has_changed():
                raise Failure(f"{source.name}: changed while it was read, so it is not removed")
    for source, path in files:
        with concerning(source.name):
            path.unlink()


@contextmanager
def open_input(name: str, waits: bool = True) -> Iterator[Input]:
    """Errors raised within get the input's name, unless they have one.

    Unless it `waits` for the writer of a named pipe, call `wait` before reading.
    """
    path, label = (None, "(stdin)") if name == STANDARD else (Path(name), name)
    with concerning(label):
        _take_stream(name, label)
        opener = None if waits else _open_at_once
        with open(name if path else 0, "rb", closefd=bool(path), opener=opener) as file:
            yield Input(label, path, file, os.fstat(file.fileno()))


def _open_at_once(name: str, flags: int) -> int:
    descriptor = os.open(name, flags | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


def _take_stream(name: str, label: str) -> None:
    """What a pipe gives to one reader, the next would silently lack."""
    status = os.stat(0 if name == STANDARD else name)  # noqa: PTH116
    is_pipe = stat.S_ISFIFO(status.st_mode) or stat.S_ISSOCK(status.st_mode)
    if is_pipe or (name == STANDARD and stat.S_ISREG(status.st_mode)):
        if (stream := (status.st_dev, status.st_ino)) in _streams_taken:
            raise Failure(f"{label}: is taken as two inputs, and can be read only once")
        _streams_taken.add(stream)


def is_folder(name: str) -> bool:
    """False on any error, which opening it will then explain."""
    return name != STANDARD and os.path.isdir(name)  # noqa: PTH112


def read_list(name: str, ending: bytes | None = None) -> list[bytes]:
    """The lines of a file, or what `ending` parts, but for empty ones."""
    with open_input(name) as listed:
        text = b"".join(iter(Source(listed.file).read, b""))
    if not ending and b"\0" in text:
        raise Failure(f"{listed.name}: has zero bytes, so it is no list of lines")
    return [*filter(None, text.split(ending) if ending else text.removeprefix(BOM_UTF8).splitlines())]
