"""A member's own bytes. One that is packed is deflated again."""

from collections.abc import Iterator
from typing import BinaryIO

from ctcomp.access.members import Stored, cut_short
from ctcomp.errors import InputError
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reassembly import load_recipes
from ctcomp.transforms.base import NO_TEXT, Piece
from ctcomp.transforms.gzip.deflation import deflated
from ctcomp.transforms.listing import member_recipes


def member_bytes(
    file: BinaryIO, stored: Stored, fetched: Iterator[bytes], decoding: Decoding
) -> Iterator[memoryview]:
    """`fetched` gives what its stretches hold."""
    size = 0
    for piece in deflated(_with_recipes(file, stored, fetched), decoding.new_jobs):
        size += len(piece.text)
        yield piece.text
    if size != stored.member.size:
        raise InputError(cut_short(stored.member, size))


def _with_recipes(file: BinaryIO, stored: Stored, fetched: Iterator[bytes]) -> Iterator[Piece]:
    done = 0
    for place in stored.recipes:
        yield from (Piece(memoryview(next(fetched))) for _ in range(done, place.places_before))
        done, recipes = place.places_before, load_recipes(file, place.block)
        yield Piece(NO_TEXT, recipes=member_recipes(recipes, place.start, place.stop))
    yield from (Piece(memoryview(next(fetched))) for _ in range(done, len(stored.places)))
