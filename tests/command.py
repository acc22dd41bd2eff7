"""Runs the real command, in the current folder."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import ctcomp
from ctcomp.cli.messages import REPAIR_ADVICE

HANG = 120  # seconds; only a hang takes so long
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(ctcomp.__file__).parents[1])}
ENVIRONMENT.pop("PYTHONUNBUFFERED", None)
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}

# Minutes of work in the kernel, on any FASTA file of some size.
SLOW = ["--model", "pruned", "--hypotheses", "40000", "--depth", "3"]


def command_line(*arguments, prelude=None):
    """A prelude is Python that runs first, to stage a mishap."""
    entry = ["-c", f"{prelude}\nfrom ctcomp.cli import main\nmain()"] if prelude else ["-m", "ctcomp"]
    return [sys.executable, *entry, *map(str, arguments)]


def run(*arguments, data=b"", prelude=None, env=None, **options):
    options = PIPES | ({} if "stdin" in options else {"input": data}) | options
    environment = ENVIRONMENT | (env or {})
    return subprocess.run(command_line(*arguments, prelude=prelude), env=environment, timeout=HANG, **options)


def output_of(*arguments, **options):
    """Standard output, of a run that succeeds without a word."""
    done = run(*arguments, **options)
    assert (done.returncode, done.stderr.decode()) == (0, "")
    return done.stdout


def complaint_of(*arguments, **options):
    """The one line of a run that fails with no output, less its prefix and the advice on damage."""
    done = run(*arguments, **options)
    assert (done.returncode, done.stdout or b"") == (1, b"")
    (line,) = done.stderr.decode().splitlines()
    assert line.startswith("ctcomp: ")
    return line.removeprefix("ctcomp: ").removesuffix(REPAIR_ADVICE)


@contextmanager
def running(*arguments, prelude=None, **options):
    options = PIPES | {"stdin": subprocess.PIPE} | options
    with subprocess.Popen(command_line(*arguments, prelude=prelude), env=ENVIRONMENT, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + HANG
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


def listing():
    return sorted(path.name for path in Path().iterdir())


def partial_files():
    return list(Path().glob(".ctcomp-*.part"))


def write(name, data):
    Path(name).write_bytes(data)
    return Path(name)


def on_terminal(*arguments, streams=("stderr",), columns=80, **options):
    """The exit status, and what a terminal shows that has these of the standard streams."""
    screen, line = pty.openpty()
    fcntl.ioctl(line, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    shown = b""
    with running(*arguments, **dict.fromkeys(streams, line), **options) as process:
        os.close(line)
        with suppress(OSError):  # how Linux says that the other end is closed
            while select.select([screen], [], [], HANG)[0] and (more := os.read(screen, 1 << 16)):
                shown += more
        os.close(screen)
        return process.wait(HANG), shown.decode(errors="replace")


# A prelude under which the bar is drawn at every step, however quick the work.
EAGER_BAR = """
import functools, tqdm
tqdm.tqdm.__init__ = functools.partialmethod(tqdm.tqdm.__init__, mininterval=0, miniters=0)
"""


def percentages(shown):
    return [int(digits) for digits in re.findall(r"(\d+)%\|", shown)]
