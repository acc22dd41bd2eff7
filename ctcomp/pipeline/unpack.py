"""Reads the content of gzip (BGZF too), bzip2 and xz files.

The standard file classes pass over junk after a bzip2 or xz stream, and cannot see a BGZF file cut between
two members. Either would lose data silently, so the members are walked here.
"""

import bz2
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from typing import Protocol

from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.errors import InputError

# What each becomes in the name of the content.
SUFFIXES = {".gz": "", ".bgz": "", ".bz2": "", ".xz": "", ".tgz": ".tar", ".tbz2": ".tar", ".txz": ".tar"}
OTHER_SUFFIXES = (".zst", ".zip", ".lz4", ".7z", ".bam", ".bcf")  # that --unpack cannot take off
_MAGICS = {"gzip": rb"\x1f\x8b\x08", "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "xz": rb"\xfd7zXZ\0"}
_BGZF = re.compile(rb"\x1f\x8b\x08\x04.{8}BC\x02\0", re.DOTALL)
_LONGEST_MAGIC = 16
_PACKED_READ_SIZE = 1 << 16  # what is left after a member gets copied, and BGZF has many


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class _GzipMember:
    """zlib's decompressor, with the interface of the other two."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(16 + zlib.MAX_WBITS)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        content = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        self.needs_input = len(content) < max_length
        return content


_DECOMPRESSORS: dict[str, Callable[[], _Decompressor]] = {
    "gzip": _GzipMember,
    "bzip2": bz2.BZ2Decompressor,
    "xz": lzma.LZMADecompressor,
}


def packing_of(source: Source) -> str | None:
    start = source.peek(_LONGEST_MAGIC)
    return next((name for name, magic in _MAGICS.items() if re.match(magic, start)), None)


def unpacked(source: Source) -> Iterator[bytes]:
    """The content in pieces. Input that is not packed is its own content."""
    packing = packing_of(source)
    if packing is None:
        yield from iter(source.read, b"")
        return
    try:
        yield from _members(source, packing)
    except (zlib.error, lzma.LZMAError, OSError) as error:
        if getattr(error, "errno", None):  # from the disk; bz2 raises OSError without one
            raise
        raise InputError(f"the {packing} data is damaged ({error})") from None


def _members(source: Source, packing: str) -> Iterator[bytes]:
    is_bgzf = bool(_BGZF.match(source.peek(_LONGEST_MAGIC)))
    data, member_size = b"", 0
    while data := data or source.read(_PACKED_READ_SIZE):
        if not (data := data.lstrip(b"\0")):  # padding
            continue
        member, member_size = _DECOMPRESSORS[packing](), 0
        while not member.eof:
            if member.needs_input and not (data := data or source.read(_PACKED_READ_SIZE)):
                raise InputError(f"the {packing} data is cut short")
            content, data = member.decompress(data, READ_SIZE), b""
            member_size += len(content)
            yield content
        data = member.unused_data
    if is_bgzf and member_size:
        raise InputError("the gzip data is cut short (BGZF ends with an empty member, and this has none)")
