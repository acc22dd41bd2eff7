"""What -r adds: the files in folders, the totals, and comparing with what an interrupted run has left."""

import re
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import click

from ctcomp.cli.batch import SUFFIX, Batch, Need, Task
from ctcomp.cli.files import Input, is_folder
from ctcomp.cli.messages import Failure, complain, explain
from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.errors import concerning
from ctcomp.folders import regular_files
from ctcomp.jobs.workers import Workers
from ctcomp.progress import Progress

_PARTIAL = re.compile(r"(.*/)?\.ctcomp-[0-9a-f]{12}\.part", re.DOTALL)


@dataclass
class Totals:
    files: int = 0
    archives: int = 0
    file_bytes: int = 0
    archive_bytes: int = 0
    failures: int = 0
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def add(self, files: int, file_bytes: int, archive_bytes: int) -> None:
        with self._lock:
            self.files, self.archives = self.files + files, self.archives + 1
            self.file_bytes, self.archive_bytes = (
                self.file_bytes + file_bytes,
                self.archive_bytes + archive_bytes,
            )

    def fail(self) -> None:
        with self._lock:
            self.failures += 1

    def __str__(self) -> str:
        files, archives = _counted(self.files, "file"), _counted(self.archives, "archive")
        failed = f"; {self.failures:,} failed" if self.failures else ""
        return f"{files} of {self.file_bytes:,} bytes, in {archives} of {self.archive_bytes:,}{failed}"


def _counted(count: int, what: str) -> str:
    return f"{count:,} {what}{'s' * (count != 1)}"


def found_files(batch: Batch, totals: Totals) -> tuple[list[str], list[str]]:
    """The archives, by their suffix; and the other files."""

    def report(error: OSError) -> None:
        complain(explain(error))
        totals.fail()

    found = (
        path for name in batch.files for path in (regular_files(name, report) if is_folder(name) else [name])
    )
    paths = [path for path in dict.fromkeys(found) if not _PARTIAL.fullmatch(path)]
    suffixes = batch.suffix, SUFFIX
    return [path for path in paths if path.endswith(suffixes)], [
        path for path in paths if not path.endswith(suffixes)
    ]


def run_with_totals(
    batch: Batch,
    names: Sequence[str],
    task: Task,
    workers: Workers,
    need: Need,
    totals: Totals,
    beside: Sequence[str] = (),
) -> None:
    done: list[str] = []

    def counted(source: Input, progress: Progress) -> None:
        task(source, progress)
        done.append(source.name)

    if names:
        with suppress(click.exceptions.Exit):
            replace(batch, files=names).run(counted, workers, need, beside)
    totals.failures += len(names) - len(done)
    batch.warn(str(totals))
    if totals.failures:
        raise click.exceptions.Exit(1)


def run_on_archives(batch: Batch, task: Task, workers: Workers, need: Need, totals: Totals) -> None:
    """With -r or without."""
    if batch.recursive:
        named = [name for name in batch.files if not is_folder(name)]
        run_with_totals(
            batch, [*dict.fromkeys(found_files(batch, totals)[0] + named)], task, workers, need, totals
        )
    else:
        batch.run(task, workers, need)


@dataclass
class Comparison:
    """In place of an output that is there already."""

    name: str
    content: Source | None  # None if anything will do
    size: int = 0

    def write(self, data: bytes | memoryview) -> None:
        self.size += len(data)
        with concerning(self.name):
            while data and self.content:
                found = self.content.read(min(len(data), READ_SIZE))
                if not found or found != bytes(data[: len(found)]):
                    raise self._differs()
                data = data[len(found) :]

    def end(self) -> None:
        if self.content and not self.content.at_end():
            raise self._differs()

    def _differs(self) -> Failure:
        return Failure(f"{self.name}: differs from the archive beside it, and both are kept; -f overwrites")
