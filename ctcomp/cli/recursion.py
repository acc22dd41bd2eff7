"""What -r adds: the files in folders, the totals, and comparing with what an interrupted run has left."""

import os
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import click

from ctcomp.api.partial_files import is_partial, remove_if_abandoned
from ctcomp.cli.batch import SUFFIX, Batch, Need, Task
from ctcomp.cli.files import Input, is_folder
from ctcomp.cli.files.new_files import is_of_this_run, sync_folder
from ctcomp.cli.messages import Failure, complain, explain
from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.errors import concerning
from ctcomp.folders import regular_files
from ctcomp.jobs.workers import Workers
from ctcomp.progress import Progress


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


def found_files(batch: Batch, totals: Totals, tidies: bool) -> tuple[list[str], list[str]]:
    """The archives, by their suffix; and the other files. If it `tidies`, what killed runs have left goes."""

    def report(error: OSError) -> None:
        complain(explain(error))
        totals.fail()

    found = (
        path for name in batch.files for path in (regular_files(name, report) if is_folder(name) else [name])
    )
    archives, files = list[str](), list[str]()
    for path in _each_once(found):
        if not is_partial(Path(path)):
            (archives if path.endswith((batch.suffix, SUFFIX)) else files).append(path)
        elif tidies and remove_if_abandoned(Path(path)):
            batch.warn(f"{path}: was the unfinished output of a run that was killed, and is removed")
        else:
            batch.warn(f"{path}: is an unfinished output; remove it, unless a run is still writing it")
    return archives, files


def _each_once(paths: Iterable[str]) -> list[str]:
    """A folder keeps the spelling that it had first, so that mates are seen to lie side by side."""
    real_path, spellings, found = cache(os.path.realpath), dict[str, str](), dict[str, None]()
    for path in paths:
        folder, slash, name = path.rpartition("/")
        found[spellings.setdefault(real_path(folder + slash), folder + slash) + name] = None
    return list(found)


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


def run_on_archives(
    batch: Batch, task: Task, workers: Workers, need: Need, totals: Totals, tidies: bool = False
) -> None:
    """With -r or without."""
    if batch.recursive:
        named = [name for name in batch.files if not is_folder(name)]
        archives, _ = found_files(batch, totals, tidies and not batch.to_stdout)
        run_with_totals(batch, _each_once(archives + named), task, workers, need, totals)
    else:
        batch.run(task, workers, need)


def way_past(output: Path) -> str:
    """Of one that is there already, and differs."""
    if is_of_this_run(output):
        return f"this run has made {output} of another file, so rename one of them"
    return "-f overwrites"


def sync_left(path: Path) -> None:
    """The run that made it need not have synced it, and it is about to be the only copy."""
    with concerning(path), path.open("rb") as file:
        os.fsync(file.fileno())
        sync_folder(path.parent)


@dataclass
class Comparison:
    """In place of an output that is there already."""

    name: str
    content: Source | None  # None if anything will do
    way_out: str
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
        return Failure(f"{self.name}: differs from the archive beside it, and both are kept; {self.way_out}")
