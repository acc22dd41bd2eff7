"""The progress bar, which shows on a terminal only."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ctcomp.display import printable
from ctcomp.progress import Progress, ignore_progress


def on_terminal() -> bool:
    return os.isatty(2)


@contextmanager
def progress_bar(label: str, total: int | None, quiet: bool = False) -> Iterator[Progress]:
    """Counts bytes, from any thread."""
    if quiet or not on_terminal():
        yield ignore_progress
        return
    from tqdm import tqdm

    tqdm.set_lock(threading.RLock())  # its default would start a helper process on some systems
    lock = threading.Lock()
    # A terminal that gives its size as 0 would otherwise get no bar.
    size = os.get_terminal_size(2)
    columns, rows = size.columns or 80, size.lines or 24
    with tqdm(
        desc=printable(label),
        total=total,
        unit="B",
        unit_scale=True,
        leave=False,
        smoothing=0.05,
        ncols=columns - 1,
        nrows=rows,
    ) as bar:

        def advance(done: float) -> None:
            with lock:
                bar.update(min(done, total - bar.n) if total else done)

        yield advance
