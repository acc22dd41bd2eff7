"""Reads the content of gzip (BGZF too), bzip2, xz and zstd files.

The standard file classes pass over junk after a bzip2 or xz stream, and cannot see a BGZF file cut between
two members. Either would lose data silently, so the members are walked here.
"""

import bz2
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from typing import Protocol

from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.errors import InputError

Warn = Callable[[str], object]

# What each becomes in the name of the content.
SUFFIXES = {
    **dict.fromkeys([".gz", ".gzip", ".bgz", ".bgzf", ".bgzip", ".bz", ".bz2", ".bzip2"], ""),
    **dict.fromkeys([".xz", ".zst", ".zstd"], ""),
    **dict.fromkeys([".tgz", ".tbz", ".tbz2", ".tb2", ".tz2", ".txz", ".tzst"], ".tar"),
}
OTHER_SUFFIXES = (".zip", ".lz4", ".7z", ".bam", ".bcf")  # that --unpack cannot take off
_MAGICS = {
    "gzip": rb"\x1f\x8b\x08",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\0",
    "zstd": rb"\(\xb5/\xfd|[P-_]\*M\x18",  # pzstd starts with a frame that is to be skipped
}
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


def _zstd_frame() -> _Decompressor:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    widest = zstd.DecompressionParameter.window_log_max  # as `zstd --long=31` needs
    return zstd.ZstdDecompressor(options={widest: widest.bounds()[1]})


_DECOMPRESSORS: dict[str, Callable[[], _Decompressor]] = {
    "gzip": _GzipMember,
    "bzip2": bz2.BZ2Decompressor,
    "xz": lzma.LZMADecompressor,
    "zstd": _zstd_frame,
}


def packing_of(source: Source) -> str | None:
    start = source.peek(_LONGEST_MAGIC)
    return next((name for name, magic in _MAGICS.items() if re.match(magic, start)), None)


def content_name(name: str) -> str:
    """The name without its packed suffix, if it has one."""
    stem, dot, suffix = name.rpartition(".")
    has_stem = stem.rpartition("/")[2].strip(".")
    return stem + SUFFIXES[dot + suffix.lower()] if has_stem and dot + suffix.lower() in SUFFIXES else name


def unpacked(source: Source, warn: Warn, *, ignores_rest: bool = False) -> Iterator[bytes]:
    """The content in pieces. Input that is not packed is its own content.

    `warn` hears why the content may not be whole. With `ignores_rest`, other bytes after it are no error.
    """
    packing = packing_of(source)
    if packing is None:
        yield from iter(source.read, b"")
        return
    was_bgzf, size = bool(_BGZF.match(source.peek(_LONGEST_MAGIC))), 0
    while _pass_padding(source) and packing_of(source) == packing:
        was_bgzf, size = was_bgzf or bool(_BGZF.match(source.peek(_LONGEST_MAGIC))), 0
        for content in _member(source, packing):
            size += len(content)
            yield content
    if not source.at_end():
        fault = f"the {packing} data is followed by other bytes, or by a member that is cut short"
        if not ignores_rest:
            raise InputError(fault)
        warn(f"{fault}; those are ignored")
    elif was_bgzf and size:
        warn("lacks the empty block that ends BGZF, so it may be cut short")


def _pass_padding(source: Source) -> bool:
    """False if the input ends."""
    while source.peek(1) == b"\0":
        source.put_back(source.read(_PACKED_READ_SIZE).lstrip(b"\0"))
    return not source.at_end()


def _member(source: Source, packing: str) -> Iterator[bytes]:
    member = _DECOMPRESSORS[packing]()
    while not member.eof:
        if not (data := source.read(_PACKED_READ_SIZE) if member.needs_input else b"") and member.needs_input:
            raise InputError(f"the {packing} data is cut short")
        try:
            content = member.decompress(data, READ_SIZE)
        except MemoryError:
            raise
        except Exception as error:  # each library has its own
            raise InputError(f"the {packing} data is damaged ({error})") from None
        yield content
    source.put_back(member.unused_data)
