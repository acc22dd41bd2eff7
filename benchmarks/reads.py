"""Pairs of short reads beside SPRING and fqzcomp5."""

from benchmarks import peers
from benchmarks.harness import Harness
from benchmarks.markdown import Data

INPUTS = {"hiv": "ctcomp gzip xz SPRING fqzcomp5", "airway": "ctcomp gzip SPRING fqzcomp5"}
SLOW = {"airway": "xz"}
REPEATED_SECONDS = 12

report = peers.report


def measure(harness: Harness) -> Data:
    return peers.measure(harness, INPUTS, SLOW, REPEATED_SECONDS)
