"""The parts of one coded stream: what is written down, and then the lanes."""

import numpy as np

from ctcomp.codecs import range_coding
from ctcomp.container.block_header import WORD_SIZE
from ctcomp.container.wire import Source, counted
from ctcomp.errors import DamagedError
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.text.numbers import pack, unpack
from ctcomp.kernel.written.grid_model import ChoicePredictor
from ctcomp.streams import Symbols


class PartWriter:
    """Numbers go first, and all the parts' words after them."""

    def __init__(self) -> None:
        self._numbers: list[int] = []
        self._parts: list[bytes] = []

    def numbers(self, *values: int) -> None:
        self._numbers += map(int, values)

    def words(self, words: bytes) -> None:
        self.numbers(len(words) // WORD_SIZE)
        self._parts.append(words)

    def symbols(self, predictor: Predictor, symbols: Symbols) -> None:
        self.words(range_coding.encode(predictor, np.ascontiguousarray(symbols, np.uint8).ravel()))

    def choices(self, bits: int, choices: Symbols) -> None:
        if bits:
            self.symbols(ChoicePredictor(bits), choices)

    def to_bytes(self) -> bytes:
        listed = counted(pack(self._numbers).tobytes())
        return b"".join([listed, bytes(-len(listed) % WORD_SIZE), *self._parts])


class PartReader:
    def __init__(self, coded: bytes) -> None:
        source = Source(coded)
        self._numbers = unpack(np.frombuffer(source.counted(len(coded)), np.uint8)).tolist()[::-1]
        self._coded, self._place = coded, source.position + -source.position % WORD_SIZE

    def number(self, most: int, least: int = 0) -> int:
        value: int = self._numbers.pop() if self._numbers else -1
        if not least <= value <= most:
            raise DamagedError("what a stream has written down is out of range")
        return value

    def words(self) -> bytes:
        size = WORD_SIZE * self.number((len(self._coded) - self._place) // WORD_SIZE)
        self._place += size
        return self._coded[self._place - size : self._place]

    def symbols(self, predictor: Predictor, count: int) -> Symbols:
        return range_coding.decode(predictor, self.words(), count)

    def choices(self, bits: int, count: int) -> Symbols:
        return self.symbols(ChoicePredictor(bits), count) if bits else np.zeros(count, np.uint8)

    def end(self) -> None:
        if self._place != len(self._coded) or self._numbers:
            raise DamagedError("the parts of a stream do not add up")
