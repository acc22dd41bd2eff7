import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]
_Shorts = NDArray[np.uint16]
_Prices = NDArray[np.int16]
_Numbers = NDArray[np.uint32]
_Longs = NDArray[np.int64]

LEAF_NODE: int
PRICE_UNITS: int

class Prior:
    def __init__(self, alphabet_size: int, g: float, beta: float = 0) -> None: ...

def count_symbols(symbols: _Bytes, leaves: _Shorts, alphabet_size: int) -> tuple[_Longs, _Numbers]: ...
def prune(
    used: _Longs, counts: _Numbers, prior: Prior, roots: int, levels: int, level_bits: int
) -> tuple[_Bytes, _Numbers, float]: ...
def tables_of_leaves(shape: _Bytes, roots: int, levels: int, level_bits: int) -> _Shorts: ...
def prices(counts: _Numbers, beta: float = 0) -> _Prices: ...
def bits_of(probability: float) -> float: ...
