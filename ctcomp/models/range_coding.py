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


def encode(predictor: Predictor, symbols: Symbols, progress: Progress = ignore_progress) -> bytes:
    import constriction  # only encoding needs it

    encoder = constriction.stream.queue.RangeEncoder()
    family = constriction.stream.model.Categorical(perfect=False)
    for start in range(0, len(symbols), predictor.batch):
        steps = predictor.encode_batch(symbols)
        if len(steps):
            encoder.encode(np.ones(len(steps), np.int32), family, step_weights(steps))
        progress(min(predictor.batch, len(symbols) - start))
    return bytes(encoder.get_compressed().astype(WORD, copy=False))


def decode(
    predictor: Predictor,
    coded: bytes,
    count: int,
    progress: Progress = ignore_progress,
    stop: int | None = None,
) -> Symbols:
    """From `stop` on, symbols may be left as 0."""
    if len(coded) % WORD.itemsize:
        raise DamagedError("a stream ends within a word")
    symbols = np.zeros(count, np.uint8)
    predictor.start_decoding(np.require(np.frombuffer(coded, WORD), requirements="A"))
    for start in range(0, count if stop is None else min(stop, count), predictor.batch):
        if not predictor.decode_batch(symbols):
            raise DamagedError("a stream does not decode")
        progress(min(predictor.batch, count - start))
    return symbols
