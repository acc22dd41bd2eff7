"""Input and output files. An output appears under its name only once it is whole."""

import errno
import io
import os
import select
import stat
import zlib
from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import reduce
from operator import and_
from pathlib import Path
from typing import BinaryIO

from ctcomp.cli import signals
from ctcomp.cli.messages import Failure, warning_about
from ctcomp.container.archive_header import StoredFile
from ctcomp.container.wire import Source
from ctcomp.errors import concerning
from ctcomp.folders import identity
from ctcomp.transforms import packings

STANDARD = "-"
SEQUENCE_SUFFIXES = ".fq", ".fastq", ".fa", ".fasta", ".fna"
# A name such as /dev/stdout may lead to a regular file, and yet must never be replaced.
DESCRIPTOR_FOLDERS = (Path("/dev"), Path("/dev/fd"), Path("/proc/self/fd"))

_UMASK = os.umask(0o077)  # it can be read only by setting it
os.umask(_UMASK)
NEW_FILE_MODE = 0o666 & ~_UMASK

_streams_taken: set[tuple[int, int]] = set()


@dataclass(frozen=True)
class Input:
    name: str  # for messages
    path: Path | None  # None for standard input
    file: BinaryIO
    status: os.stat_result

    @property
    def size(self) -> int | None:
        return self.status.st_size if stat.S_ISREG(self.status.st_mode) else None

    @property
    def unbuffered(self) -> io.FileIO:
        """In place of `file`, before anything has been read from that."""
        return io.FileIO(self.file.fileno(), closefd=False)

    def wait(self) -> None:
        """Until it has a writer, a named pipe reads as if it had ended."""
        if stat.S_ISFIFO(self.status.st_mode):
            select.select([self.file], [], [])

    def has_changed(self) -> bool:
        """Or has been replaced, since it was opened."""
        return self.path is not None and identity(self.path.stat()) != identity(self.status)

    def check_removable(self, force: bool) -> None:
        if self.path is None:
            return
        if self.size is None:
            raise Failure(f"{self.name}: --rm removes only regular files")
        if not force and (self.path.is_symlink() or self.status.st_nlink > 1):
            raise Failure(f"{self.name}: is a link, so --rm would not remove its data; -f removes the link")


def remove_inputs(sources: Sequence[Input]) -> None:
    """None goes if any has changed."""
    files = [(source, source.path) for source in sources if source.path]
    for source in sources:
        with concerning(source.name):
            if source.has_changed():
                raise Failure(f"{source.name}: changed while it was read, so it is not removed")
    for source, path in files:
        with concerning(source.name):
            path.unlink()


@contextmanager
def open_input(name: str, waits: bool = True) -> Iterator[Input]:
    """Errors raised within get the input's name, unless they have one.

    Unless it `waits` for the writer of a named pipe, call `wait` before reading.
    """
    path, label = (None, "(stdin)") if name == STANDARD else (Path(name), name)
    with concerning(label):
        _take_stream(name, label)
        opener = None if waits else _open_at_once
        with open(name if path else 0, "rb", closefd=bool(path), opener=opener) as file:
            yield Input(label, path, file, os.fstat(file.fileno()))


