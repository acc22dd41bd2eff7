"""`benchmarks` and `corpora` are not installed. They go last, so that an installed ctcomp is still tested."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2]))
