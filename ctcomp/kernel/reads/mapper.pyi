import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.reads.seeds import SeedIndex
from ctcomp.progress import Progress

_Plane = NDArray[np.uint64]
_Longs = NDArray[np.int64]

class Mapper:
    def __init__(self, index: SeedIndex, size: int, bases: _Plane, grades: _Plane) -> None: ...
    def match(self, edges: _Longs, progress: Progress) -> _Longs: ...
