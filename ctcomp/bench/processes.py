"""Runs a program in a scratch folder, and measures its time and its own peak memory."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ctcomp.errors import Error

PR_SET_CHILD_SUBREAPER = 36
MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024
HIDDEN_OPTIONS = {"GZIP", "BZIP", "BZIP2", "XZ_DEFAULTS", "XZ_OPT"}  # variables that add flags to a peer

# On Linux a process starts with the peak memory of the one that forked it, and ours is large. So a small
# shell forks the program and exits, and we adopt the orphan. It waits for our word before it starts.
_START = 'exec 3<&0; i=$1 o=$2; shift 2; { read -r go <&3 && exec "$@" <"$i" >"$o" 3<&-; }'
_AS_ORPHAN, _AS_CHILD = f"{_START} & echo $!", f"echo $$; {_START}"


class ProgramError(Error):
    """The program did not do its work."""


@dataclass(frozen=True)
class Command:
    words: tuple[str, ...]
    stdin: str = os.devnull
    stdout: str = os.devnull
    one_core: bool = False  # for a program that starts threads whatever it is told

    def followed_by(self, *words: str) -> "Command":
        return replace(self, words=(*self.words, *words))


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_bytes: int
    cpu_seconds: float


class Scratch:
    """A temporary folder and the programs running in it. `close` ends both, even from a signal handler."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="ctcomp-bench-"))
        self._groups: set[int] = set()
        self._closed = False

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.path))

    def run(self, command: Command, folder: Path) -> Usage:
        adopting = _can_adopt()
        script = _AS_ORPHAN if adopting else _AS_CHILD
        with (
            tempfile.TemporaryFile(dir=self.path) as errors,
            subprocess.Popen(
                ["/bin/sh", "-c", script, "sh", command.stdin, command.stdout, *command.words],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd=folder,
                env=_environment(),
                start_new_session=True,
            ) as shell,
        ):
            assert shell.stdin and shell.stdout
            self._groups.add(shell.pid)
            if self._closed:  # by another thread, which has not seen this one
                raise ProgramError("it was not started")
            program = int(shell.stdout.readline())
            if adopting:
                shell.wait()
            if command.one_core and hasattr(os, "sched_setaffinity"):
                os.sched_setaffinity(program, [max(os.sched_getaffinity(0))])
            started = time.perf_counter()
            shell.stdin.write(b"\n")
            _, status, resources = os.wait4(program, 0)
            seconds = time.perf_counter() - started
            self._groups.discard(shell.pid)
            if status:
                errors.seek(0)
                raise ProgramError(_explain(os.waitstatus_to_exitcode(status), errors.read()))
        return Usage(seconds, resources.ru_maxrss * MAXRSS_UNIT, resources.ru_utime + resources.ru_stime)

    def close(self) -> None:
        self._closed = True
        for group in list(self._groups):
            with suppress(OSError):
                os.killpg(group, signal.SIGKILL)
                while True:  # until none is left to write into the folder
                    os.waitpid(-group, 0)
        self._groups.clear()
        shutil.rmtree(self.path, ignore_errors=True)


@cache
def _can_adopt() -> bool:
    on = ctypes.c_ulong(1)
    return sys.platform == "linux" and not ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, on, 0, 0, 0)


def _environment() -> dict[str, str]:
    """From the scratch folder, the search paths must still lead to the same programs and this ctcomp."""
    variables = {name: value for name, value in os.environ.items() if name not in HIDDEN_OPTIONS}
    for name, folders in ("PATH", os.get_exec_path()), ("PYTHONPATH", sys.path):
        variables[name] = os.pathsep.join(str(Path(folder).absolute()) for folder in folders)
    return variables


def _explain(code: int, errors: bytes) -> str:
    ending = f"exit status {code}" if code > 0 else f"ended by signal {-code}"
    lines = errors.decode(errors="replace").strip().splitlines()
    return f"{ending}: {lines[-1].strip()[:200]}" if lines else ending
