"""Dying by a signal, as xz does, with no partial file left behind."""

import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

# Held while a partial file is made or renamed, and never released by `die`.
lock = threading.RLock()
partial_files: set[Path] = set()
cleanups: list[Callable[[], None]] = []  # for what is more than a file: folders, child processes


def die(number: int, _frame: object = None) -> NoReturn:
    lock.acquire()
    for path in partial_files:
        with suppress(OSError):
            path.unlink()
    for cleanup in cleanups:
        cleanup()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # the first process of a container is not killed by its own signals


def install() -> None:
    """Models run on other threads and without the GIL, so the main one is always free to take a signal."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU):
        if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, die)
