"""Symbols to and from constriction's words, under any predictor. Progress is in symbols."""

import numpy as np

from ctcomp.codecs.step_encoders import chosen_encoder
from ctcomp.errors import DamagedError
from ctcomp.kernel.predictor import Predictor
from ctcomp.progress import Progress, ignore_progress
from ctcomp.streams import Symbols

WORD = np.dtype("<u4")


class Encoder:
    """Of one stream, a batch at a time."""

    def __init__(self, predictor: Predictor, symbols: Symbols) -> None:
        self._predictor, self._symbols, self._encoder = predictor, symbols, chosen_encoder()()

    def advance(self) -> None:
        if len(steps := self._predictor.encode_batch(self._symbols)):
            self._encoder.encode(steps)

    def words(self) -> bytes:
        return bytes(self._encoder.finish().astype(WORD, copy=False))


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
