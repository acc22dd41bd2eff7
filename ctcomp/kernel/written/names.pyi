from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]
_Numbers = NDArray[np.uint32]

MOST_HOLES: int
MOST_TEMPLATES: int
MOST_LISTS: int

def cut_templates(
    names: _Bytes, count: int, most_templates: int
) -> tuple[_Bytes, _Numbers, _Numbers] | None: ...
def fill_templates(
    templates: _Bytes, chosen: _Numbers, values: _Numbers, varies: _Bytes, size: int
) -> _Bytes: ...
def take_lists(names: _Bytes) -> tuple[_Bytes, _Numbers, list[_Numbers]] | None: ...
def put_lists(rest: _Bytes, lengths: _Numbers, lists: Sequence[_Numbers], size: int) -> _Bytes: ...
