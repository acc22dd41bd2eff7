"""A member's own bytes. One that is packed is deflated again."""

from collections.abc import Iterator
from typing import BinaryIO

from ctcomp.access.members import Stored, cut_short, own_recipes, recipes_fit
from ctcomp.errors import InputError
from ctcomp.pipeline.decoding import Decoding
from ctcomp.transforms.base import NO_TEXT, Piece
from ctcomp.transforms.gzip.deflation import deflated


def member_bytes(
    file: BinaryIO, stored: Stored, fetched: Iterator[bytes], decoding: Decoding
) -> Iterator[memoryview]:
    """`fetched` gives what its stretches hold."""
    if stored.recipe_gap and not recipes_fit(file, stored):  # or its content would pass for packed bytes
        raise stored.recipe_gap.error()
    size = 0
    for piece in deflated(_with_recipes(file, stored, fetched), decoding.new_jobs):
        size += len(piece.text)
        yield piece.text
    if size != stored.member.size:
        raise InputError(cut_short(stored.member, size))


def _with_recipes(file: BinaryIO, stored: Stored, fetched: Iterator[bytes]) -> Iterator[Piece]:
    done = 0
    for place, recipes in own_recipes(file, stored):
        yield from (Piece(memoryview(next(fetched))) for _ in range(done, place.places_before))
        done = place.places_before
        yield Piece(NO_TEXT, recipes=recipes)
    yield from (Piece(memoryview(next(fetched))) for _ in range(done, len(stored.places)))
