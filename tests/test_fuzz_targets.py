"""The fuzzers' checks, on seeded mutations of their first inputs."""

import random

import pytest
from fuzz_targets import TARGETS

ROUNDS = {
    "container": 300,
    "index": 50,
    "version1": 200,
    "joins": 4000,
    "splitters": 1000,
    "decoders": 200,
    "patterns": 600,
    "parser": 8,
    "intervals": 200,
    "scores": 400,
    "templates": 400,
    "tags": 400,
    "changes": 400,
    "columns": 400,
    "zstd": 400,
    "stripes": 100,
    "quick": 40,
    "qualities": 100,
    "graph": 1000,
    "placements": 2000,
    "mapper": 25,
    "names": 600,
    "pairs": 800,
    "tars": 1000,
    "inflater": 300,
    "rebuilding": 1500,
    "recipes": 50,
    "indexreads": 2000,
    "damage": 80,
    "parity": 60,
    "listings": 2000,
}


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 4, 16])):
        at = rng.randrange(rng.choice([64, len(data) + 1]))
        source = rng.randrange(len(data) + 1)
        piece = rng.choice([b"", b"\0", b"\xff", b"\n", rng.randbytes(1), data[source : source + 9]])
        data[at : at + rng.choice([0, len(piece), len(piece), 1])] = piece
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_mutated_seeds(name):
    rng, (check, seeds) = random.Random(0), TARGETS[name]
    originals = list(seeds())
    for data in [b"", *originals, *(mutated(rng.choice(originals), rng) for _ in range(ROUNDS[name]))]:
        check(data)
