from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.reads.graph import Graph

_Bytes = NDArray[np.uint8]
_Progress = Callable[[float], object]

class Mapper:
    graph: Graph
    memory: int
    def __init__(self, reference: _Bytes, most_cells: int, progress: _Progress) -> None: ...
    def place(
        self, bases: _Bytes, starts: NDArray[np.uint32], progress: _Progress
    ) -> tuple[_Bytes, _Bytes]: ...
