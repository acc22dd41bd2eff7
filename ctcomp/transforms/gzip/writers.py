"""The writers of deflate that the kernel can follow. Recipes name them by their places in `writers`."""

from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from typing import NamedTuple


class Style(IntEnum):
    """As kernel/deflate/guessing.pxd has them."""

    GREEDY = 0
    LAZY = 1
    WEIGHING = 2


class Hashing(IntEnum):
    """As kernel/deflate/chains.pxd has them."""

    SHIFTED = 0
    OF_FOUR = 2


class Habits(NamedTuple):
    style: Style
    depth: int  # the places of a chain that it looks at
    enough: int  # a match that ends the search
    # Greedy: the longest match whose places are all linked. Lazy: the shortest that is taken at once.
    patience: int
    good: int = 258  # from this length on, a lazy writer's second look is a quarter as deep
    shortest: int = 3
    hashing: Hashing = Hashing.SHIFTED
    hash_bits: int = 15
    reach: int = 32767
    linked: int = 1  # of the places of a longer match
    relinks: bool = False  # all of the window, after each flush


# By level, the usual ones first: depth, enough, patience and good.
ZLIB_LAZY = [(128, 128, 16, 8), (4096, 258, 258, 32), (16, 16, 4, 4), (32, 32, 16, 8), (256, 128, 32, 8)]
ZLIB_LAZY += [(1024, 258, 128, 32)]
ZLIB_GREEDY = [(4, 8, 4), (8, 16, 5), (32, 32, 6)]
LIBDEFLATE = [(100, 130, 1), (35, 65, 1), (16, 30, 1), (300, 258, 2), (600, 258, 2), (6, 10, 0), (12, 14, 0)]
LIBDEFLATE += [(16, 30, 0)]
HASH_BITS = 15, 16, *range(8, 15)  # zlib's memLevel + 7
WINDOW_BITS = range(15, 8, -1)
LOOKAHEAD = 263  # of zlib's window, which a match cannot reach into
USUAL_REACH = (1 << 15) - LOOKAHEAD


def _zlib(hash_bits: int, window_bits: int) -> Iterator[Habits]:
    """GNU gzip chooses as zlib does by default."""
    lazy = [Habits(Style.LAZY, *level) for level in ZLIB_LAZY]
    filtered = [habits._replace(shortest=6) for habits in lazy]
    for habits in *lazy, *(Habits(Style.GREEDY, *level) for level in ZLIB_GREEDY), *filtered:
        yield habits._replace(hash_bits=hash_bits, reach=(1 << window_bits) - LOOKAHEAD)


def _others() -> Iterator[Habits]:
    """pigz's quick levels and libdeflate's; and then some that come near zlib-ng, ISA-L and Go's."""
    yield from (Habits(Style.GREEDY, *level, reach=USUAL_REACH, relinks=True) for level in ZLIB_GREEDY)
    like = [Habits(Style.WEIGHING, *level) for level in LIBDEFLATE]
    like += [Habits(Style.LAZY, *level) for level in ZLIB_LAZY[:2]]
    like += [Habits(Style.LAZY, depth, 128, 0) for depth in (1, 2, 6, 32, 128)]
    like += [Habits(Style.GREEDY, depth, 258, 0, linked=linked) for depth in (1, 4) for linked in (1, 2, 3)]
    yield from (habits._replace(shortest=4, hashing=Hashing.OF_FOUR, hash_bits=16) for habits in like)


@cache
def writers() -> list[Habits]:
    """Their order is part of the format, so a new one goes at the very end."""
    usual, *rare = ([*_zlib(hash_bits, window)] for window in WINDOW_BITS for hash_bits in HASH_BITS)
    return [*usual, *_others(), *(habits for levels in rare for habits in levels)]


def candidates(most_tokens: int, farthest: int) -> list[int]:
    """For a stretch with so many tokens in a block, and such a distance. This is the encoder's alone."""
    of_buffer = most_tokens.bit_length() + 1 if most_tokens & most_tokens + 1 == 0 else None
    least_reach = (1 << max((farthest + LOOKAHEAD - 2).bit_length(), WINDOW_BITS[-1])) - LOOKAHEAD
    likely = [
        number
        for number, habits in enumerate(writers())
        if (habits.hash_bits >= 15 or habits.hash_bits == of_buffer)
        and (habits.reach >= USUAL_REACH or habits.reach == least_reach)
    ]
    return sorted(likely, key=lambda number: writers()[number].hash_bits != (of_buffer or 15))
