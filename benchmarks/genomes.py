"""One genome, beside the general compressors and the research ones."""

from benchmarks import peers
from benchmarks.harness import Harness
from benchmarks.markdown import Data

INPUTS = {
    "ecoli": "ctcomp gzip xz bzip2 zstd zpaq NAF GeCo3 JARVIS3 JARVIS3-l27 JARVIS3-l31",
    "fly2R": "ctcomp gzip xz bzip2 JARVIS3",
}
SLOW = {"fly2R": "zstd zpaq NAF GeCo3 JARVIS3-l27 JARVIS3-l31"}
REPEATED_SECONDS = 8

report = peers.report


def measure(harness: Harness) -> Data:
    return peers.measure(harness, INPUTS, SLOW, REPEATED_SECONDS)
