"""One run of a command over its files: what they share, and going on after one fails."""

import os
import re
import stat
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import click

from ctcomp.cli.files import STANDARD, Input, Output, open_input, open_outputs, read_list, remove_inputs
from ctcomp.cli.messages import Failure, complain, concerning, warning_about
from ctcomp.cli.progress import progress_bar
from ctcomp.jobs.workers import Threads, Workers
from ctcomp.kernel.simd import chosen_form
from ctcomp.pipeline import unpack
from ctcomp.pipeline.reader import Decoding
from ctcomp.pipeline.reference_file import load_reference
from ctcomp.progress import Progress

SUFFIX = ".ctc"

Task = Callable[[Input, Progress], None]
Need = Callable[[str], int | None]  # the memory that a regular file of one block takes; None for any other


@dataclass(frozen=True, kw_only=True)
class Batch:
    files: Sequence[str]
    to_stdout: bool = False
    output: Path | None = None
    mate: str | None = None  # the second file of a pair: read by compress, written by decompress
    force: bool = False
    keep: bool = False
    remove: bool = False
    quiet: bool = False
    shows_progress: bool = True
    verbose: bool = False
    threads: int | None = None
    scheduler: str | None = None
    reference: str | None = None
    memory_limit: int | None = None
    suffix: str = SUFFIX

    def __post_init__(self) -> None:
        if self.output and self.to_stdout:
            raise click.UsageError("-c and -o exclude each other")
        if self.output and len(self.files) > 1:
            raise click.UsageError("-o takes one input file; -c joins several")
        if self.mate is not None and len(self.files) > 1:
            raise click.UsageError("--mate takes one input file")
        if not self.suffix or "/" in self.suffix:
            raise click.UsageError("-S takes a suffix such as .ctc")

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
            warn = warning_about(self.reference or "", self.quiet)
            reference = load_reference(self.reference, warn) if self.reference is not None else None
        if self.scheduler is not None:
            from ctcomp.jobs.cluster import Cluster

            workers: Workers = Cluster(self.scheduler)
        else:
            workers = Threads(self.threads)
        with closing(workers):
            yield Decoding(workers, reference, self.memory_limit, bool if self.quiet else complain)

    def output_path(self, source: Input, default_path: Callable[[Path], Path]) -> Path | None:
        return None if self.all_to_stdout else self.output or (source.path and default_path(source.path))

    @contextmanager
    def destination(
        self, sources: Sequence[Input], paths: Sequence[Path | None], doubted: Collection[str] = ()
    ) -> Iterator[list[Output]]:
        """With --rm, the sources go once the outputs are whole and on disk, and none is `doubted`."""
        removing = self.remove and not self.keep and all(paths) and any(source.path for source in sources)
        for path in filter(self._is_reference, paths):
            raise Failure(f"{path}: is the reference; choose another output")
        for source in sources if removing else ():
            if self._is_reference(source.path):
                raise Failure(f"{source.name}: is the reference, so --rm would leave its archive unreadable")
            source.check_removable(self.force)
        with open_outputs(paths, sources, self.force, sync=removing) as outputs:
            yield outputs
        if removing and doubted and not self.force:
            complain(f"{' and '.join(doubted)}: may not be whole, so --rm removes nothing; -f overrides that")
        elif removing:
            remove_inputs(sources)

    def _is_reference(self, path: Path | None) -> bool:
        with suppress(OSError):
            return bool(path and self.reference and path.samefile(self.reference))
        return False

    def refuse_terminal(self, source: Input) -> None:
        if source.file.isatty() and not self.force:
            raise Failure(f"{source.name}: an archive is not read from a terminal; name a file, or use -f")

    def run(
        self, task: Task, workers: Workers, need: Need = lambda _: None, beside: Sequence[str] = ()
    ) -> None:
        """Do every file, and exit with 1 if any failed. The task itself reads those `beside` them."""
        small, at_once = self._small_files(need, workers)
        with self._progress_bar(beside) as progress:
            attempt = partial(_attempt, task, progress)
            done = _side_by_side(attempt, small, at_once)
            done += [attempt(name) for name in self.names if name not in small]
        if not all(done):
            raise click.exceptions.Exit(1)

    def _progress_bar(self, beside: Sequence[str]) -> AbstractContextManager[Progress]:
        sizes = [regular_size(name) for name in [*self.names, *beside]]
        total = None if None in sizes else sum(filter(None, sizes))
        label = self.names[0] if len(self.names) == 1 else f"{len(self.names)} files"
        hidden = self.quiet or not self.shows_progress or (self._uses_stdout and os.isatty(1))
        return progress_bar(label, total, hidden)

    @property
    def _uses_stdout(self) -> bool:
        return self.all_to_stdout or (STANDARD in self.names and not self.output)

    def _small_files(self, need: Need, workers: Workers) -> tuple[Collection[str], int]:
        """The files too small to keep the workers busy alone, and how many of them fit at a time."""
        if (
            len(self.names) == 1
            or self._uses_stdout
            or _related(self.names, self.suffix)
            or workers.width == 1
        ):
            return [], 1
        small = {name: memory for name in self.names if (memory := need(name)) is not None}
        room = min(workers.memory, self.memory_limit or workers.memory)
        fitting = int(room // max([1, *small.values()]))
        return small, max(min(workers.width, fitting), 1)


def _side_by_side(attempt: Callable[[str], bool], names: Collection[str], at_once: int) -> list[bool]:
    """This thread takes its share, so all get done even if no other can start."""
    waiting, done = deque(names), []

    def drive() -> None:
        while True:
            try:
                name = waiting.popleft()
            except IndexError:
                return
            done.append(attempt(name))

    with ThreadPoolExecutor(at_once) as pool:
        helpers: list[Future[None]] = []
        with suppress(RuntimeError):
            helpers.extend(pool.submit(drive) for _ in range(at_once - 1))
        try:
            drive()
        finally:
            waiting.clear()
    for helper in helpers:
        helper.result()
    return done


def _attempt(task: Task, progress: Progress, name: str) -> bool:
    try:
        with open_input(name) as source:
            task(source, progress)
    except Failure as failure:
        complain(str(failure))
        return False
    return True


def _related(names: Sequence[str], suffix: str) -> bool:
    """Whether two files may share an output, or one be the other's. Then the order matters."""
    added = f"(?i)({'|'.join(map(re.escape, (suffix, SUFFIX, '.tar', *unpack.SUFFIXES)))})+$"
    stems = {re.sub(added, "", os.path.realpath(name)) for name in names}
    return len(stems) < len(names)


def regular_size(name: str) -> int | None:
    try:
        status = os.fstat(0) if name == STANDARD else Path(name).stat()
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def with_listed(given: dict[str, Any]) -> dict[str, Any]:
    """The options, with the files that they list added to those that they name."""
    lists = [(given.pop("files_from", None), None), (given.pop("files0", None), b"\0")]
    if all(name is None for name, _ in lists):
        return given
    listed = [os.fsdecode(line) for name, end in lists if name is not None for line in read_list(name, end)]
    if not (listed or given["files"]):
        raise Failure("the list names no file")
    return given | {
        "files": [*given["files"], *(f"./{name}" if name == STANDARD else name for name in listed)]
    }
