"""Reads the content of gzip (BGZF too), bzip2, xz, lzma and zstd files.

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
from ctcomp.transforms.packings import LONGEST_MAGIC, packing_of, starts_as
from ctcomp.zstandard import zstd_module

Warn = Callable[[str], object]

MOST_LAYERS = 8  # a gzip file can be its own content
_BGZF = re.compile(rb"\x1f\x8b\x08\x04.{8}BC\x02\0", re.DOTALL)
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
    zstd = zstd_module()
    widest = zstd.DecompressionParameter.window_log_max  # as `zstd --long=31` needs
    decompressor: _Decompressor = zstd.ZstdDecompressor(options={widest: widest.bounds()[1]})
    return decompressor


_DECOMPRESSORS: dict[str, Callable[[], _Decompressor]] = {
    "gzip": _GzipMember,
    "bzip2": bz2.BZ2Decompressor,
    "xz": lzma.LZMADecompressor,
    "lzma": lzma.LZMADecompressor,
    "zstd": _zstd_frame,
}


def ignore_warning(_message: str) -> None:
    pass


def can_unpack(packing: str | None) -> bool:
    return packing in _DECOMPRESSORS


class Unpacked:
    """An input with all its layers of packing taken off. One that has none is its own content.

    `warn` hears why the content may not be whole. Other bytes after it are an error, unless `on_rest`
    is there to hear of them.
    """

    def __init__(self, source: Source, warn: Warn, *, on_rest: Warn | None = None) -> None:
        self.layers: list[str] = []  # from the outside in
        while (packing := packing_of(source)) in _DECOMPRESSORS:
            if len(self.layers) == MOST_LAYERS:
                raise InputError(f"it is packed more than {MOST_LAYERS} times over")
            self.layers.append(packing)
            source = Source(_Layer(source, packing, warn, on_rest))
        self.content, self.packing_left = source, packing

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.content.read, b"")


class _Layer:
    """The content of all the members of one packing, as a file."""

    def __init__(self, source: Source, packing: str, warn: Warn, on_rest: Warn | None) -> None:
        self._source, self._packing = source, packing
        self._pieces, self._wanted = filter(None, self._members(warn, on_rest)), 0

    def read(self, size: int) -> bytes:
        self._wanted = min(size, READ_SIZE)
        return next(self._pieces, b"")

    def _members(self, warn: Warn, on_rest: Warn | None) -> Iterator[bytes]:
        source, was_bgzf, size = self._source, False, 0
        while source.skip_zeros() and starts_as(self._packing, start := source.peek(LONGEST_MAGIC)):
            was_bgzf, size = was_bgzf or bool(_BGZF.match(start)), 0
            for content in self._member():
                size += len(content)
                yield content
        if not source.at_end():
            fault = f"the {self._packing} data is followed by other bytes, or by a member that is cut short"
            if not on_rest:
                raise InputError(fault)
            on_rest(f"{fault}; those are ignored")
        elif was_bgzf and size:
            warn("lacks the empty block that ends BGZF, so it may be cut short")

    def _member(self) -> Iterator[bytes]:
        member = _DECOMPRESSORS[self._packing]()
        while not member.eof:
            data = self._source.read(_PACKED_READ_SIZE) if member.needs_input else b""
            if member.needs_input and not data:
                raise InputError(f"the {self._packing} data is cut short")
            try:
                content = member.decompress(data, self._wanted)
            except MemoryError:
                raise
            except Exception as error:  # each library has its own
                raise InputError(f"the {self._packing} data is damaged ({error})") from None
            yield content
        self._source.put_back(member.unused_data)
