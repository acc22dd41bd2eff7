"""Dying by a signal, as xz does, with no partial file left behind."""

import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

FATAL = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU)
REPEAT_SECONDS = 0.05

# Held while a partial file is made or renamed, and never released by `die`.
lock = threading.RLock()
partial_files: set[Path] = set()
cleanups: list[Callable[[], None]] = []  # for what is more than a file: folders, child processes


def die(number: int, _frame: object = None) -> NoReturn:
    for fatal in FATAL:
        signal.signal(fatal, lambda *_: None)  # so that a second one does not start this anew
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
    for number in FATAL:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, die)
    arrivals, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    signal.set_wakeup_fd(wakeup, warn_on_full_buffer=False)
    with suppress(RuntimeError):  # no thread can start
        threading.Thread(target=_insist, args=[arrivals, threading.get_ident()], daemon=True).start()


def _insist(arrivals: int, main_thread: int) -> NoReturn:
    """Python overlooks a signal that lands on another thread, or just before the main one starts to wait."""
    while True:
        (number,) = os.read(arrivals, 1)
        if number in FATAL:
            time.sleep(REPEAT_SECONDS)
            signal.pthread_kill(main_thread, number)
