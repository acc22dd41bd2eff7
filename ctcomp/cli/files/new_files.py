"""A new file takes its attributes, and appears under its name only once it is whole."""

import errno
import os
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import reduce
from operator import and_
from pathlib import Path
from typing import NamedTuple

from ctcomp.cli import signals
from ctcomp.cli.messages import Failure
from ctcomp.container.archive_header import StoredFile
from ctcomp.errors import concerning
from ctcomp.folders import identity

_UMASK = os.umask(0o077)  # it can be read only by setting it
os.umask(_UMASK)
NEW_FILE_MODE = 0o666 & ~_UMASK


class Origin(NamedTuple):
    """What an output is made of."""

    sources: tuple[tuple[int, ...], ...]  # by their identities
    place: int  # among their outputs


_origins: dict[tuple[int, ...], Origin] = {}  # of the files that this run has made, by their identities


def _origin_of(path: Path) -> Origin | None:
    with suppress(OSError):
        return _origins.get(identity(path.lstat()))
    return None


def is_of_this_run(path: Path) -> bool:
    return _origin_of(path) is not None


def refuse_other_output(path: Path, origin: Origin) -> None:
    """Even with -f: --rm may have removed what that was made of."""
    if _origin_of(path) not in (None, origin):
        raise Failure(
            f"{path}: is another output of this run too, and is not replaced; rename an input, or use -o"
        )


def already_exists(path: Path) -> Failure:
    return Failure(f"{path}: already exists; -f overwrites it")


def discard(partial: Path) -> None:
    with signals.lock, suppress(OSError):
        signals.partial_files.discard(partial)
        partial.unlink()


def take_attributes(descriptor: int, files: Sequence[os.stat_result], stored: StoredFile | None) -> None:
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


def publish_all(made: dict[Path, tuple[Path, Origin]], force: bool) -> None:
    """Until the last has its name, the others count as partial."""
    with ExitStack() as undo:
        for partial, (path, origin) in made.items():
            with concerning(path), signals.lock:
                refuse_other_output(path, origin)
                _publish(partial, path, force)
                _origins[identity(path.lstat())] = origin
                if len(made) > 1:
                    signals.partial_files.add(path)
                    undo.callback(discard, path)
        undo.pop_all()
        with signals.lock:
            signals.partial_files.difference_update(path for path, _ in made.values())


def _publish(partial: Path, path: Path, force: bool) -> None:
    """A link, unlike a rename, fails if someone has made the file in the meantime."""
    if not force:
        with suppress(OSError):
            return os.link(partial, path)
        if os.path.lexists(path):  # otherwise the file system has no links
            raise already_exists(path)
    partial.replace(path)
    return None


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # some file systems cannot sync a folder
            raise
    finally:
        os.close(descriptor)
