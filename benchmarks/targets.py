"""The largest archives and peaks of memory that the project accepts."""

import json
from collections.abc import Iterator
from pathlib import Path

from benchmarks.markdown import Data, size_limit

TARGETS = json.loads(Path(__file__).with_name("targets.json").read_bytes())


def size_limits(name: str, sizes: dict[str, int]) -> Iterator[Data]:
    """`sizes` has the archive's bytes at some levels."""
    for level, most in TARGETS["archive_bytes"].get(name, {}).items():
        if level in sizes:
            yield size_limit(f"{name} at {level}", sizes[level], most)
