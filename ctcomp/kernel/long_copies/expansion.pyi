import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.long_copies.window import Window

def expand(
    window: Window,
    copies: NDArray[np.int64],
    differences: list[NDArray[np.uint8]],
    novel: NDArray[np.uint8],
    novel_has_holes: bool,
    wanted_stop: int | None = None,
) -> NDArray[np.uint8]: ...
