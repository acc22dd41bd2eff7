"""The hidden file that an output is until it is whole. Its writer locks it, so a killed run's can be told."""

import fcntl
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_NAME = re.compile(r"\.ctcomp-[0-9a-f]{12}\.part")


def is_partial(path: Path) -> bool:
    return bool(_NAME.fullmatch(path.name))


def partial_path_for(path: Path) -> Path:
    return path.with_name(f"{_own_prefix()}{os.urandom(4).hex()}.part")


def _own_prefix() -> str:
    """It tells the host, since some shared file systems show no other host's locks."""
    return f".ctcomp-{zlib.crc32(os.fsencode(os.uname().nodename)) % (1 << 16):04x}"


@contextmanager
def created(partial: Path, mode: int) -> Iterator[int]:
    """Gives a descriptor for the caller to close. The lock outlasts that, to cover the renaming."""
    while True:
        lock = os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
        try:
            with suppress(OSError):  # where there are no locks, no run removes it either
                fcntl.flock(lock, fcntl.LOCK_EX)
            if os.path.lexists(partial):  # or another run has come before the lock
                yield os.dup(lock)
                return
        finally:
            with suppress(OSError):
                fcntl.flock(lock, fcntl.LOCK_UN)  # a forked process would keep it
            with suppress(OSError):
                os.close(lock)


def remove_if_abandoned(partial: Path) -> bool:
    """Only if it is sure that no run writes it."""
    if partial.name.startswith(_own_prefix()):
        with suppress(OSError), partial.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            partial.unlink()
            return True
    return False
