"""A child process has none of its parent's threads. So jobs end before a fork, and pools start anew."""

import concurrent.futures.thread  # noqa: F401  # its hook bars new jobs, so it must be registered before ours
import os
from typing import Protocol
from weakref import WeakSet


class Busy(Protocol):
    def settle(self) -> None: ...


class Threaded(Protocol):
    def start_afresh(self) -> None: ...


busy: WeakSet[Busy] = WeakSet()
threaded: WeakSet[Threaded] = WeakSet()


def _settle() -> None:
    for jobs in list(busy):
        jobs.settle()


def _restart() -> None:
    for owner in list(threaded):
        owner.start_afresh()


os.register_at_fork(before=_settle, after_in_child=_restart)
