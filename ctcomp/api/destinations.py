"""Where the library's functions write. A new file appears under its name only once all are whole."""

import errno
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

from ctcomp.api.options import File, path_of
from ctcomp.api.partial_files import created, partial_path_for
from ctcomp.container.archive_header import StoredFile
from ctcomp.errors import ParameterError
from ctcomp.folders import names_a_descriptor
from ctcomp.pipeline.file_objects import write_all
from ctcomp.pipeline.reference_file import status_of


@dataclass(frozen=True)
class Destination:
    file: IO[bytes]
    partial_path: Path | None = None

    def write(self, data: bytes | memoryview) -> None:
        write_all(self.file, data)

    def end(self) -> None:
        """One program may be reading several, and would wait for what a buffer holds."""
        if hasattr(self.file, "flush"):
            self.file.flush()

    def take_attributes(self, stored: StoredFile) -> None:
        if self.partial_path:
            self.end()
            self.partial_path.chmod(stored.mode)
            os.utime(self.partial_path, ns=(stored.time, stored.time))


@contextmanager
def destinations(
    files: Sequence[File], inputs: Sequence[object], overwrite: bool
) -> Iterator[list[Destination]]:
    """None may be one of the `inputs`, which are names or files."""
    paths = [path_of(file, "write", "a destination") for file in files]
    _refuse_twins(files, paths, inputs)
    with ExitStack() as partial_files:
        with ExitStack() as open_files:
            opened = [
                _open(path, overwrite, open_files, partial_files)
                if path
                else Destination(cast("IO[bytes]", file))
                for file, path in zip(files, paths, strict=True)
            ]
            yield opened
        for path, destination in zip(paths, opened, strict=True):
            if path and destination.partial_path:
                _refuse_existing(path, overwrite)
        for path, destination in zip(paths, opened, strict=True):
            if path and destination.partial_path:
                destination.partial_path.replace(path)


def _refuse_twins(files: Sequence[File], paths: Sequence[Path | None], inputs: Sequence[object]) -> None:
    taken = [status for status in map(status_of, inputs) if status]
    for file in files:
        if any(file is other for other in inputs):
            raise ParameterError("a destination is an input too")
        if (status := status_of(file)) and stat.S_ISREG(status.st_mode):
            if any(os.path.samestat(status, other) for other in taken):
                raise ParameterError("a destination is an input too, or is another destination")
            taken.append(status)
    places = [os.path.realpath(path) if path else id(file) for file, path in zip(files, paths, strict=True)]
    kept = [place for place in places if place != os.devnull]
    if len(set(kept)) < len(kept):
        raise ParameterError("each mate needs a destination of its own")


def _open(path: Path, overwrite: bool, open_files: ExitStack, partial_files: ExitStack) -> Destination:
    if (status := status_of(path)) and not stat.S_ISREG(status.st_mode):  # a pipe or a device
        return Destination(open_files.enter_context(path.open("wb")))
    if status and names_a_descriptor(path):
        return Destination(open_files.enter_context(path.open("ab")))
    _refuse_existing(path, overwrite)
    partial = partial_path_for(path)
    try:
        descriptor = partial_files.enter_context(created(partial, 0o666))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    partial_files.callback(partial.unlink, missing_ok=True)
    file = open_files.enter_context(os.fdopen(descriptor, "wb"))
    if status:  # what it replaces may have been private
        os.fchmod(file.fileno(), stat.S_IMODE(status.st_mode))
    return Destination(file, partial)


def _refuse_existing(path: Path, overwrite: bool) -> None:
    if os.path.lexists(path) and not overwrite:
        raise FileExistsError(errno.EEXIST, "already exists; `overwrite` replaces it", str(path))
