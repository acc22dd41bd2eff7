"""Input that is appended. Each file must be able to follow what is before it, and to be followed."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import chain

from ctcomp.api.inputs import NamedInput
from ctcomp.api.kinds import (
    ARCHIVE,
    GET_WHOLE,
    GZIP,
    START_SIZE,
    TAR,
    TEXT,
    Ending,
    StrictGzip,
    kind_of,
    kind_within_gzip,
)
from ctcomp.container.recipes import LONGEST_CONTENT
from ctcomp.container.wire import Pulled, Source
from ctcomp.errors import Advice, InputError, ParameterError, about, concerning
from ctcomp.jobs.workers import Workers
from ctcomp.transforms.gzip.inflation import InputInflation
from ctcomp.transforms.mates import LINE_ENDS
from ctcomp.transforms.packings import packing_of
from ctcomp.transforms.unpack import can_unpack

Opener = Callable[[], AbstractContextManager[NamedInput]]
WAYS_OUT = {
    TAR: "extract it, and append its files as members",
    ARCHIVE: "decompress it, and append that",
}


class Series:
    """Files that become one text. Only one is open at a time, so there may be any number."""

    def __init__(self, openers: Sequence[Opener]) -> None:
        self._openers = openers
        self._current: NamedInput | None = None
        self._first_name: str | None = None  # of those that are not empty
        self._passed = 0
        self.doubted: list[str] = []  # the names of those that may not be whole

    @property
    def position(self) -> int:
        """In the files, packed or not."""
        current = self._current  # another thread may be asking
        return self._passed + (current.source.position if current else 0)

    def pieces(self, is_packed: bool | None) -> Generator[bytes, None, None]:
        """`is_packed` tells whether the archive holds gzip data. It is None if that holds nothing yet."""
        before, unended = "the archive", None
        for opener in self._openers:
            with opener() as named, concerning(named.name):
                self._current = named
                if kind := _check_kind(named):
                    self._first_name = self._first_name or named.name
                    if is_packed is None:
                        is_packed, before = kind == GZIP, named.name
                    check_packing(named, is_packed, before)
                    if unended:
                        yield _line_end_after(unended.name, named, is_packed)
                    ending = Ending()
                    yield from _watched(named, ending)
                    unended = named if ending.lacks_line_end else None
                self._current, self._passed = None, self.position
                self.doubted += [named.name] if named.is_doubted else []
        if unended and is_packed:
            unended.warn("its packed text lacks its last line end, so nothing can be appended after it")

    def started(self, pieces: Iterator[bytes], workers: Workers) -> Iterator[bytes]:
        """The same pieces, once the first file has passed the checks that need only its start."""
        source = Source(Pulled(pieces))
        if packing_of(source) == "gzip" and not _gives_content(source.peek(LONGEST_CONTENT), workers):
            fault = "its gzip data would be stored as it is, and nothing could follow it"
            raise about(self._first_name, InputError(fault, advice=Advice.APPEND_CONTENT))
        return iter(source.read, b"")


def refuse_repeated(files: Iterable[tuple[str, os.stat_result]]) -> None:
    seen = set()
    for name, status in files:
        if (identity := (status.st_dev, status.st_ino)) in seen:
            raise about(name, ParameterError("is given twice; name it once"))
        seen.add(identity)


def check_packing(named: NamedInput, is_packed: bool, before: str = "the archive") -> None:
    """gzip data can follow only gzip data, and text only text."""
    if not is_packed and named.packing:
        advice = Advice.APPEND_CONTENT if can_unpack(named.packing) else None
        raise InputError(f"is {named.packing} data, unlike what {before} holds", advice=advice)
    if is_packed and named.unpack and named.unpacked.layers == ["gzip"]:
        raise InputError(f"would be unpacked, but {before} holds gzip data; append it as it is")
    if is_packed and named.packing != "gzip":
        raise InputError(f"is no gzip data, unlike what {before} holds; pack its text with gzip")


def check_mate_packing(mate: NamedInput, is_packed: bool) -> None:
    """A pipe is checked once its own thread reads it, since one program may feed all mates in turn."""
    wait = mate.wait

    def wait_and_check() -> None:
        wait()
        check_packing(mate, is_packed)

    if mate.source.seekable_file:
        with concerning(mate.name):
            wait_and_check()
    else:
        mate.wait = wait_and_check


def with_whole_gzip(mate: NamedInput) -> NamedInput:
    """Its reads are checked as they are paired. That misses gzip data which is cut between two."""

    def pieces() -> Iterator[bytes]:
        is_packed, gzip = mate.packing == "gzip", StrictGzip()
        for piece in iter(mate.source.read, b""):
            deque(gzip.content(piece) if is_packed else (), maxlen=0)
            yield piece
        if is_packed:
            gzip.finish()

    return mate if mate.unpack else replace(mate, source=Source(Pulled(pieces())))


def _check_kind(named: NamedInput) -> str | None:
    """TEXT, or GZIP of text; None if it is empty."""
    named.wait()
    start = named.content.peek(START_SIZE)
    kind = kind_of(start)
    if named.packing != "gzip" and can_unpack(named.packing):
        raise InputError(f"is {kind}, which cannot be joined to other data", advice=Advice.APPEND_CONTENT)
    content = kind_within_gzip(start) if kind == GZIP else kind
    if content not in (TEXT, None):
        way_out = WAYS_OUT.get(content or TEXT, "only FASTA, reads and other text can; a tar takes any file")
        raise InputError(f"holds {content}, which cannot be joined to other data; {way_out}")
    return kind


def _line_end_after(unended: str, named: NamedInput, is_packed: bool) -> bytes:
    if is_packed:
        fault = f"its packed text lacks its last line end, so {named.name} cannot follow it"
        raise about(unended, InputError(f"{fault}; end that line, and pack it again"))
    named.warn("follows a last line that had no end, and gets one")
    return LINE_ENDS[0]


def _watched(named: NamedInput, ending: Ending) -> Iterator[bytes]:
    gzip = StrictGzip() if named.packing else None
    for piece in named.as_file():
        for text in gzip.content(piece) if gzip else [piece]:
            ending.add(text)
        yield piece
    if gzip:
        gzip.finish()
    if ending.is_within_read():
        raise InputError(f"its last read is cut short; {GET_WHOLE}")


def _gives_content(start: bytes, workers: Workers) -> bool:
    """Whether the writer would take the content out of gzip data that starts so."""
    inflation = InputInflation(workers)
    try:
        first = next(chain(inflation.feed(memoryview(start)), inflation.finish()), None)
    finally:
        inflation.cancel()
    return bool(first and first.recipes)
