"""`python -m benchmarks.made_up_pairs BASES DEPTH` prints interleaved pairs from a random genome."""

import sys
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

LENGTH, BATCH = 150, 20_000
FRAGMENT, SPREAD, LONGEST_FRAGMENT = 400, 80, 1000
HETEROZYGOUS = 1 / 1000
SCORES, SHARES = np.frombuffer(b"F:,", np.uint8), (0.93, 0.04, 0.03)  # as NovaSeq bins them
NAME = b"@run:0000000000\n"
LETTERS = bytes.maketrans(bytes(range(4)), b"ACGT")


def pairs(length: int, depth: float) -> Iterator[bytes]:
    """Of two haplotypes, with errors at the rates that the scores state."""
    rng = np.random.default_rng(0)
    genome = np.tile(rng.integers(0, 4, length, np.uint8), 2)
    genome[rng.integers(0, length, int(HETEROZYGOUS * length))] ^= 2
    stretches, scores = sliding_window_view(genome, LENGTH), rng.choice(SCORES, (8 * BATCH, LENGTH), p=SHARES)
    flips = (rng.random(scores.shape) < 10 ** ((33 - scores.astype(int)) / 10)) * rng.integers(
        1, 4, scores.shape, np.uint8
    )
    record = np.frombuffer(NAME + b"N" * LENGTH + b"\n+\n" + b"F" * LENGTH + b"\n", np.uint8)
    for first in range(0, total := int(depth * length) // (2 * LENGTH), BATCH):
        count = min(BATCH, total - first)
        starts = rng.integers(0, len(genome) - LONGEST_FRAGMENT, count)
        ends = starts + rng.normal(FRAGMENT, SPREAD, count).clip(LENGTH, LONGEST_FRAGMENT).astype(int)
        mates = np.stack([stretches[starts], 3 - stretches[ends - LENGTH][:, ::-1]], axis=1)
        mates[::2] = mates[::2, ::-1]
        rows, text = rng.integers(0, len(scores), 2 * count), np.tile(record, (2 * count, 1))
        numbers = np.arange(first, first + count).repeat(2)[:, None]
        text[:, len(NAME) - 11 : len(NAME) - 1] += (numbers // 10 ** np.arange(9, -1, -1) % 10).astype(
            np.uint8
        )
        text[:, len(NAME) :][:, :LENGTH] = mates.reshape(-1, LENGTH) ^ flips[rows]
        text[:, -LENGTH - 1 : -1] = scores[rows]
        yield text.tobytes().translate(LETTERS)


if __name__ == "__main__":
    sys.stdout.buffer.writelines(pairs(int(sys.argv[1]), float(sys.argv[2])))
