"""Where block jobs run, and the bounded queue that returns their results in order."""

import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from inspect import currentframe
from traceback import walk_stack
from typing import Any, Generic, Protocol, TypeVar

from ctcomp.errors import ParameterError
from ctcomp.jobs import forking
from ctcomp.jobs.machine import address_space, usable_cores, usable_memory
from ctcomp.jobs.work_sharing import WorkSharing
from ctcomp.progress import Progress, scaled

MOST_THREADS = 1024
THREAD_NAME = "ctcomp"
THREAD_SPACE = 128 << 20  # of addresses, for a worker and the threads that serve it: each has a stack
MEMORY_SHARE = 0.7  # of what the process may have; the estimates are not exact, and others need some too

Result = TypeVar("Result")
Half = TypeVar("Half")
Outcome = TypeVar("Outcome", covariant=True)
Job = Callable[[Progress], Result]


class Pending(Protocol[Outcome]):
    def result(self) -> Outcome: ...
    def cancel(self) -> object: ...


class Workers(ABC):
    memory: float  # that the jobs under way may take together

    @property
    @abstractmethod
    def width(self) -> int:
        """How many jobs can run at once."""

    @property
    def local(self) -> "Workers":
        """For work that cannot leave this machine."""
        return self

    @abstractmethod
    def submit(self, job: Job[Result], progress: Progress) -> Pending[Result]: ...

    @abstractmethod
    def close(self) -> None: ...


@dataclass(frozen=True)
class Deferred(Generic[Result]):
    """A job that is run by the thread that asks for its result."""

    job: Job[Result]
    progress: Progress
    results: list[Result] = field(default_factory=list)

    def result(self) -> Result:
        if not self.results:
            self.results.append(self.job(self.progress))
        return self.results[0]

    def cancel(self) -> None:
        pass


def may_wait() -> bool:
    """The collector runs anywhere: on a thread that jobs are waiting for, or under the lock of all pools."""
    in_submit = any(
        frame.f_code is ThreadPoolExecutor.submit.__code__ for frame, _ in walk_stack(currentframe())
    )
    return not (in_submit or threading.current_thread().name.startswith(THREAD_NAME))


class Threads(Workers):
    """With None or 0, as many as there are cores. Fewer are used at a time if memory is short."""

    def __init__(self, count: int | None = None) -> None:
        if count is not None and not (isinstance(count, int) and 0 <= count <= MOST_THREADS):
            raise ParameterError(f"threads must be from 0 to {MOST_THREADS}, not {count}")
        self.memory = MEMORY_SHARE * usable_memory()
        self._count = int(min(count or usable_cores(), max(address_space() / THREAD_SPACE, 1)))
        self.start_afresh()

    def start_afresh(self) -> None:
        self._sharing = WorkSharing(self._count)
        self._sharing.pool = self._pool = ThreadPoolExecutor(self._count, THREAD_NAME, self._sharing.enlist)
        forking.threaded.add(self)

    @property
    def width(self) -> int:
        return self._count

    def submit(self, job: Job[Result], progress: Progress) -> Pending[Result]:
        try:
            return self._pool.submit(job, progress)
        except RuntimeError:  # no thread can start: Python is exiting, or the process is at a limit
            return Deferred(job, progress)

    def close(self) -> None:
        forking.threaded.discard(self)
        self._sharing.pool = None
        self._pool.shutdown(wait=False, cancel_futures=True)


class InOrder:
    """Runs tasks one after another, beside the main thread, which must be free for signals."""

    def __init__(self) -> None:
        self._last: Future[Any] | None = None
        self.start_afresh()

    def start_afresh(self) -> None:
        self._pool: ThreadPoolExecutor | None = ThreadPoolExecutor(1, THREAD_NAME)
        forking.threaded.add(self)

    def submit(self, task: Callable[[], Result]) -> Future[Result]:
        if self._pool:
            try:
                self._last = future = self._pool.submit(task)
                return future
            except RuntimeError:  # no thread can start; the pool must never come back to this task
                self._pool.shutdown(wait=False)
                self._pool = None
        wait([self._last] if self._last else [])
        future = Future()
        try:
            future.set_result(task())
        except Exception as error:
            future.set_exception(error)
        return future

    def close(self) -> None:
        forking.threaded.discard(self)
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)


