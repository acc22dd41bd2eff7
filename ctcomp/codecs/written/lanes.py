"""Symbols under fixed tables, in lanes of one length that each have their own words."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctcomp.codecs.range_coding import WORD
from ctcomp.codecs.step_encoders import chosen_encoder
from ctcomp.codecs.written.parts import PartReader, PartWriter
from ctcomp.errors import DamagedError
from ctcomp.kernel.written.lookup import LANES_AT_ONCE, Contexts, Tables
from ctcomp.progress import Progress
from ctcomp.streams import Numbers, Symbols

LONGEST_LANE = 1 << 16  # the most that must be decoded for one symbol; a lane costs about 6 bytes


class Lanes(NamedTuple):
    """They hold a few symbols more than the stream, which are 0."""

    number: int
    length: int

    @staticmethod
    def of(symbols: int) -> "Lanes":
        number = LANES_AT_ONCE * max(-(-symbols // (LANES_AT_ONCE * LONGEST_LANE)), 1)
        return Lanes(number, 2 * max(-(-symbols // (2 * number)), 1))

    @property
    def size(self) -> int:
        return self.number * self.length

    def write(
        self,
        parts: PartWriter,
        tables: Tables,
        symbols: Symbols,
        leaves: NDArray[np.uint16],
        progress: Progress,
    ) -> None:
        """Progress is in fractions of all, here and in `read`."""
        for lane in zip(symbols.reshape(self), leaves.reshape(self), strict=True):
            encoder = chosen_encoder()()
            encoder.encode(tables.steps(*lane))
            parts.words(bytes(encoder.finish().astype(WORD, copy=False)))
            progress(1 / self.number)

    def read(
        self,
        parts: PartReader,
        tables: Tables,
        contexts: Contexts,
        progress: Progress,
        wanted: Numbers | None = None,
    ) -> Symbols:
        """`wanted` has rows of start and stop. The other symbols may be left as 0."""
        coded = [parts.words() for _ in range(self.number)]
        lengths = np.full(self.number, self.length) if wanted is None else self._reach(wanted)
        needed, symbols = (
            np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)],
            np.zeros(self.size, np.uint8),
        )
        for at in range(0, len(needed), LANES_AT_ONCE):
            together = np.resize(needed[at : at + LANES_AT_ONCE], LANES_AT_ONCE).tolist()
            length, sizes = (
                int(lengths[together[0]]),
                [len(coded[lane]) // WORD.itemsize for lane in together],
            )
            spare = bytes(WORD.itemsize * (length // 2 + 3))  # what damage could make a lane read
            words = np.frombuffer(b"".join([*(coded[lane] for lane in together), spare]), WORD)
            starts = np.cumsum([0, *sizes[:-1]])
            stops = tables.decode(
                contexts, words, starts.tolist(), [lane * self.length for lane in together], length, symbols
            )
            if (stops - starts - sizes).max() > 1:  # the encoder leaves out at most one word
                raise DamagedError("a stream does not decode")
            progress(len(set(together)) / self.number)
        return symbols

    def _reach(self, wanted: Numbers) -> NDArray[np.int64]:
        """How many symbols of each lane must be decoded."""
        starts, stops = wanted[wanted[:, 0] < wanted[:, 1]].astype(np.int64).T
        firsts, lasts = starts // self.length, (stops - 1) // self.length
        reach, crossings = np.zeros(self.number, np.int64), np.zeros(self.number, np.int64)
        np.maximum.at(reach, lasts, stops - lasts * self.length)
        np.add.at(crossings, firsts, 1)
        np.add.at(crossings, lasts, -1)
        return np.where(np.cumsum(crossings) > 0, self.length, reach + reach % 2)
