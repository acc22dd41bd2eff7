import numpy as np
from numpy.typing import NDArray

class Stretch:
    history: int
    stop: int
    text: NDArray[np.uint8]
    def __init__(self, history: bytes, content: bytes = b"", room: int = 0) -> None: ...
    @property
    def content(self) -> NDArray[np.uint8]: ...
    def habits(self) -> tuple[int, int]: ...
