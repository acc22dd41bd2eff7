"""The parts of the `full` model on DNA, and their sizes at each preset."""

from dataclasses import dataclass

from ctcomp.errors import ParameterError
from ctcomp.models.shape import Shape, order_set, ranged

MOST_ORDERS = 4


@dataclass(frozen=True)
class DnaShape(Shape):
    stride: int = ranged(0, 4096)  # bases between the starts of fresh intervals; 0 for no fresh intervals
    recurring_orders: int = ranged(0, order_set(*range(8)))
    deep_orders: int = ranged(0, order_set(*range(13)))
    banks: int = ranged(0, 2)  # of 16 copy intervals each
    seed_sparsity: int = ranged(0, 6)  # one seed in 2^this is indexed
    flank_hits: int = ranged(0, 8)  # of the 8 bases before a seed, how many must match
    realign: int = ranged(0, 1)
    hidden: int = ranged(0, 4)  # the mixer's hidden units, in sixteens
    learning_sparsity: int = ranged(0, 6)  # the mixer learns from one base in 2^this

    def __post_init__(self) -> None:
        super().__post_init__()
        if max(self.recurring_orders.bit_count(), self.deep_orders.bit_count()) > MOST_ORDERS:
            raise ParameterError(f"a tree may have nodes at no more than {MOST_ORDERS} depths")


DNA_SHAPES = {
    "fast": DnaShape(0, order_set(2, 4), order_set(), 1, 3, 6, 0, 0, 2),
    "default": DnaShape(32, order_set(2, 3, 5), order_set(7, 10), 1, 1, 5, 1, 1, 2),
    "best": DnaShape(32, order_set(2, 3, 4, 6), order_set(8, 10, 12), 2, 0, 4, 1, 4, 0),
}
