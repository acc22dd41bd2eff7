"""To decompress: the content that recipes are for becomes gzip data again."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial

from ctcomp.container.recipes import MEMBERS, Recipe
from ctcomp.errors import DamagedError, blame
from ctcomp.jobs.workers import OrderedJobs
from ctcomp.progress import Progress
from ctcomp.transforms.base import NO_TEXT, Piece
from ctcomp.transforms.gzip.backlog import Backlog

HISTORY = 1 << 15
FAULT = "the gzip data was cut, damaged or followed by other bytes; its content may not be whole"
NewJobs = Callable[[], OrderedJobs[Piece]]


class Deflation:
    """Of one layer. Other text passes, as do the recipes of other layers."""

    def __init__(self, layer: int, jobs: OrderedJobs[Piece]) -> None:
        self._layer, self._backlog = layer, Backlog(jobs)
        self._due: deque[tuple[int, Recipe]] = deque()  # each with the place of its content
        self._place = self._covered = 0
        self._history, self._content = b"", bytearray()

    def expect(self, recipes: Iterable[Recipe]) -> None:
        for recipe in (recipe for recipe in recipes if recipe.layer == self._layer):
            start = max(self._place + recipe.offset, self._covered)
            self._due.append((start, recipe))
            self._covered = start + recipe.size

    def feed(self, piece: Piece) -> Iterator[Piece]:
        self.expect(piece.recipes)
        if others := [recipe for recipe in piece.recipes if recipe.layer != self._layer]:
            yield Piece(NO_TEXT, recipes=others)
        text, start, self._place = piece.text, self._place, self._place + len(piece.text)
        while self._due and self._due[0][0] <= self._place:
            first, recipe = self._due[0]
            plain, stop = max(first - start, 0), first + recipe.size - start
            yield from self._backlog.add(Piece(text[:plain])) if plain else ()
            self._content += text[plain:stop]
            if len(self._content) < recipe.size:
                return
            text, start = text[stop:], start + stop
            yield from self._submit(self._due.popleft()[1])
        yield from self._backlog.add(Piece(text)) if text else ()

    def _submit(self, recipe: Recipe) -> Iterator[Piece]:
        history, content, self._content = self._history, bytes(self._content), bytearray()
        self._history = (history + content[-HISTORY:])[-HISTORY:]
        if recipe.packed_size:
            yield from self._backlog.submit(partial(_rebuilt, recipe, history, content), len(content))

    def drain(self) -> Iterator[Piece]:
        return self._backlog.drain()

    def finish(self) -> Iterator[Piece]:
        yield from self.drain()
        if self._due:
            raise DamagedError("a recipe is damaged (its content is missing)")

    def close(self) -> None:
        self._backlog.jobs.cancel()


def _rebuilt(recipe: Recipe, history: bytes, content: bytes, _progress: Progress) -> Piece:
    from ctcomp.transforms.gzip.instructions import rebuild  # only gzip data waits for the kernel to load

    with blame("a recipe"):
        return Piece(memoryview(rebuild(recipe, history, content)))


def deflated(pieces: Iterable[Piece], new_jobs: NewJobs, layer: int = MEMBERS) -> Iterator[Piece]:
    with closing(Deflation(layer, new_jobs())) as deflation:
        for piece in pieces:
            yield from deflation.feed(piece)
            del piece  # or it would stay in memory while the next is decoded
        yield from deflation.finish()


def original(pieces: Iterable[Piece], new_jobs: NewJobs) -> Iterator[Piece]:
    """Of one input."""
    return deflated(deflated(pieces, new_jobs), new_jobs, layer=0)


def without_recipes(pieces: Iterable[Piece], warn: Callable[[str], object]) -> Iterator[Piece]:
    """The content alone."""
    has_warned = False
    for piece in pieces:
        if not has_warned and any(recipe.is_faulty for recipe in piece.recipes):
            warn(FAULT)
            has_warned = True
        yield from () if piece.recipes else [piece]
        del piece  # or it would stay in memory while the next is decoded
