"""The parts of the `full` model on DNA, and their sizes at each preset."""

from dataclasses import dataclass, fields, replace

from ctcomp.errors import ParameterError
from ctcomp.settings.model_config import ModelConfig, order_set, ranged

MOST_ORDERS = 4
LONGEST_DICTIONARY = 10**9  # with the largest block, both strands still have 32-bit positions
FRESH_DEPTH = 2  # d, unless another is asked for


@dataclass(frozen=True)
class DnaConfig(ModelConfig):
    """0 switches a part off."""

    stride: int = ranged(0, 4096)  # bases between the starts of fresh intervals
    recurring_orders: int = ranged(0, order_set(*range(8)))
    deep_orders: int = ranged(0, order_set(*range(13)))
    banks: int = ranged(0, 2)  # of 16 copy intervals each
    seed_sparsity: int = ranged(0, 6)  # one seed in 2^this is indexed
    seed_crowding: int = ranged(0, 64)  # a longer seed is taken if each would occur more often by chance
    flank_hits: int = ranged(0, 8)  # of the 8 bases before a seed, how many must match
    mixing: int = ranged(0, 1)
    learning_sparsity: int = ranged(0, 6)  # the mixer learns from one base in 2^this, and surprises
    nearby_order: int = ranged(0, 10)  # the context by which repeats close by are found
    realign: int = ranged(0, 4)  # copies that slip are realigned 2^this times in 16 bases
    gating: int = ranged(0, 1)  # whether the mixer's direct weights follow its shared inputs
    hidden: int = ranged(0, 4)  # the mixer's hidden units, in sixteens
    stripe_bits: int = ranged(0, 30)  # a stream has a stripe for each 2^this bases; from one on, two
    groups: int = ranged(0, 1)  # in place of all the above, groups of bases are coded under one table

    def __post_init__(self) -> None:
        super().__post_init__()
        if max(self.recurring_orders.bit_count(), self.deep_orders.bit_count()) > MOST_ORDERS:
            raise ParameterError(f"a tree may have nodes at no more than {MOST_ORDERS} depths")


# The kernel is compiled with a quicker step for the sizes of each of these: see setup.py.
DNA_CONFIGS = {
    "quick": DnaConfig(**{member.name: int(member.name == "groups") for member in fields(DnaConfig)}),
    "fast": DnaConfig(
        stride=0,
        recurring_orders=order_set(2, 4),
        deep_orders=order_set(),
        banks=1,
        seed_sparsity=4,
        seed_crowding=5,
        flank_hits=7,
        mixing=1,
        learning_sparsity=6,
        nearby_order=0,
        realign=2,
        gating=0,
        hidden=0,
        stripe_bits=22,
        groups=0,
    ),
    "default": DnaConfig(
        stride=32,
        recurring_orders=order_set(2, 3, 5),
        deep_orders=order_set(6, 9),
        banks=1,
        seed_sparsity=1,
        seed_crowding=20,
        flank_hits=6,
        mixing=1,
        learning_sparsity=3,
        nearby_order=0,
        realign=3,
        gating=0,
        hidden=1,
        stripe_bits=22,
        groups=0,
    ),
    "best": DnaConfig(
        stride=32,
        recurring_orders=order_set(2, 3, 4, 6),
        deep_orders=order_set(6, 9, 11),
        banks=2,
        seed_sparsity=0,
        seed_crowding=20,
        flank_hits=4,
        mixing=1,
        learning_sparsity=0,
        nearby_order=7,
        realign=4,
        gating=1,
        hidden=4,
        stripe_bits=22,
        groups=0,
    ),
}


# Noisy long reads gain by following copies through their indels, and hardly by trees or a hidden layer. Their
# codecs use these whatever the header says, so they are part of the format, and follow no preset.
NOISY_CONFIG = DnaConfig(
    stride=0,
    recurring_orders=order_set(),
    deep_orders=order_set(),
    banks=1,
    seed_sparsity=4,
    seed_crowding=5,
    flank_hits=5,
    mixing=1,
    learning_sparsity=4,
    nearby_order=0,
    realign=3,
    gating=1,
    hidden=0,
    stripe_bits=22,
    groups=0,
)
SPARSE_NOISY_CONFIG = replace(NOISY_CONFIG, seed_sparsity=5, flank_hits=4)
