"""What some bytes are, and how they end. That decides whether others can follow them."""

import re
import zlib
from collections.abc import Iterator

import numpy as np

from ctcomp.container.archive_header import starts_as_archive
from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.errors import InputError
from ctcomp.transforms.classifier import is_wide
from ctcomp.transforms.gzip.suitability import Content, content_kind
from ctcomp.transforms.mates import LINE_ENDS, Records
from ctcomp.transforms.packings import packing_of
from ctcomp.transforms.tar import ROW, is_header

# Kinds are worded as messages have them.
TEXT, TAR, GZIP, ARCHIVE, WIDE_TEXT = "text", "a tar", "gzip data", "a ctcomp archive", "text in UTF-16"
START_SIZE = 4096  # enough to tell the kind
GET_WHOLE = "get a whole copy, or give it an archive of its own"

_READ_SO_FAR = re.compile(rb"(?:\xef\xbb\xbf)?@[^\r\n]*(?:\Z|[\r\n][\w.*= \r\n-]*(?:\Z|\+))")


def kind_of(start: bytes) -> str | None:
    """None if there are no bytes."""
    if not start:
        return None
    if is_header(start[:ROW]):
        return TAR
    if packing := packing_of(Source(start)):
        return f"{packing} data"
    if starts_as_archive(Source(start)):
        return ARCHIVE
    if is_wide(symbols := np.frombuffer(start, np.uint8)):
        return WIDE_TEXT
    return "binary data" if content_kind(symbols) is Content.OTHER else TEXT


def kind_within_gzip(start: bytes) -> str | None:
    return kind_of(b"".join(StrictGzip().content(start))[:START_SIZE])


class StrictGzip:
    """Takes only what zcat would read past. Even zeros after a member would stop it."""

    def __init__(self) -> None:
        self._member = zlib.decompressobj(16 + zlib.MAX_WBITS)

    def content(self, packed: bytes) -> Iterator[bytes]:
        while packed:
            if self._member.eof:
                self._member = zlib.decompressobj(16 + zlib.MAX_WBITS)
            try:
                yield self._member.decompress(packed, READ_SIZE)
            except zlib.error:
                raise InputError(f"its gzip data is damaged, or other bytes follow it; {GET_WHOLE}") from None
            packed = self._member.unused_data if self._member.eof else self._member.unconsumed_tail

    def finish(self) -> None:
        if not self._member.eof:
            raise InputError(f"its gzip data is cut short; {GET_WHOLE}")


class Ending:
    """Of a text that comes in pieces, from the start of a record."""

    def __init__(self) -> None:
        self.lacks_line_end = False
        self._reads: Records | None = Records()  # None once it turns out to be no FASTQ

    def add(self, text: bytes) -> None:
        if text:
            self.lacks_line_end = not text.endswith(LINE_ENDS)
        for start in range(0, len(text), READ_SIZE):
            if not self._reads:
                return
            self._reads.add(text[start : start + READ_SIZE])
            self._reads.drop(len(self._reads.ends))
            if not _READ_SO_FAR.match(self._reads.text):
                self._reads = None

    def is_within_read(self) -> bool:
        """Once all has been added."""
        if not self._reads:
            return False
        self._reads.end()
        self._reads.drop(len(self._reads.ends))
        return bool(_READ_SO_FAR.match(self._reads.text))
