"""Chunks to blocks, and back.

A chunk that has several formats, or is part of a tar, becomes a mixed block and its sections. Each section
gathers the runs of one format, and is a block like any other.
"""

import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from ctcomp.blocks import Block, Reduction
from ctcomp.container.block_header import LARGEST_SHARED
from ctcomp.container.recipes import LONGEST_PACKED, RECIPE_OVERHEAD, Recipe, serialise
from ctcomp.dedup.literal import LITERAL
from ctcomp.formats.table import MIXED, RECIPES, ZEROS
from ctcomp.streams import Stream, StreamId, Streams, no_symbols
from ctcomp.transforms.base import Piece
from ctcomp.transforms.classifier import Classifier
from ctcomp.transforms.cutting import Chunk
from ctcomp.transforms.listing import Listing, Section, reassemble, take_apart


class Multiplexer:
    """Takes the chunks of one archive in order."""

    def __init__(self, mates: int) -> None:
        self._classifier, self._mates = Classifier(thrifty=True), mates

    def forward(self, chunks: Iterable[Chunk]) -> Iterator[Block]:
        for chunk in chunks:
            yield from _recipe_blocks(chunk.recipes)
            yield from self._blocks(chunk) if chunk.text else ()

    def _blocks(self, chunk: Chunk) -> list[Block]:
        found, text = self._classifier.classify(chunk), chunk.take_text()
        if chunk.closes_tar:
            blocks = [Block(len(text), zlib.crc32(text), no_symbols(), ZEROS)]
        elif found.listing is None:
            blocks = [Block.of(np.asarray(text))]
            blocks[0].within_name, blocks[0].mates = found.within_name, self._mates
        else:
            blocks = _mixed(text, found.listing, found.within_name)
        blocks[0].hides_records = found.cuts_read or found.hides_records
        _add_side_data(blocks[0], chunk.side_data)
        return blocks


def _recipe_blocks(recipes: list[Recipe]) -> Iterator[Block]:
    start = size = 0
    for number, recipe in enumerate(recipes):
        size += len(recipe.instructions) + RECIPE_OVERHEAD
        if size >= LARGEST_SHARED - LONGEST_PACKED - RECIPE_OVERHEAD or number == len(recipes) - 1:
            own, start, size = recipes[start : number + 1], number + 1, 0
            sizes = sum(recipe.size for recipe in own), sum(recipe.packed_size for recipe in own)
            block = Block(0, 0, no_symbols(), RECIPES, reduction=Reduction(LITERAL, Streams(), fields=sizes))
            _add_side_data(block, {StreamId.RECIPES: serialise(own)})
            yield block


def _mixed(text: bytearray, listing: Listing, within_name: bool) -> list[Block]:
    streams, texts = take_apart(text, listing)
    blocks = [Block(len(text), zlib.crc32(text), no_symbols(), MIXED, sections=len(texts))]
    _add_side_data(blocks[0], streams)
    for section, own in zip(listing.sections, texts, strict=True):
        blocks.append(block := Block.of(np.asarray(own)))
        block.is_counted = section is not Section.OTHER
        if section is Section.FASTA:
            block.within_name, block.records = within_name, -sum(run.opened for run in listing.runs)
    return blocks


def _add_side_data(block: Block, side_data: Mapping[StreamId, bytes]) -> None:
    for stream_id, data in side_data.items():
        block.streams[stream_id] = Stream(stream_id.type, np.frombuffer(data, np.uint8))


def inverse(mixed: Piece, sections: Sequence[Piece], size: int) -> Piece:
    """The chunk that a mixed block and its sections were made of."""
    side_data = {
        stream_id: data for piece in [*sections, mixed] for stream_id, data in piece.side_data.items()
    }
    text = reassemble(mixed.side_data, [section.text for section in sections], size)
    return Piece(memoryview(text), side_data)
