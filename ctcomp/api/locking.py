"""Lets one process at a time replace a file."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def locked(path: Path) -> Iterator[BinaryIO | None]:
    """Gives the file that has the name once all before us are done; or None, if there is none."""
    while True:
        try:
            file = path.open("r+b")  # a network file system locks only what is open for writing
        except FileNotFoundError:
            file = None
        with file or _folder_locked(path.parent):
            if file:
                fcntl.flock(file, fcntl.LOCK_EX)
            if _still_names(path, file):
                yield file
                return


def _still_names(path: Path, file: BinaryIO | None) -> bool:
    """Whoever had the lock before us may have made or replaced the file."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return file is None
    return file is not None and os.path.samestat(os.fstat(file.fileno()), status)


@contextmanager
def _folder_locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # then the second to make the file fails, and loses nothing
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
