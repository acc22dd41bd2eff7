"""Symbols to and from constriction's words, under any predictor. Progress is in symbols."""

import numpy as np
from numpy.typing import NDArray

from ctcomp.errors import DamagedError
from ctcomp.kernel.predictor import Predictor
from ctcomp.models.streams import Symbols
from ctcomp.progress import Progress, ignore_progress

SLOTS = 1 << 24
WORD = np.dtype("<u4")


def step_weights(steps: NDArray[np.uint32]) -> NDArray[np.float64]:
    """Each step as the middle of three symbols. constriction adds 1 to each weight, and rounds none."""
    weights = np.empty((len(steps), 3))
    weights[:, :2] = steps
    weights[:, 2] = SLOTS - weights[:, 0] - weights[:, 1]
    weights -= 1
    return weights


class Encoder:
    """Of one stream, a batch at a time."""

    def __init__(self, predictor: Predictor, symbols: Symbols) -> None:
        import constriction  # only encoding needs it

        self._predictor, self._symbols = predictor, symbols
        self._encoder = constriction.stream.queue.RangeEncoder()
        self._family = constriction.stream.model.Categorical(perfect=False)

    def advance(self) -> None:
        steps = self._predictor.encode_batch(self._symbols)
        if len(steps):
            self._encoder.encode(np.ones(len(steps), np.int32), self._family, step_weights(steps))

    def words(self) -> bytes:
        return bytes(self._encoder.get_compressed().astype(WORD, copy=False))


class Decoder:
    """Of one stream, a batch at a time, into `symbols`."""

    def __init__(self, predictor: Predictor, coded: bytes, symbols: Symbols) -> None:
        if len(coded) % WORD.itemsize:
            raise DamagedError("a stream ends within a word")
        self._predictor, self._symbols = predictor, symbols
        predictor.start_decoding(np.require(np.frombuffer(coded, WORD), requirements="A"))

    def advance(self) -> None:
        if not self._predictor.decode_batch(self._symbols):
            raise DamagedError("a stream does not decode")


def encode(predictor: Predictor, symbols: Symbols, progress: Progress = ignore_progress) -> bytes:
    encoder = Encoder(predictor, symbols)
    for start in range(0, len(symbols), predictor.batch):
        encoder.advance()
        progress(min(predictor.batch, len(symbols) - start))
    return encoder.words()


def decode(
    predictor: Predictor,
    coded: bytes,
    count: int,
    progress: Progress = ignore_progress,
    stop: int | None = None,
) -> Symbols:
    """From `stop` on, symbols may be left as 0."""
    symbols = np.zeros(count, np.uint8)
    decoder = Decoder(predictor, coded, symbols)
    for start in range(0, count if stop is None else min(stop, count), predictor.batch):
        decoder.advance()
        progress(min(predictor.batch, count - start))
    return symbols
