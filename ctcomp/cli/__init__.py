"""The `ctcomp` command."""

import os

from ctcomp.cli import signals


def main() -> None:
    signals.install()
    # We never call BLAS, and starting its threads would only cost time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ctcomp.cli.root import run

    run()
