"""One job's work on the idle threads of its pool."""

import threading
from contextlib import closing

import pytest

from ctcomp.jobs import work_sharing
from ctcomp.jobs.workers import Threads
from ctcomp.progress import ignore_progress


def on_threads(count, job):
    with closing(Threads(count)) as workers:
        return workers.submit(job, ignore_progress).result()


def test_idle_threads_help():
    together = threading.Barrier(3, timeout=60)
    on_threads(3, lambda _: work_sharing.share([together.wait] * 6))
    assert not together.broken


def test_busy_threads_are_not_waited_for():
    done, ran = threading.Event(), []
    with closing(Threads(2)) as workers:
        other = workers.submit(lambda _: done.wait(60), ignore_progress)
        workers.submit(lambda _: work_sharing.share([lambda: ran.append(1)] * 5), ignore_progress).result()
        done.set()
        assert (len(ran), other.result()) == (5, True)


def test_a_helpers_error_reaches_the_job():
    together = threading.Barrier(2, timeout=60)
    with pytest.raises(ZeroDivisionError):
        on_threads(2, lambda _: work_sharing.share([lambda: 1 / together.wait()] * 2))
