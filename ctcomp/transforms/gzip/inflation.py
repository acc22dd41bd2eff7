"""To compress: gzip data becomes its content and recipes, be it a whole input or a member of a tar."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from ctcomp.container.recipes import MEMBERS, Recipe
from ctcomp.container.wire import READ_SIZE
from ctcomp.jobs.workers import OrderedJobs, Workers
from ctcomp.progress import Progress, ignore_progress
from ctcomp.transforms.base import NO_TEXT, Piece
from ctcomp.transforms.gzip.backlog import Backlog
from ctcomp.transforms.gzip.suitability import Content, content_kind
from ctcomp.transforms.packings import GZIP_MAGIC
from ctcomp.transforms.tar import ROW, Role, Walker

if TYPE_CHECKING:
    from ctcomp.transforms.gzip.parsing import Parsed, Parser

DEAREST_RECIPE = 1 / 16  # of the packed bytes; with a dearer one, text that is no sequence would not shrink


class Inflation:
    """Of one file. It passes unchanged, unless it is gzip data whose start suits or that is a mate."""

    def __init__(self, backlog: Backlog, layer: int, is_mate: bool = False) -> None:
        self._backlog, self._layer, self._is_mate = backlog, layer, is_mate
        self._parser: Parser | None = None
        self._held = bytearray()  # until that is known
        self._is_packed = self._is_plain = False
        self.growth = 0

    def feed(self, data: memoryview) -> Iterator[Piece]:
        while data and not self._is_plain:
            size = READ_SIZE if self._parser else len(GZIP_MAGIC) - len(self._held)
            part, data = data[:size], data[size:]
            self._held += b"" if self._is_packed else part
            if self._parser:
                yield from self._take(self._parser.feed(part))
            elif not GZIP_MAGIC.startswith(self._held):
                yield from self._leave_plain()
            elif len(self._held) == len(GZIP_MAGIC):
                from ctcomp.transforms.gzip import parsing  # only gzip data waits for the kernel to load

                self._parser = parsing.Parser()
                yield from self._take(self._parser.feed(bytes(self._held)))
        if data:
            yield from self._backlog.add(Piece(data))

    def finish(self) -> Iterator[Piece]:
        """Some pieces may still be in the backlog."""
        yield from self._take(self._parser.finish() if self._parser else ())
        yield from self._leave_plain() if self._held else ()

    def _take(self, stretches: Iterable["Parsed"]) -> Iterator[Piece]:
        for parsed in stretches:
            content, job = parsed.stretch.content, partial(_with_recipe, parsed, self._layer)
            is_taken = self._is_packed or self._is_mate or _is_empty(parsed)
            kind = Content.SEQUENCE if is_taken else content_kind(content)
            if kind is Content.SEQUENCE:
                yield from self._backlog.submit(job, len(content))
            elif kind is Content.TEXT and _is_cheap(piece := job(ignore_progress)):
                yield from self._backlog.add(piece)
            else:
                yield from self._leave_plain()
                return
            self._is_packed, self._held = True, bytearray()
            self.growth += len(content) - len(parsed.packed)

    def _leave_plain(self) -> Iterator[Piece]:
        held, self._held, self._parser, self._is_plain = self._held, bytearray(), None, True
        return self._backlog.add(Piece(memoryview(held)))


def _is_empty(parsed: "Parsed") -> bool:
    """Such a file needs a recipe to be joined to others that have theirs."""
    return bool(parsed.members and parsed.members[-1].trailer) and not len(parsed.stretch.content)


def _with_recipe(parsed: "Parsed", layer: int, progress: Progress) -> Piece:
    from ctcomp.transforms.gzip.instructions import recipe_for

    return Piece(parsed.stretch.content.data, recipes=[recipe_for(parsed, progress)._replace(layer=layer)])


def _is_cheap(piece: Piece) -> bool:
    return all(len(recipe.instructions) <= DEAREST_RECIPE * recipe.packed_size for recipe in piece.recipes)


class InputInflation:
    """Of an input, and then of its members if it is a tar. Each keeps its header, with its packed size."""

    def __init__(self, workers: Workers) -> None:
        self._outer, self._inner = (Backlog(OrderedJobs(workers, ignore_progress)) for _ in range(2))
        self._file, self._walker = Inflation(self._outer, 0), Walker()
        self._member: Inflation | None = None
        self._left = 0  # of its bytes

    def feed(self, data: memoryview) -> Iterator[Piece]:
        return self._members(self._file.feed(data))

    def finish(self) -> Iterator[Piece]:
        yield from self._members(self._file.finish())
        yield from self._members(self._outer.drain())
        yield from self._member.finish() if self._member else ()
        yield from self._inner.drain()

    def cancel(self) -> None:
        self._outer.jobs.cancel()
        self._inner.jobs.cancel()

    def _members(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        for piece in pieces:
            yield from self._inner.add(Piece(NO_TEXT, recipes=piece.recipes)) if piece.recipes else ()
            data = piece.text
            while data:
                size = self._left or self._walker.wanted or len(data)
                part, data = data[:size], data[size:]
                yield from (
                    self._of_member(self._member, part) if self._member else self._inner.add(Piece(part))
                )
                self._walker.feed(part)
                for member in filter(None, (span.member for span in self._walker.take(len(part)))):
                    if member.role is Role.FILE and member.size:
                        self._member, self._left = Inflation(self._inner, MEMBERS), member.size

    def _of_member(self, member: Inflation, part: memoryview) -> Iterator[Piece]:
        yield from member.feed(part)
        self._left -= len(part)
        if self._left:
            return
        self._member = None
        yield from member.finish()
        if filler := -member.growth % ROW:  # so that later headers still start a row
            recipe = Recipe(filler, 0, 0, b"", layer=MEMBERS)
            yield from self._inner.add(Piece(memoryview(bytes(filler)), recipes=[recipe]))


def inflated_mate(data: Iterable[bytes], mate: int, jobs: OrderedJobs[Piece]) -> Iterator[Piece]:
    inflation = Inflation(backlog := Backlog(jobs), mate, is_mate=True)
    for part in data:
        yield from inflation.feed(memoryview(part))
    yield from inflation.finish()
    yield from backlog.drain()
