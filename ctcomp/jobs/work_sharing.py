"""Lets one job share its work with whichever of its pool's threads are idle."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from functools import partial
from typing import TypeVar

from ctcomp.progress import Progress

Result = TypeVar("Result")

_own = threading.local()


class WorkSharing:
    """Each thread of its pool calls `enlist` as it starts."""

    def __init__(self, size: int) -> None:
        self.pool: Executor | None = None
        # A job may hold every thread for minutes, and calls for help must not pile up behind them.
        self._calls = threading.Semaphore(size - 1)

    def enlist(self) -> None:
        _own.sharing = self

    def call(self, work: Callable[[], None], most: int) -> None:
        def answer() -> None:
            self._calls.release()
            work()

        with suppress(RuntimeError):  # no thread can start, or the pool is closing
            while most and self.pool and self._calls.acquire(blocking=False):
                self.pool.submit(answer)
                most -= 1


def share(tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    """Run them all, in any order. The caller works too, and never waits for a thread that has not begun."""
    outcomes: list[Future[Result]] = [Future() for _ in tasks]
    waiting = deque(zip(tasks, outcomes, strict=True))

    def work() -> None:
        while True:
            try:
                task, outcome = waiting.popleft()
            except IndexError:
                return
            try:
                outcome.set_result(task())
            except BaseException as error:
                outcome.set_exception(error)

    if sharing := getattr(_own, "sharing", None):
        sharing.call(work, len(tasks) - 1)
    work()
    return [outcome.result() for outcome in outcomes]


def share_each(work: Callable[..., Result], progress: Progress, *arguments: Iterable[object]) -> list[Result]:
    """As `map`. No progress is reported before each call, so that the work can be stopped."""

    def call(*given: object) -> Result:
        progress(0)
        return work(*given)

    return share([partial(call, *given) for given in zip(*arguments, strict=True)])
