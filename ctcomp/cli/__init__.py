"""The `ctcomp` command."""

import os

from ctcomp.cli import signals
from ctcomp.kernel.machine import return_freed_memory


def main() -> None:
    _fill_standard_descriptors()
    return_freed_memory()
    signals.install()
    # We never call BLAS, and starting its threads would only cost time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ctcomp.cli.root import run

    run()


def _fill_standard_descriptors() -> None:
    """If one was closed, a file of ours would take its number. The stand-in fails when it is used."""
    for descriptor, wrong_way in enumerate([os.O_WRONLY, os.O_RDONLY, os.O_RDONLY]):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, wrong_way)
