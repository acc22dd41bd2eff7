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

from ctcomp.cli.files import (
    STANDARD,
    Input,
    Output,
    is_folder,
    open_input,
    open_outputs,
    read_list,
    remove_inputs,
    status_of,
)
from ctcomp.cli.messages import Failure, attempt, complain, warning_about
from ctcomp.cli.progress import progress_bar
from ctcomp.container.archive_header import MOST_MATES
from ctcomp.dedup.reference import Reference
from ctcomp.jobs.choice import start_workers
from ctcomp.jobs.workers import Workers
from ctcomp.kernel.simd import chosen_form
from ctcomp.pipeline.decoding import Decoding
from ctcomp.progress import Progress
from ctcomp.transforms import packings

SUFFIX = ".ctc"

Task = Callable[[Input, Progress], None]
Need = Callable[[str], int | None]  # the memory that a regular file of one block takes; None for any other


@dataclass(frozen=True, kw_only=True)
class Batch:
    files: Sequence[str]
    to_stdout: bool = False
    output: Path | None = None
    mates: Sequence[str] = ()  # the further files of a set: read by compress, written by decompress
    recursive: bool = False
    force: bool = False
    keep: bool = False
    remove: bool = False
    verify: bool | None = None  # None leaves it to --rm
    first_only: bool = False  # of joined archives
    quiet: bool = False
    shows_progress: bool = True
    verbose: bool = False
    threads: int | None = None
    scheduler: str | None = None
    references: Sequence[str] = ()
    memory_limit: int | None = None
    suffix: str = SUFFIX

    def __post_init__(self) -> None:
        if self.output and self.to_stdout:
            raise click.UsageError("-c and -o exclude each other")
        if self.output and len(self.files) > 1:
            raise click.UsageError(
                "-o takes one input file; -c takes several, as do --mate and --tar to compress"
            )
        if self.mates and len(self.files) > 1:
            raise click.UsageError("--mate takes one input file")
        if len(self.mates) >= MOST_MATES:
            raise click.UsageError(f"--mate can be given at most {MOST_MATES - 1} times")
        if self.recursive and (self.mates or self.output or not self.files or STANDARD in self.files):
            raise click.UsageError("-r needs folders or files, and goes with neither -o nor --mate")
        if not self.suffix or "/" in self.suffix:
            raise click.UsageError("-S takes a suffix such as .ctc")

    @property
    def names(self) -> Sequence[str]:
        return self.files or [STANDARD]

    @property
    def all_to_stdout(self) -> bool:
        return self.to_stdout or str(self.output) == STANDARD

    def warn(self, message: str) -> None:
        if not self.quiet:
            complain(message)

    @contextmanager
    def start(self, writes: bool = False) -> Iterator[Decoding]:
        """The workers and the references."""
        chosen_form()  # a bad choice is no fault of any one file
        references = [self._read_reference(name, writes) for name in dict.fromkeys(self.references)]
        with closing(start_workers(self.threads, self.scheduler)) as workers:
            yield Decoding(workers, references, self.memory_limit, self.warn, self.first_only)

    def _read_reference(self, name: str, writes: bool) -> Reference:
        from ctcomp.pipeline.reference_file import read_reference

        with open_input(name) as source:
            return read_reference(source.file, source.name, warning_about(source.name, self.quiet), writes)

    def output_path(self, source: Input, default_path: Callable[[Path], Path]) -> Path | None:
        return None if self.all_to_stdout else self.output or (source.path and default_path(source.path))

    def removes(self, sources: Sequence[Input], paths: Sequence[Path | None]) -> bool:
        is_kept = self.keep or self.first_only  # what follows the first archive has not been read
        return self.remove and not is_kept and all(paths) and any(source.path for source in sources)

    def verifies(self, sources: Sequence[Input], paths: Sequence[Path | None]) -> bool:
        return self.removes(sources, paths) if self.verify is None else self.verify

    @contextmanager
    def destination(
        self,
        sources: Sequence[Input],
        paths: Sequence[Path | None],
        doubted: Callable[[], list[str]] = list,
        before_removal: Callable[[], object] = lambda: None,
    ) -> Iterator[list[Output]]:
        for path in paths:
            self.refuse_reference_as_output(path)
        with self.removal(sources, paths, doubted):
            with open_outputs(paths, sources, self.force, sync=self.removes(sources, paths)) as outputs:
                yield outputs
            for output in outputs:
                if not output.name.endswith(self.suffix):
                    output.warn_of_false_suffix(self.quiet)
            before_removal()

    @contextmanager
    def removal(
        self, sources: Sequence[Input], paths: Sequence[Path | None], doubted: Callable[[], list[str]] = list
    ) -> Iterator[None]:
        """With --rm, the sources go once the outputs are whole and on disk, and none is `doubted`."""
        removing = self.removes(sources, paths)
        for source in sources if removing else ():
            if self._is_reference(source.status):
                raise Failure(f"{source.name}: is the reference, so --rm would leave its archive unreadable")
            source.check_removable(self.force)
        yield
        if removing and doubted() and not self.force:
            complain(
                f"{' and '.join(doubted())}: may not be whole, so --rm removes nothing; -f overrides that"
            )
        elif removing:
            remove_inputs(sources)

    def refuse_reference_as_output(self, path: Path | None) -> None:
        with suppress(OSError):  # opening it will explain
            if (status := status_of(path)) and stat.S_ISREG(status.st_mode) and self._is_reference(status):
                raise Failure(f"{path or '(stdout)'}: is the reference; choose another output")

    def _is_reference(self, status: os.stat_result) -> bool:
        references = filter(None, map(_status, self.references))
        return any(os.path.samestat(status, reference) for reference in references)

    def refuse_terminal(self, source: Input) -> None:
        if source.file.isatty() and not self.force:
            raise Failure(f"{source.name}: an archive is not read from a terminal; name a file, or use -f")

    def run(
        self,
        task: Task,
        workers: Workers,
        need: Need = lambda _: None,
        beside: Sequence[str] = (),
        folder_hint: str = "",
    ) -> None:
        """Do every file, and exit with 1 if any failed. The task itself reads those `beside` them.

        It must then also wait for a pipe, since one program may open them all, and in any order.
        """
        small, at_once = self._small_files(need, workers)
        with self._progress_bar(beside) as progress:
            do = partial(_attempt, task, progress, not beside, folder_hint)
            done = _side_by_side(do, small, at_once)
            done += [do(name) for name in self.names if name not in small]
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


