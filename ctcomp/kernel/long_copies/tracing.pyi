import numpy as np
from numpy.typing import NDArray

def trace(
    copies: NDArray[np.int64], block_start: int, count: int, stretches: NDArray[np.int64]
) -> tuple[NDArray[np.uint32], NDArray[np.int64]]: ...
