import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]

CELL_BASES: int
CELL_SIZE: int

class Graph:
    size: int
    def __init__(self, reference: _Bytes) -> None: ...
    def expand(
        self, placements: _Bytes, novel: _Bytes, starts: NDArray[np.uint32], count: int, size: int
    ) -> _Bytes: ...
