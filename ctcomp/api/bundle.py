"""Files and folders as one tar, which is made as it is read."""

import grp
import os
import pwd
import stat
import tarfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ctcomp.container.archive_header import starts_as_archive
from ctcomp.container.wire import Source
from ctcomp.errors import InputError, about, concerning
from ctcomp.folders import followed, identity, walk
from ctcomp.transforms import packings
from ctcomp.transforms.unpack import Unpacked, can_unpack, ignore_warning

MOST_HELD = 64 << 20  # of a packed file's content; its size comes first, so a larger one is unpacked twice


class Entry(NamedTuple):
    path: str
    name: str  # in the tar
    status: os.stat_result
    is_packed: bool = False  # and is to be stored as its content


class Bundle:
    """All names are checked before any file is read."""

    def __init__(
        self,
        paths: Sequence[str],
        unpacks: bool,
        output: os.stat_result | None,
        warn: Callable[[str], object],
    ) -> None:
        self._unpacks, self._output, self._warn = unpacks, output, warn
        self._entries: dict[str, Entry] = {}
        self.position = 0  # in the files, packed or not
        named = set(map(stored_name, paths))
        for path in paths:
            with concerning(path):
                status = followed(path)
            if stat.S_ISLNK(status.st_mode):
                warn(f"{path}: leads to nothing, and is stored as a link")
            if not self._has(self._entries.get(stored_name(path)), status):
                with concerning(None):  # an error names the file or the folder within
                    for found in walk(path, status, lambda link: stored_name(link) in named):
                        self._add(*found)
        self._check_folders()

    @property
    def size(self) -> int:
        return sum(
            status.st_size for _, _, status, _ in self._entries.values() if stat.S_ISREG(status.st_mode)
        )

    def first_packed(self) -> str | None:
        """A file that shrinks only if it is unpacked."""
        for entry in self._entries.values():
            if stat.S_ISREG(entry.status.st_mode) and packings.content_name(entry.name) != entry.name:
                with _opened(entry.path) as file:
                    if can_unpack(packing := packings.packing_of(Source(file))) and packing != "gzip":
                        return entry.path
        return None

    @staticmethod
    def _has(earlier: Entry | None, status: os.stat_result) -> bool:
        """Whether it is this folder, which has been walked already."""
        return bool(earlier and stat.S_ISDIR(status.st_mode) and os.path.samestat(earlier.status, status))

    def _add(self, path: str, status: os.stat_result) -> None:
        if self._output and os.path.samestat(status, self._output):
            if not _is_archive(path, status):
                raise about(path, InputError("is the input too; choose another output"))
            self._warn(f"{path}: is the archive itself, and is left out")
            return
        if not any(test(status.st_mode) for test in (stat.S_ISREG, stat.S_ISDIR, stat.S_ISLNK)):
            raise about(path, InputError("is neither a file nor a folder"))
        entry = self._entry(path, status)
        earlier = self._entries.setdefault(entry.name, entry)
        if earlier.is_packed != entry.is_packed or not os.path.samestat(earlier.status, status):
            raise about(None, InputError(f"{earlier.path} and {path} would both be stored as {entry.name}"))

    def _entry(self, path: str, status: os.stat_result) -> Entry:
        name = stored_name(path)
        if not (self._unpacks and stat.S_ISREG(status.st_mode) and packings.claimed_by(name)):
            return Entry(path, name, status)
        with _opened(path) as file:
            unpacked = Unpacked(Source(file), ignore_warning)
        shorter = packings.content_name(name, len(unpacked.layers))
        if unpacked.packing_left and not name.lower().endswith((".bam", ".bcf")):
            self._warn(f"{path}: holds {unpacked.packing_left} data, which stays packed")
        return Entry(path, shorter, status, is_packed=shorter != name)

    def _check_folders(self) -> None:
        """tar cannot put a file below what it has made a file or a link."""
        checked = {""}
        for entry in self._entries.values():
            folder = entry.name
            while (folder := folder.rpartition("/")[0]) not in checked:
                checked.add(folder)
                if (above := self._entries.get(folder)) and not stat.S_ISDIR(above.status.st_mode):
                    is_link = stat.S_ISLNK(above.status.st_mode)
                    stored = "a link; name that too, to follow it" if is_link else f"the file {folder}"
                    raise about(
                        entry.path, InputError(f"would lie within {above.path}, which is stored as {stored}")
                    )

    def names(self, *, of_folders: bool) -> list[str]:
        return [name for name, one in self._entries.items() if stat.S_ISDIR(one.status.st_mode) == of_folders]

    def pieces(self, size: int = 0) -> Iterator[bytes]:
        """After so many bytes of the same tar."""
        for entry in self._entries.values():
            for piece in self._stored(entry) if entry.name else ():
                size += len(piece)
                yield piece
        size += 2 * tarfile.BLOCKSIZE
        yield bytes(2 * tarfile.BLOCKSIZE + -size % tarfile.RECORDSIZE)

    def _stored(self, entry: Entry) -> Iterator[bytes]:
        if not stat.S_ISREG(entry.status.st_mode):
            with concerning(entry.path):
                yield _header(entry, entry.status, 0)
            return
        with _opened(entry.path) as file:
            status = os.fstat(file.fileno())
            size, pieces = (
                self._unpacked(entry.path, file)
                if entry.is_packed
                else (status.st_size, iter(Source(file).read, b""))
            )
            yield _header(entry, status, size)
            left, start = size, self.position
            for piece in pieces:
                if (left := left - len(piece)) < 0:
                    break
                self.position = start + status.st_size * (size - left) // max(size, 1)
                yield piece
            if left or identity(Path(entry.path).stat()) != identity(status):
                raise about(entry.path, InputError("changed while it was read"))
        yield bytes(-size % tarfile.BLOCKSIZE)

    def _unpacked(self, path: str, file: BinaryIO) -> tuple[int, Iterator[bytes]]:
        size, held = 0, []
        for piece in Unpacked(Source(file), lambda doubt: self._warn(f"{path}: {doubt}")):
            size += len(piece)
            held += [piece] if size <= MOST_HELD else []
        file.seek(0)
        return size, iter(held if size <= MOST_HELD else Unpacked(Source(file), ignore_warning))