def _open_at_once(name: str, flags: int) -> int:
    descriptor = os.open(name, flags | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


def _take_stream(name: str, label: str) -> None:
    """What a pipe gives to one reader, the next would silently lack."""
    status = os.stat(0 if name == STANDARD else name)  # noqa: PTH116
    is_pipe = stat.S_ISFIFO(status.st_mode) or stat.S_ISSOCK(status.st_mode)
    if is_pipe or (name == STANDARD and stat.S_ISREG(status.st_mode)):
        if (stream := (status.st_dev, status.st_ino)) in _streams_taken:
            raise Failure(f"{label}: is taken as two inputs, and can be read only once")
        _streams_taken.add(stream)


def is_folder(name: str) -> bool:
    """False on any error, which opening it will then explain."""
    return name != STANDARD and os.path.isdir(name)  # noqa: PTH112


def read_list(name: str, ending: bytes | None = None) -> list[bytes]:
    """The lines of a file, or what `ending` parts, but for empty ones."""
    with open_input(name) as listed:
        text = b"".join(iter(Source(listed.file).read, b""))
    if not ending and b"\0" in text:
        raise Failure(f"{listed.name}: has zero bytes, so it is no list of lines")
    return [*filter(None, text.split(ending) if ending else text.removeprefix(BOM_UTF8).splitlines())]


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
        if (packing := packings.claimed_by(self.name)) and not packings.starts_as(packing, self.start):
            warning_about(self.name, quiet)(f"is not {packing} data, though its name says so")
        elif self.name.endswith(SEQUENCE_SUFFIXES) and packings.starts_as("gzip", self.start):
            warning_about(self.name, quiet)("is gzip data, though its name does not say so; see --unpack")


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
    with ExitStack() as partial_files:
        with ExitStack() as descriptors:
            outputs = [
                descriptors.enter_context(_open(path, sources, force, sync, len(paths) > 1, partial_files))
                for path in paths
            ]
            yield outputs
        made = {output.partial_path: Path(output.name) for output in outputs if output.partial_path}
        _publish_all(made, force)
        for path in made.values() if sync else ():
            with concerning(path):
                _sync_folder(path.parent)


@contextmanager
def _open(
    path: Path | None,
    sources: Sequence[Input],
    force: bool,
    sync: bool,
    is_mate: bool,
    partial_files: ExitStack,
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
    elif existing and (not is_file or path.absolute().parent in DESCRIPTOR_FOLDERS):
        with concerning(name):
            if sync:
                raise Failure(f"{name}: is not a regular file, so --rm could lose the data")
            descriptor = os.open(path, os.O_WRONLY | os.O_NOCTTY | (os.O_APPEND if is_file else 0))
        try:
            yield Output(name, descriptor)
        finally:
            os.close(descriptor)
    elif os.path.lexists(path) and not force:
        raise _exists(path)
    else:
        with _new_file(path, sources, sync, partial_files) as output:
            yield output


def _exists(path: Path) -> Failure:
    return Failure(f"{path}: already exists; -f overwrites it")


@contextmanager
def _new_file(path: Path, sources: Sequence[Input], sync: bool, partial_files: ExitStack) -> Iterator[Output]:
    partial = path.with_name(f".ctcomp-{os.urandom(6).hex()}.part")
    partial_files.callback(_discard, partial)
    with concerning(path), signals.lock:
        signals.partial_files.add(partial)
        descriptor = os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    try:
        yield (output := Output(str(path), descriptor, partial))
        with concerning(path):
            files = [source.status for source in sources if source.path and source.size is not None]
            _take_attributes(descriptor, [output.like] if output.like else files, output.stored)
            if output.like:
                os.utime(descriptor)
            if sync:
                os.fsync(descriptor)
    finally:
        with concerning(path):
            os.close(descriptor)  # where a network file system reports a full disk


def _discard(partial: Path) -> None:
    with signals.lock, suppress(OSError):
        signals.partial_files.discard(partial)
        partial.unlink()


def _take_attributes(descriptor: int, files: Sequence[os.stat_result], stored: StoredFile | None) -> None:
    """Those of the first file, with no right that another lacks; as far as the file system and we may."""
    if not files:
        with suppress(OSError):
            os.fchmod(descriptor, stored.mode if stored else NEW_FILE_MODE)
        return
    status, mode = files[0], stored.mode if stored else reduce(and_, (file.st_mode for file in files), 0o777)
    with suppress(OSError):
        os.fchown(descriptor, status.st_uid, -1)
    try:
        os.fchown(descriptor, -1, status.st_gid)
    except OSError:  # another group must gain nothing: it and others get what both had
        both = mode >> 3 & mode & 0o7
        mode = mode & 0o700 | both << 3 | both
    with suppress(OSError):
        os.fchmod(descriptor, mode)
    with suppress(OSError):
        os.utime(descriptor, ns=(status.st_atime_ns, stored.time if stored else status.st_mtime_ns))


def _publish_all(made: dict[Path, Path], force: bool) -> None:
    """Until the last has its name, the others count as partial."""
    with ExitStack() as undo:
        for partial, path in made.items():
            with concerning(path), signals.lock:
                _publish(partial, path, force)
                if len(made) > 1:
                    signals.partial_files.add(path)
                    undo.callback(_discard, path)
        undo.pop_all()
        with signals.lock:
            signals.partial_files.difference_update(made.values())


def _publish(partial: Path, path: Path, force: bool) -> None:
    """A link, unlike a rename, fails if someone has made the file in the meantime."""
    if not force:
        with suppress(OSError):
            return os.link(partial, path)
        if os.path.lexists(path):  # otherwise the file system has no links
            raise _exists(path)
    partial.replace(path)
    return None


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # some file systems cannot sync a folder
            raise
    finally:
        os.close(descriptor)
