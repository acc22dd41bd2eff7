"""The bounded queue, and threads under load."""

import threading
from concurrent.futures import CancelledError
from contextlib import closing

import pytest
import samples
from command import HANG

import ctcomp
from ctcomp.jobs.workers import OrderedJobs, Threads
from ctcomp.progress import ignore_progress


@pytest.fixture
def workers():
    with closing(Threads(3)) as threads:
        yield threads


def test_results_come_in_order_even_if_jobs_end_out_of_it(workers):
    jobs, second_done = OrderedJobs(workers, ignore_progress), threading.Event()
    jobs.submit(lambda _: second_done.wait(HANG) and "first", 0, 0)
    jobs.submit(lambda _: second_done.set() or "second", 0, 0)
    assert list(jobs.drain()) == ["first", "second"]


@pytest.mark.parametrize(("memory", "most"), [(1, 4), (40, 2), (1000, 1)])
def test_the_queue_is_bounded_by_threads_and_by_memory(workers, memory, most):
    jobs, results, held = OrderedJobs(workers, ignore_progress, memory=100), [], []
    for count in range(1, 20):
        results += jobs.make_room(memory)
        jobs.submit(lambda _: None, memory, 0)
        held.append(count - len(results))
    assert max(held) == most


def test_a_cancelled_job_stops_at_its_next_report(workers):
    jobs, started, stopped = OrderedJobs(workers, ignore_progress), threading.Event(), threading.Event()

    def job(progress):
        started.set()
        try:
            while True:
                progress(0)
        except CancelledError:
            stopped.set()

    jobs.submit(job, 0, 0)
    started.wait(HANG)
    jobs.cancel()
    assert stopped.wait(HANG)


def test_work_goes_on_when_no_thread_can_start(monkeypatch):
    def refuse(_thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert ctcomp.decompress(ctcomp.compress(b"text" * 99)) == b"text" * 99


def test_a_hundred_threaded_round_trips():
    text = samples.fasta((b"a", samples.random_bases(2500))) + samples.fastq(8) + samples.prose(200)
    parameters = ctcomp.Parameters(level=1, block_size=900)
    expected = ctcomp.compress(text, parameters=parameters, threads=1)
    for trip in range(100):
        assert ctcomp.compress(text, parameters=parameters, threads=2 + trip % 7) == expected
        assert ctcomp.decompress(expected, threads=2 + trip % 5) == text
