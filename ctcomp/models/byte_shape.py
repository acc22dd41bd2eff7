"""The parts of the `full` model on bytes, and their sizes at each preset."""

from dataclasses import dataclass

from ctcomp.models.shape import Shape, ranged


@dataclass(frozen=True)
class ByteShape(Shape):
    contexts: int = ranged(4, 32)
    table_bits: int = ranged(16, 30)  # the largest table has at most 2^this bytes
    deep_tree: int = ranged(0, 1)
    stride: int = ranged(0, 4096)  # bytes between the starts of fresh intervals; 0 for no fresh intervals
    fresh_decisions: int = ranged(0, 14)
    copies: int = ranged(0, 3)  # 0 for no copy intervals; more makes protein search harder
    sure_streak: int = ranged(0, 255)  # right guesses after which a byte is only confirmed; 0 for never
    score_contexts: int = ranged(1, 9)
    recurring: int = ranged(0, 1)
    seeds: int = ranged(0, 4)
    ways: int = ranged(0, 2)


BYTE_SHAPES = {
    "fast": ByteShape(4, 24, 0, 64, 1, 1, 32, 4, 0, 1, 0),
    "default": ByteShape(16, 27, 1, 64, 2, 2, 127, 6, 0, 2, 1),
    "best": ByteShape(32, 29, 1, 64, 14, 3, 0, 9, 1, 4, 2),
}
