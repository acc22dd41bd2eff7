"""The parts of the `full` model on everything but bases, and their sizes at each preset."""

from dataclasses import dataclass

from ctcomp.settings.model_config import ModelConfig, ranged


@dataclass(frozen=True)
class ByteConfig(ModelConfig):
    contexts: int = ranged(1, 8)  # of a byte, in fours
    table_bits: int = ranged(16, 30)  # a stream's largest table has at most 2^this bytes
    deep_tree: int = ranged(0, 1)
    fresh_decisions: int = ranged(0, 14)  # how many of each byte's decisions the fresh intervals predict
    seeds: int = ranged(0, 4)  # the shapes of seed that propose copy intervals; 0 for no copy intervals
    sure_streak: int = ranged(0, 255)  # right guesses after which a byte is only confirmed; 0 for never
    score_contexts: int = ranged(1, 9)
    recurring: int = ranged(0, 1)  # recurring intervals on quality scores
    score_trees: int = ranged(1, 4)  # the trees of quality scores have one row, few, more or all


BYTE_CONFIGS = {
    "quick": ByteConfig(1, 25, 0, 0, 1, 32, 4, 0, 1),
    "fast": ByteConfig(1, 25, 0, 1, 1, 32, 4, 0, 2),
    "default": ByteConfig(4, 27, 1, 14, 2, 127, 6, 0, 3),
    "best": ByteConfig(8, 29, 1, 14, 4, 255, 9, 1, 4),
}
