"""Dying by a signal, with nothing left behind."""

import signal
import time
from pathlib import Path

import pytest
import samples
from command import HANG, SLOW, listing, partial_files, running, wait_until, write

import ctcomp

pytestmark = pytest.mark.usefixtures("folder")


def heed_signals():
    """The tests may themselves have been started in the background, or by nohup."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def assert_dies_by(number, process):
    process.send_signal(number)
    assert process.wait(20) == -number
    assert process.stderr.read() == b""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("names", [["a.fa"], ["a.fa", "b.fa"]])
def test_in_the_midst_of_work(number, names):
    for name in names:
        write(name, samples.random_bases(2_000_000))
    with running("compress", "--rm", "-T2", *SLOW, *names, preexec_fn=heed_signals) as process:
        wait_until(lambda: len(partial_files()) == len(names))
        time.sleep(0.1)  # into the kernel
        assert_dies_by(number, process)
    assert listing() == names


def test_while_waiting_for_more_of_an_archive(lambda_in_blocks):
    with running("-d", "-T1", "-o", "out") as process:
        process.stdin.write(lambda_in_blocks[:-100])
        process.stdin.flush()
        wait_until(lambda: any(path.stat().st_size for path in partial_files()))
        assert_dies_by(signal.SIGTERM, process)
    assert listing() == []


def test_a_signal_that_lands_on_another_thread():
    prelude = """
import glob, signal, threading, time
def take_signal():
    while not glob.glob(".ctcomp-*"):
        time.sleep(0.01)
    time.sleep(0.2)  # until the main thread waits for input
    signal.raise_signal(signal.SIGTERM)
threading.Thread(target=take_signal).start()
"""
    with running("-o", "out", prelude=prelude) as process:
        assert process.wait(20) == -signal.SIGTERM
    assert listing() == []


def test_while_waiting_for_a_reader():
    write("zeros.ctc", ctcomp.compress(bytes(4 << 20)))
    with running("-dc", "zeros.ctc", preexec_fn=heed_signals) as process:
        process.stdout.read(1)
        assert_dies_by(signal.SIGINT, process)


def test_a_signal_that_was_ignored_stays_so():
    with running("-o", "out", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)) as process:
        wait_until(partial_files)
        process.send_signal(signal.SIGHUP)
        process.communicate(b"text", HANG)
    assert ctcomp.decompress(Path("out").read_bytes()) == b"text"
