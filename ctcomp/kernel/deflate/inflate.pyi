from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.deflate.tokens import Stretch

class Stop(IntEnum):
    NEEDS_INPUT = 0
    FULL = 1
    ENDED = 2
    MALFORMED = 3

class Inflater:
    def __init__(self, size: int) -> None: ...
    @property
    def content(self) -> NDArray[np.uint8]: ...
    @property
    def is_full(self) -> bool: ...
    def take(self) -> Stretch: ...
    def run(self, data: bytearray, at: int) -> tuple[Stop, int]: ...
