from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.long_copies.window import Window

class Parser:
    memory: int
    def __init__(
        self, window: Window, costs: Any, novel_pages: NDArray[np.bool_], progress: Callable[[float], object]
    ) -> None: ...
    def resume(self, novel_letters: int, last_covered: float) -> None: ...
    def drop(self, stretches: Sequence[tuple[int, int]]) -> None: ...
    def parse(
        self,
        letters: NDArray[np.uint8],
        starts: NDArray[np.uint32],
        novel_pages: NDArray[np.bool_],
        has_gaps: bool,
        progress: Callable[[float], object],
    ) -> tuple[NDArray[np.int64], list[NDArray[np.uint8]], NDArray[np.uint32]]: ...
