from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def record_ends(text: bytearray | memoryview, is_whole: bool) -> tuple[NDArray[np.int64], bool]: ...
def gather(texts: Sequence[bytearray | memoryview], stretches: NDArray[np.int64]) -> NDArray[np.uint8]: ...