@contextmanager
def _opened(path: str) -> Iterator[BinaryIO]:
    with concerning(path), Path(path).open("rb") as file:
        yield file


def stored_name(path: str) -> str:
    """Where tar would unpack it."""
    return "/".join(part for part in os.path.normpath(path).split("/") if part not in ("", ".", ".."))


def _is_archive(path: str, status: os.stat_result) -> bool:
    """Or one that the shell has just emptied. A pattern may name either along with the input."""
    if not stat.S_ISREG(status.st_mode):
        return False
    with _opened(path) as file:
        return not status.st_size or starts_as_archive(Source(file))


def _header(entry: Entry, status: os.stat_result, size: int) -> bytes:
    """Times are in whole seconds, as fractions would cost more than all the rest of a header."""
    info = tarfile.TarInfo(entry.name)
    info.size, info.mtime, info.mode = size, status.st_mtime_ns // 10**9, stat.S_IMODE(status.st_mode)
    info.uid, info.gid = status.st_uid, status.st_gid
    info.uname, info.gname = _owners(status.st_uid, status.st_gid)
    if stat.S_ISDIR(status.st_mode):
        info.type = tarfile.DIRTYPE
    elif stat.S_ISLNK(status.st_mode):
        info.type, info.linkname = tarfile.SYMTYPE, os.readlink(entry.path)  # noqa: PTH115
    return info.tobuf(tarfile.PAX_FORMAT)


@cache
def _owners(user: int, group: int) -> tuple[str, str]:
    user_name = group_name = ""
    with suppress(KeyError):
        user_name = pwd.getpwuid(user).pw_name
    with suppress(KeyError):
        group_name = grp.getgrgid(group).gr_name
    return user_name, group_name
