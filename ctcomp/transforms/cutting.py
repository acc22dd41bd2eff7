"""Cuts a stream of input into chunks, between members, records or lines where it can.

A cut anywhere is lossless. A good one keeps a name or a read in one piece, for the models and the outline.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from operator import itemgetter

from ctcomp.container.recipes import Recipe
from ctcomp.formats.fastq import NEAR_END
from ctcomp.formats.short_reads import is_short_fasta, is_short_fastq
from ctcomp.formats.table import FORMATS
from ctcomp.kernel.text.reads import last_read_end
from ctcomp.kernel.text.repetition import distinct_share
from ctcomp.settings.parameters import Settings
from ctcomp.streams import StreamId
from ctcomp.transforms.base import Piece
from ctcomp.transforms.continued_name import ends_within_name
from ctcomp.transforms.tar import Span, Walker

LEAST_FILL = 4  # a chunk is at least 1/this full
EARLIEST_CUT = 32 << 20
EARLY_SHARE = 8  # repetitive DNA is cut at 1/this of a block
LONG_RECORD = 8192  # bytes; shorter ones are mostly left to the model, which does need large blocks
REPETITIVE = 0.25  # the share of distinct k-mers below which DNA is cut early

FEWEST_HELD_RECIPES = 16 << 20  # bytes; once they are above this and a block's size, all that is held is cut

EarlyCut = tuple[int, Callable[[bytearray], bool]]  # a chunk is cut at this size if it passes this test


@dataclass
class Chunk:
    text: bytearray
    within_name: bool = False  # it starts in the middle of a FASTA name that is too long for a block
    spans: list[Span] | None = None  # of its members, if it is part of a tar
    side_data: dict[StreamId, bytes] = field(default_factory=dict)
    is_last: bool = False  # but for the zeros that close a tar
    closes_tar: bool = False  # it is those zeros
    recipes: list[Recipe] = field(default_factory=list)  # that start in it; it may have nothing else

    def take_text(self) -> bytearray:
        text, self.text = self.text, bytearray()
        return text


def best_cut(text: bytearray) -> int:
    cuts = (found.find_cut(text, len(text) // LEAST_FILL + 1) for found in FORMATS.values())
    return next(filter(None, cuts))


class Cutter:
    """The cuts depend on the bytes alone, not on the pieces in which they arrive."""

    def __init__(
        self,
        block_size: int,
        early_cuts: Sequence[EarlyCut] = (),
        *,
        knows_tar: bool = True,
        find_cut: Callable[[bytearray], int] = best_cut,
        within_name: bool = False,
    ) -> None:
        self._stops = sorted((early for early in early_cuts if early[0] < block_size), key=itemgetter(0))
        self._stops.append((block_size, lambda _: True))
        self._passed = 0  # of those stops, by the chunk at hand
        self._held, self._within_name = bytearray(), within_name
        self._side_data: dict[StreamId, bytes] = {}
        self._recipes: list[Recipe] = []
        self._recipe_room = self._most_recipes = max(block_size, FEWEST_HELD_RECIPES)
        self._walker, self._knows_tar, self._find_cut = Walker(), knows_tar, find_cut

    def feed(self, piece: Piece) -> Iterator[Chunk]:
        rest = piece.text.cast("B")
        if piece.recipes and self._recipe_room < 0:
            yield self._cut(len(self._held))
            self._passed = 0
        self._recipes += (recipe._replace(offset=len(self._held) + recipe.offset) for recipe in piece.recipes)
        self._recipe_room -= sum(len(recipe.instructions) for recipe in piece.recipes)
        self._walker.expect(piece.recipes)
        while len(rest) > (room := self._stops[self._passed][0] - len(self._held)):
            self._hold(rest[:room])
            rest = rest[room:]
            if self._stops[self._passed][1](self._held):
                border = self._walker.last_border
                yield self._cut(border if 2 * border >= len(self._held) else self._find_cut(self._held))
                self._passed = sum(size <= len(self._held) for size, _ in self._stops)
            else:
                self._passed += 1
        self._hold(rest)
        self._side_data |= piece.side_data

    def finish(self) -> Iterator[Chunk]:
        closing = self._walker.closing_zeros
        closing = closing if closing <= len(self._held) else 0  # all or none, since appending drops them
        if len(self._held) > closing or self._recipes:
            yield self._cut(len(self._held) - closing, is_last=True)
        if closing:
            yield Chunk(self._held, closes_tar=True)

    def cut_all(self, pieces: Iterable[Piece]) -> Iterator[Chunk]:
        for piece in pieces:
            yield from self.feed(piece)
        yield from self.finish()

    def _hold(self, data: memoryview) -> None:
        self._held += data
        if self._knows_tar:
            self._walker.feed(data)

    def _cut(self, cut: int, is_last: bool = False) -> Chunk:
        spans = self._walker.take(cut)
        chunk = Chunk(
            self._held, self._within_name, spans if self._walker.is_tar else None, self._side_data, is_last
        )
        self._held, self._side_data = chunk.text[cut:], {}
        del chunk.text[cut:]
        chunk.recipes = list(takewhile(lambda recipe: recipe.offset <= cut or is_last, self._recipes))
        self._recipes = [one._replace(offset=one.offset - cut) for one in self._recipes[len(chunk.recipes) :]]
        self._recipe_room = self._most_recipes
        self._within_name = ends_within_name(chunk.text, 0, self._within_name)
        return chunk


def early_cuts(settings: Settings) -> list[EarlyCut]:
    """Where copies reach across blocks, a large block of reads, or of genomes that mostly repeat one
    another, would only take memory and leave cores idle."""
    window, reads = settings.window or 0, settings.choices
    cuts: list[EarlyCut] = [(reads.short_block, is_short_reads), (reads.long_block, _is_reads)]
    cuts = [cut for cut in cuts if cut[0] <= window]
    if window >= settings.block_size:
        cuts.append((max(settings.block_size // EARLY_SHARE, EARLIEST_CUT), _is_collection))
    return cuts


def _is_reads(text: bytearray) -> bool:
    return last_read_end(text, len(text) - len(text) // LEAST_FILL) > 0


def is_short_reads(text: bytearray) -> bool:
    end = text[-NEAR_END:]
    return is_short_fastq(end) or is_short_fasta(end)


def _is_collection(text: bytearray) -> bool:
    if _is_reads(text) or text.count(b">") * LONG_RECORD > len(text):
        return False
    return distinct_share(text) < REPETITIVE
