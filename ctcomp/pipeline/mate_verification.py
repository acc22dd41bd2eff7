"""Rebuilds the gzip data of mates from what has been decoded, and compares it with what was read."""

import zlib
from collections.abc import Iterable
from hashlib import sha256

from ctcomp.container.wire import numbers
from ctcomp.errors import DamagedError
from ctcomp.jobs.workers import OrderedJobs, Workers
from ctcomp.progress import ignore_progress
from ctcomp.transforms.base import Piece
from ctcomp.transforms.gzip.deflation import Deflation
from ctcomp.transforms.mates import Separation


class MateVerifier:
    """Mates come inflated. So their bytes are known by the size and checksum of each stretch, as read."""

    def __init__(self, mates: int, workers: Workers) -> None:
        self._separation = Separation(mates)
        self._deflations = [Deflation(mate, OrderedJobs(workers, ignore_progress)) for mate in range(mates)]
        self._given, self._rebuilt = ([sha256() for _ in range(mates)] for _ in range(2))
        self._packed: set[int] = set()  # each is known before any text is restored

    def given(self, piece: Piece) -> None:
        for recipe in piece.recipes:
            self._packed.add(recipe.layer)
            if recipe.packed_size:
                self._given[recipe.layer].update(numbers([recipe.packed_size, recipe.checksum]))

    def restored(self, piece: Piece) -> None:
        for deflation in self._deflations:
            deflation.expect(piece.recipes)
        for contents in self._separation.feed(piece) if self._packed else ():
            self._deflate(contents)

    def finish(self) -> None:
        self._deflate(self._separation.finish())
        for mate, deflation in enumerate(self._deflations):
            self._take(mate, deflation.finish())
            if self._rebuilt[mate].digest() != self._given[mate].digest():
                raise DamagedError

    def cancel(self) -> None:
        for deflation in self._deflations:
            deflation.close()

    def _deflate(self, contents: list[Piece]) -> None:
        for mate in self._packed:
            self._take(mate, self._deflations[mate].feed(contents[mate]))

    def _take(self, mate: int, stretches: Iterable[Piece]) -> None:
        for stretch in stretches:
            self._rebuilt[mate].update(numbers([len(stretch.text), zlib.crc32(stretch.text)]))
