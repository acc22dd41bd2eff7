import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.deflate.tokens import Stretch

def deflate(stretch: Stretch, carry: int) -> tuple[NDArray[np.uint8], list[list[int]]]: ...
