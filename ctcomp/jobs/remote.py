"""What a cluster's worker runs."""

import pickle

from ctcomp.progress import ignore_progress
from ctcomp.version import __version__


def run(job: bytes, version: str) -> object:
    if version != __version__:
        raise ImportError(f"its ctcomp is version {__version__}, not {version}")
    return pickle.loads(job)(ignore_progress)
