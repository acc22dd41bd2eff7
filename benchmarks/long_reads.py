"""Noisy long reads beside CoLoRd."""

from benchmarks import peers
from benchmarks.harness import SHORT_SECONDS, Harness
from benchmarks.markdown import Data

INPUTS = {"pacbio": "ctcomp-0 ctcomp-1 ctcomp-6 gzip fqzcomp5 CoLoRd-pmemory CoLoRd-pratio"}
SLOW = {"pacbio": "ctcomp-9 xz SPRING"}

report = peers.report


def measure(harness: Harness) -> Data:
    return peers.measure(harness, INPUTS, SLOW, SHORT_SECONDS)
