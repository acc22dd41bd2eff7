"""Opening outputs: new files, standard output, pipes and devices."""

import os
import select
import stat
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

from ctcomp.api import partial_files
from ctcomp.cli import signals
from ctcomp.cli.files.inputs import Input
from ctcomp.cli.files.new_files import (
    Origin,
    already_exists,
    discard,
    publish_all,
    refuse_other_output,
    sync_folder,
    take_attributes,
)
from ctcomp.cli.messages import Failure, warning_about
from ctcomp.container.archive_header import StoredFile
from ctcomp.container.wire import Source
from ctcomp.errors import concerning
from ctcomp.folders import identity, names_a_descriptor
from ctcomp.transforms import packings


def status_of(path: Path | None) -> os.stat_result | None:
    """Of an output, if it exists. None stands for standard output."""
    try:
        return os.fstat(1) if path is None else path.stat()
    except FileNotFoundError:
        return None


@dataclass
class Output:
    name: str
    descriptor: int
    partial_path: Path | None = None  # None for a pipe or device, which cannot be taken back
    size: int = 0
    start: bytes = b""
    checksum: int | None = None  # kept only while it is `checked`
    stored: StoredFile | None = None  # whose mode and time a new file takes
    like: os.stat_result | None = None  # the file that it replaces, whose owner and mode it keeps

    def write(self, data: bytes | memoryview) -> None:
        rest = memoryview(data)
        self.start += rest[: packings.LONGEST_MAGIC - len(self.start)]
        self.checksum = None if self.checksum is None else zlib.crc32(rest, self.checksum)
        self.size += len(rest)
        with concerning(self.name):
            while rest:
                try:
                    rest = rest[os.write(self.descriptor, rest) :]
                except BlockingIOError:  # a pipe that our parent left non-blocking
                    select.select([], [self.descriptor], [])

    def end(self) -> None:
        """Nothing more will be written."""

    @contextmanager
    def checked(self) -> Iterator[None]:
        """Reads a new file back, and holds it to all that was written within."""
        self.checksum = 0 if self.partial_path else None
        yield
        if self.partial_path:
            with concerning(self.name), self.partial_path.open("rb") as file:
                found = reduce(lambda crc, piece: zlib.crc32(piece, crc), iter(Source(file).read, b""), 0)
            if found != self.checksum:
                raise Failure(f"{self.name}: does not hold what was written to it")

    def warn_of_false_suffix(self, quiet: bool) -> None:
        if fault := packings.false_suffix(self.name, self.start):
            warning_about(self.name, quiet)(
                fault + ("" if packings.claimed_by(self.name) else "; see --unpack")
            )


class NamedPipe(Output):
    """One of several. Opening waits for a reader, who may want another first, so the first write does it."""

    def write(self, data: bytes | memoryview) -> None:
        if self.descriptor < 0:
            with concerning(self.name):
                self.descriptor = os.open(self.name, os.O_WRONLY)
        super().write(data)

    def end(self) -> None:
        descriptor, self.descriptor = self.descriptor, -1
        if descriptor >= 0:
            os.close(descriptor)


@contextmanager
def open_output(path: Path | None, source: Input | None, force: bool) -> Iterator[Output]:
    with open_outputs([path], [source] if source else [], force) as (output,):
        yield output


@contextmanager
def open_outputs(
    paths: Sequence[Path | None], sources: Sequence[Input], force: bool, sync: bool = False
) -> Iterator[list[Output]]:
    """Files, or standard output for None. New ones appear together, with the first source's attributes."""
    origins = [Origin(tuple(identity(one.status) for one in sources), place) for place in range(len(paths))]
    for path, origin in zip(paths, origins, strict=True):
        if path:
            refuse_other_output(path, origin)
    with ExitStack() as cleanup:
        with ExitStack() as descriptors:
            outputs = [
                descriptors.enter_context(_open(path, sources, force, sync, len(paths) > 1, cleanup))
                for path in paths
            ]
            yield outputs
        made = {
            output.partial_path: (Path(output.name), origin)
            for output, origin in zip(outputs, origins, strict=True)
            if output.partial_path
        }
        publish_all(made, force)
        for path, _ in made.values() if sync else ():
            with concerning(path):
                sync_folder(path.parent)


@contextmanager
def _open(
    path: Path | None,
    sources: Sequence[Input],
    force: bool,
    sync: bool,
    is_mate: bool,
    cleanup: ExitStack,
) -> Iterator[Output]:
    name = str(path or "(stdout)")
    with concerning(name):
        existing = status_of(path)
    is_file = existing is not None and stat.S_ISREG(existing.st_mode)
    if existing and is_file and any(os.path.samestat(existing, source.status) for source in sources):
        raise Failure(f"{name}: is the input too; choose another output")
    if path is None:
        yield Output(name, 1)
    elif existing and is_mate and stat.S_ISFIFO(existing.st_mode) and not sync:
        pipe = NamedPipe(name, -1)
        try:
            yield pipe
        finally:
            pipe.end()
    elif existing and (not is_file or names_a_descriptor(path)):
        with concerning(name):
            if sync:
                raise Failure(f"{name}: is not a regular file, so --rm could lose the data")
            descriptor = os.open(path, os.O_WRONLY | os.O_NOCTTY | (os.O_APPEND if is_file else 0))
        try:
            yield Output(name, descriptor)
        finally:
            os.close(descriptor)
    elif os.path.lexists(path) and not force:
        raise already_exists(path)
    else:
        with _new_file(path, sources, sync, cleanup) as output:
            yield output


@contextmanager
def _new_file(path: Path, sources: Sequence[Input], sync: bool, cleanup: ExitStack) -> Iterator[Output]:
    partial = partial_files.partial_path_for(path)
    with concerning(path), signals.lock:
        signals.partial_files.add(partial)
        descriptor = cleanup.enter_context(partial_files.created(partial, 0o600))
    cleanup.callback(discard, partial)
    try:
        yield (output := Output(str(path), descriptor, partial))
        with concerning(path):
            files = [source.status for source in sources if source.path and source.size is not None]
            take_attributes(descriptor, [output.like] if output.like else files, output.stored)
            if output.like:
                os.utime(descriptor)
            if sync:
                os.fsync(descriptor)
    finally:
        with concerning(path):
            os.close(descriptor)  # where a network file system reports a full disk
