from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Bytes = NDArray[np.uint8]
_Shorts = NDArray[np.uint16]
_Numbers = NDArray[np.uint32]

LANES_AT_ONCE: int
RESTART: int
MEAN_CLASSES: int

class Contexts:
    def __init__(
        self,
        known: _Shorts,
        after: ArrayLike,
        worth: ArrayLike | None = None,
        of_mean: ArrayLike | None = None,
    ) -> None: ...
    def leaves(self, symbols: _Bytes, lane_length: int) -> _Shorts: ...

class Tables:
    def __init__(self, weights: _Numbers, table_of: _Shorts) -> None: ...
    @property
    def edges(self) -> _Shorts: ...
    def steps(self, symbols: _Bytes, leaves: _Shorts) -> _Numbers: ...
    def decode(
        self,
        contexts: Contexts,
        words: _Numbers,
        word_starts: Sequence[int],
        firsts: Sequence[int],
        length: int,
        symbols: _Bytes,
    ) -> list[int]: ...
