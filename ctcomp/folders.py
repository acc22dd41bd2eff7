"""Walks through a folder, however deep it is."""

import errno
import os
import stat
from collections.abc import Callable, Iterator
from pathlib import Path

NO_TARGET = errno.ENOENT, errno.ENOTDIR, errno.ELOOP, errno.ENAMETOOLONG
DESCRIPTOR_FOLDERS = Path("/dev"), Path("/dev/fd"), Path("/proc/self/fd")


def walk(
    path: str, status: os.stat_result, enters_link: Callable[[str], bool] = lambda _: False
) -> Iterator[tuple[str, os.stat_result]]:
    """The path and all below it: a folder before what it holds, and that by the bytes of the names.

    A link to a file has that file's status. A link to a folder has its own, unless `enters_link` says so.
    """
    waiting = [(path, status)]
    while waiting:
        path, status = waiting.pop()
        yield path, status
        if stat.S_ISDIR(status.st_mode):
            with os.scandir(path) as listing:
                children = sorted(listing, key=lambda child: os.fsencode(child.name), reverse=True)
            waiting += [(child.path, _status_of(child, enters_link)) for child in children]


def _status_of(child: os.DirEntry[str], enters_link: Callable[[str], bool]) -> os.stat_result:
    if child.is_symlink():
        target = followed(child.path)
        if stat.S_ISREG(target.st_mode) or enters_link(child.path):
            return target
    return child.stat(follow_symlinks=False)


def followed(path: str) -> os.stat_result:
    """The status of what it leads to; or its own, if it is a link that leads nowhere."""
    try:
        return os.stat(path)  # noqa: PTH116  # a Path would drop a last slash
    except OSError as error:
        if error.errno not in NO_TARGET:
            raise
    return os.lstat(path)


def identity(status: os.stat_result) -> tuple[int, ...]:
    """It differs once a file has been changed or replaced."""
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def regular_files(folder: str, on_error: Callable[[OSError], object] | None = None) -> Iterator[str]:
    """All below it. No link is followed. A folder that cannot be read may be passed over."""
    waiting = [folder]
    while waiting:
        try:
            with os.scandir(waiting.pop()) as listing:
                children = sorted(listing, key=lambda child: os.fsencode(child.name))
        except OSError as error:
            if on_error is None:
                raise
            on_error(error)
            continue
        yield from (child.path for child in children if child.is_file(follow_symlinks=False))
        waiting += [child.path for child in reversed(children) if child.is_dir(follow_symlinks=False)]


def names_a_descriptor(path: Path) -> bool:
    """A name such as /dev/stdout may lead to a regular file, and yet must never be replaced."""
    return path.absolute().parent in DESCRIPTOR_FOLDERS
