"""One run of a command over its files: what they share, and going on after one fails."""

import os
import re
import stat
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import click

from ctcomp.archive import unpack
from ctcomp.archive.reader import Decoding
from ctcomp.archive.reference import load_reference
from ctcomp.archive.workers import Threads, Workers
from ctcomp.cli.files import STANDARD, Input, Output, open_input, open_output
from ctcomp.cli.messages import Failure, complain, concerning
from ctcomp.cli.progress import progress_bar
from ctcomp.kernel.simd import chosen_form
from ctcomp.models.range_coding import Progress

SUFFIX = ".ctc"
ADDED_SUFFIXES = f"({'|'.join(map(re.escape, (SUFFIX, *unpack.SUFFIXES)))})+$"

Task = Callable[[Input, Progress], None]


@dataclass(frozen=True, kw_only=True)
class Batch:
    files: Sequence[str]
    to_stdout: bool = False
    output: Path | None = None
    force: bool = False
    keep: bool = False
    remove: bool = False
    quiet: bool = False
    verbose: bool = False
    threads: int | None = None
    scheduler: str | None = None
    reference: str | None = None
    memory_limit: int | None = None

    def __post_init__(self) -> None:
        if self.output and self.to_stdout:
            raise click.UsageError("-c and -o exclude each other")
        if self.output and len(self.files) > 1:
            raise click.UsageError("-o takes one input file; -c joins several")

    @property
    def names(self) -> Sequence[str]:
        return self.files or [STANDARD]

    @property
    def all_to_stdout(self) -> bool:
        return self.to_stdout or str(self.output) == STANDARD

    @contextmanager
    def start(self) -> Iterator[Decoding]:
        """The workers and the reference."""
        chosen_form()  # a bad choice is no fault of any one file
        with concerning(self.reference):
            reference = load_reference(self.reference) if self.reference is not None else None
        if self.scheduler is not None:
            from ctcomp.archive.cluster import Cluster

            workers: Workers = Cluster(self.scheduler)
        else:
            workers = Threads(self.threads)
        with closing(workers):
            yield Decoding(workers, reference, self.memory_limit)

    @contextmanager
    def destination(self, source: Input, default_path: Callable[[Path], Path]) -> Iterator[Output]:
        """The source's output. With --rm, the source goes once the output is whole and on disk."""
        path = None if self.all_to_stdout else self.output or (source.path and default_path(source.path))
        removing = self.remove and not self.keep and bool(path and source.path)
        if removing:
            source.check_removable(self.force)
        with open_output(path, source, self.force, sync=removing) as output:
            yield output
        if removing:
            source.remove()

    def refuse_terminal(self, source: Input) -> None:
        if source.file.isatty() and not self.force:
            raise Failure(f"{source.name}: an archive is not read from a terminal; name a file, or use -f")

    def run(self, task: Task, workers: Workers, need: Callable[[str], int | None] = lambda _: None) -> None:
        """Do every file, and exit with 1 if any failed.

        `need` gives the memory that a file of one block takes, and None for a larger one. Such files
        cannot keep the workers busy alone, so they are done side by side.
        """
        sizes = [regular_size(name) for name in self.names]
        total = None if None in sizes else sum(size or 0 for size in sizes)
        label = self.names[0] if len(self.names) == 1 else f"{len(self.names)} files"
        with progress_bar(label, total, self.quiet) as progress:

            def attempt(name: str) -> bool:
                try:
                    with open_input(name) as source:
                        task(source, progress)
                except Failure as failure:
                    complain(str(failure))
                    return False
                return True

            small = self._small_files(need) if workers.width > 1 else {}
            memory = min(workers.memory, self.memory_limit or workers.memory)
            at_once = max(min(workers.width, int(memory // max(small.values(), default=1))), 1)
            with ThreadPoolExecutor(at_once) as drivers:
                done = list(drivers.map(attempt, small))
            done += [attempt(name) for name in self.names if name not in small]
        if not all(done):
            raise click.exceptions.Exit(1)

    def _small_files(self, need: Callable[[str], int | None]) -> dict[str, int]:
        names = self.names
        if len(names) == 1 or self.all_to_stdout or STANDARD in names or _related(names):
            return {}
        return {name: memory for name in names if regular_size(name) is not None and (memory := need(name))}


def _related(names: Sequence[str]) -> bool:
    """Whether two files may share an output, or one be the other's. Then the order matters."""
    stems = {re.sub(ADDED_SUFFIXES, "", os.path.realpath(name)) for name in names}
    return len(stems) < len(names)


def regular_size(name: str) -> int | None:
    try:
        status = os.fstat(0) if name == STANDARD else Path(name).stat()
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None
