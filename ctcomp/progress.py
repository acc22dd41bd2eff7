"""How work reports what it has done."""

from collections.abc import Callable

# Called with how much has just been done. It may raise, to stop the work.
Progress = Callable[[float], object]


def ignore_progress(_done: float) -> None:
    pass


def scaled(progress: Progress, factor: float) -> Progress:
    return lambda done: progress(done * factor)