def _side_by_side(do: Callable[[str], bool], names: Collection[str], at_once: int) -> list[bool]:
    """This thread takes its share, so all get done even if no other can start."""
    waiting, done = deque(names), []

    def drive() -> None:
        while True:
            try:
                name = waiting.popleft()
            except IndexError:
                return
            done.append(do(name))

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


def _attempt(task: Task, progress: Progress, waits: bool, folder_hint: str, name: str) -> bool:
    def work() -> None:
        with open_input(name, waits) as source:
            task(source, progress)

    return attempt(work, lambda: folder_hint if is_folder(name) else "")


def _related(names: Sequence[str], suffix: str) -> bool:
    """Whether two files may share an output, or one be the other's. Then the order matters."""
    added = f"(?i)({'|'.join(map(re.escape, (suffix, SUFFIX, '.tar', *packings.SUFFIXES)))})+$"
    stems = {re.sub(added, "", os.path.realpath(name)) for name in names}
    return len(stems) < len(names)


def _status(name: str) -> os.stat_result | None:
    try:
        return os.fstat(0) if name == STANDARD else Path(name).stat()
    except OSError:
        return None


def regular_size(name: str) -> int | None:
    status = _status(name)
    return status.st_size if status and stat.S_ISREG(status.st_mode) else None


def with_listed(given: dict[str, Any]) -> dict[str, Any]:
    """The options, with the files that they list added to those that they name."""
    ends = {"files_from": None, "files0": b"\0"}
    lists = [(name, end) for option, end in ends.items() for name in given.pop(option, ())]
    if not lists:
        return given
    listed = [os.fsdecode(line) for name, end in dict.fromkeys(lists) for line in read_list(name, end)]
    if not (listed or given["files"]):
        raise Failure("the list names no file")
    return given | {
        "files": [*given["files"], *(f"./{name}" if name == STANDARD else name for name in listed)]
    }
