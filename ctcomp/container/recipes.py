"""Recipes as they are listed. Each says how some of the text becomes packed bytes again."""

from collections.abc import Iterable
from typing import NamedTuple

from ctcomp.container.archive_header import MOST_MATES
from ctcomp.container.wire import CHECKSUM, Source, counted, numbers
from ctcomp.errors import DamagedError

USUAL_STRETCH = 2 << 20  # of content for one recipe; it has up to twice that, and a stored block
LONGEST_CONTENT, LONGEST_PACKED = 5 << 20, 12 << 20
RECIPE_OVERHEAD = 32  # the most that listing one takes, beside its instructions
MEMBERS = MOST_MATES  # the layer of a tar's members; those before it are the files'


class Recipe(NamedTuple):
    """A layer's recipes come in order, and each before the text that it is for."""

    size: int  # of its content
    packed_size: int
    checksum: int  # of the packed bytes
    instructions: bytes
    is_faulty: bool = False  # the packed bytes were cut short or damaged, or are no gzip data
    layer: int = 0
    offset: int = 0  # for members: where its content starts, in the text that it comes with


def serialise(recipes: Iterable[Recipe]) -> bytes:
    fields = []
    for recipe in recipes:
        place = [recipe.offset] if recipe.layer == MEMBERS else []
        fields += [numbers([2 * recipe.layer + recipe.is_faulty, *place, recipe.size, recipe.packed_size])]
        fields += [CHECKSUM.pack(recipe.checksum), counted(recipe.instructions)] if recipe.packed_size else []
    return b"".join(fields)


def read_recipes(data: bytes) -> list[Recipe]:
    source, recipes = Source(data), []
    while not source.at_end():
        layer, is_faulty = divmod(source.number(), 2)
        offset, size, packed_size = (
            source.number() if layer == MEMBERS else 0,
            source.number(),
            source.number(),
        )
        if layer > MEMBERS or size > LONGEST_CONTENT or packed_size > LONGEST_PACKED:
            raise DamagedError("a recipe is past its limits")
        checksum, instructions = (
            (source.checksum(), source.counted(LONGEST_PACKED)) if packed_size else (0, b"")
        )
        recipes.append(Recipe(size, packed_size, checksum, instructions, bool(is_faulty), layer, offset))
    return recipes