@dataclass(frozen=True)
class Relayed(Generic[Result]):
    """A job that has yet to be made."""

    made: Future[Pending[Result]]

    def result(self) -> Result:
        return self.made.result().result()

    def cancel(self) -> None:
        if not self.made.cancel():
            self.made.add_done_callback(lambda made: made.exception() or made.result().cancel())


class OrderedJobs(Generic[Result]):
    """The jobs of one file. It holds few at a time, so memory does not follow the length of the input."""

    def __init__(self, workers: Workers, progress: Progress, memory: float = float("inf")) -> None:
        self._workers = workers
        self._progress = progress
        self._memory = min(memory, workers.memory)
        self._queue: deque[tuple[Pending[Result], int]] = deque()
        self._in_order = InOrder()
        self._cancelled = False
        forking.busy.add(self)

    @property
    def is_local(self) -> bool:
        return self._workers is self._workers.local

    def settle(self) -> None:
        for pending, _ in self._queue.copy():
            with suppress(Exception):  # it is raised again in its turn
                pending.result()

    def make_room(self, memory: int = 0) -> Iterator[Result]:
        """Wait for the oldest results until a job that takes this much may start."""
        width = self._workers.width
        longest = width + (width > 1)  # one waits, so that no worker idles while a result is written
        while self._queue and (
            len(self._queue) >= longest or sum(taken for _, taken in self._queue) + memory > self._memory
        ):
            yield self._queue.popleft()[0].result()

    def submit(self, job: Job[Result], memory: int, weight: float) -> None:
        """The job's fractions of progress are reported as parts of `weight`."""
        self._queue.append((self._workers.submit(job, self._reporter(weight)), memory))

    def prepare_and_submit(self, prepare: Job[Job[Result]], memory: int, weight: float) -> None:
        """The job is made in order. It reports on the share of the work that making it has left."""
        report, left = self._reporter(weight), 1.0

        def report_and_count(share: float) -> None:
            nonlocal left
            left -= share
            report(share)

        def start() -> Pending[Result]:
            return self._workers.submit(prepare(report_and_count), scaled(report, left))

        self._queue.append((Relayed(self._in_order.submit(start)), memory))

    def submit_and_finish(
        self,
        prepare: Callable[[], Job[Half]],
        finish: Callable[[Half], Result],
        memory: int,
        weight: float,
        *,
        waits: bool,
    ) -> None:
        """The job's result is finished in order. One that `waits` is made only once all before it are."""
        self._queue.append((self._in_turn(prepare, finish, self._reporter(weight), waits), memory))

    def submit_and_relay(
        self,
        prepare: Callable[[], Job[Half]],
        relay: Callable[[Half], Job[Result]],
        memory: int,
        weight: float,
        *,
        waits: bool,
    ) -> None:
        """Likewise, but what is made in order is a second job."""
        report = self._reporter(weight)
        made = self._in_turn(prepare, lambda half: self._workers.submit(relay(half), report), report, waits)
        self._queue.append((Relayed(made), memory))

    def _in_turn(
        self,
        prepare: Callable[[], Job[Half]],
        finish: Callable[[Half], Outcome],
        report: Progress,
        waits: bool,
    ) -> Future[Outcome]:
        started = [] if waits else [self._workers.submit(prepare(), report)]

        def complete() -> Outcome:
            # No name holds the job or its result, so `finish` can let go of what it has used.
            return finish((started.pop() if started else self._workers.submit(prepare(), report)).result())

        finished = self._in_order.submit(complete)
        finished.add_done_callback(lambda _: [pending.cancel() for pending in started])
        return finished

    def _reporter(self, weight: float) -> Progress:
        def report(fraction: float) -> None:
            if self._cancelled:
                raise CancelledError
            self._progress(fraction * weight)

        return report

    def drain(self) -> Iterator[Result]:
        while self._queue:
            yield self._queue.popleft()[0].result()

    def cancel(self) -> None:
        """Jobs that have started stop at their next report."""
        self._cancelled = True
        while self._queue:
            self._queue.pop()[0].cancel()
        self._in_order.close()
