"""The last stage up: a mixed block and its sections become one text again."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import BinaryIO

from ctcomp.container.recipes import Recipe, read_recipes
from ctcomp.errors import blame
from ctcomp.formats.table import MIXED, RECIPES
from ctcomp.pipeline.block_decoder import decode_alone
from ctcomp.pipeline.block_streams import check_text, restore
from ctcomp.pipeline.stored_blocks import StoredBlock, load
from ctcomp.streams import StreamId
from ctcomp.transforms import multiplex
from ctcomp.transforms.base import NO_TEXT, Piece


class Reassembler:
    def __init__(self) -> None:
        self._expected: deque[StoredBlock] = deque()
        self._pieces: list[Piece] = []  # of the first of those, and of its sections

    def expect(self, block: StoredBlock) -> None:
        self._expected.append(block)

    def pieces(self, results: Iterable[Piece]) -> Iterator[tuple[StoredBlock, Piece]]:
        """Each with the last block that it is made from."""
        for result in results:
            if not self._expected[0].header.size:
                block = self._expected.popleft()
                yield from [(block, with_recipes(block, result))] if block.header.format == RECIPES else []
                continue
            self._pieces.append(result)
            del result  # or it would stay in memory while the next is decoded
            if len(self._pieces) > self._expected[0].header.sections:
                blocks = [self._expected.popleft() for _ in self._pieces]
                yield blocks[-1], self._whole(blocks[0])

    def _whole(self, block: StoredBlock) -> Piece:
        (first, *sections), self._pieces = self._pieces, []
        if block.header.format != MIXED:
            return first
        with blame(block.number):
            piece = multiplex.inverse(first, sections, block.header.size)
            check_text(block.header, piece.text)
        return piece


def with_recipes(block: StoredBlock, result: Piece) -> Piece:
    with blame(block.number):
        return Piece(NO_TEXT, recipes=read_recipes(result.side_data[StreamId.RECIPES]))


def load_recipes(file: BinaryIO, block: StoredBlock) -> Sequence[Recipe]:
    block, body = load(file, block)
    return with_recipes(block, decode_alone(block, body, partial(restore, block.header))).recipes
