import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.reads.seeds import SeedIndex

_Longs = NDArray[np.int64]
_Ints = NDArray[np.int32]

class Targets:
    def __init__(self, sequences: object, index: SeedIndex, owners: NDArray[np.uint32]) -> None: ...
    def containers(self, others: object, allowed: _Longs) -> _Ints: ...
    def lend(self, borrows: NDArray[np.uint8], loans: _Ints, task: tuple[int, int]) -> None: ...
    def link(
        self, allowed: _Longs, least_score: int, containers: _Ints, links: _Ints, task: tuple[int, int]
    ) -> None: ...

def chains(spans: _Longs, containers: _Ints, found: _Ints) -> tuple[_Longs, _Longs]: ...
