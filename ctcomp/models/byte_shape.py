"""The parts of the `full` model on bytes, and their sizes at each preset."""

from dataclasses import dataclass

from ctcomp.models.shape import Shape, ranged


@dataclass(frozen=True)
class ByteShape(Shape):
    rate_bits: int = ranged(1, 8)


BYTE_SHAPES = {"fast": ByteShape(4), "default": ByteShape(4), "best": ByteShape(4)}
