"""One genome, beside the general compressors and the research ones."""

from benchmarks import peers
from benchmarks.markdown import Data
from benchmarks.rig import Rig

INPUTS = {
    "ecoli": "ctcomp gzip xz bzip2 zstd zpaq NAF GeCo3 JARVIS3 JARVIS3-l27 JARVIS3-l31",
    "fly2R": "ctcomp gzip xz bzip2 NAF JARVIS3",
}
SLOW = {"fly2R": "zstd zpaq GeCo3 JARVIS3-l27 JARVIS3-l31"}
REPEATED_SECONDS = 8

report, limits = peers.report, peers.limits


def measure(rig: Rig) -> Data:
    return peers.measure(rig, INPUTS, SLOW, REPEATED_SECONDS)
