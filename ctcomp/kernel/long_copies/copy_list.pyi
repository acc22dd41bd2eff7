import numpy as np
from numpy.typing import NDArray

def write_copies(
    copies: NDArray[np.int64], block_start: int, count: int, starts: NDArray[np.uint32]
) -> NDArray[np.uint8]: ...
def read_copies(
    serialised: NDArray[np.uint8], block_start: int, count: int, starts: NDArray[np.uint32]
) -> NDArray[np.int64]: ...
