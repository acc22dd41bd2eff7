"""A long stream of bases as a trunk and stripes, which advance in rounds and so can use many threads."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctcomp.codecs import range_coding
from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.dna import Dna, stripe_count
from ctcomp.codecs.range_coding import WORD, Decoder, Encoder
from ctcomp.errors import DamagedError
from ctcomp.jobs.work_sharing import share
from ctcomp.kernel.text.repetition import sample_kmers
from ctcomp.progress import Progress
from ctcomp.streams import SideInfo, Symbols

ROUND = 1 << 15  # as in kernel/dna/history.pxd
SHARDS = 4  # as in kernel/dna/seeds.pxd
SHORTEST_TRUNK = 1 << 18
TRUNK_SHARE = 128  # of the stream; a longer trunk teaches more, but runs on one thread
TRUNKS_TRIED = 4
HARMLESS = 1 / 500  # of the sampled k-mers may meet their like in the same round


class DnaStripes(Dna):
    def accepts(self, spec: StreamSpec) -> bool:
        return self._suits(spec) and stripe_count(spec.count, spec.settings) > 0

    def encode(self, symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
        bases, count = symbols, stripe_count(spec.count, spec.settings)
        trunk = self._started(spec, side_info)
        choose: Callable[[], int] = partial(_trunk_length, bases, count)
        trunk_length = share([choose, *_touches(trunk)])[0]
        edges = _edges(trunk_length, len(bases), count)
        coded = [range_coding.encode(trunk, bases[: edges[0]], progress)]
        stripes = _stripes(trunk, edges, side_info)
        encoders = [
            Encoder(stripe, piece) for stripe, piece in zip(stripes, np.split(bases, edges)[1:], strict=False)
        ]
        _run(stripes, encoders, np.diff(edges), progress)
        coded += [encoder.words() for encoder in encoders]
        sizes = [len(words) // WORD.itemsize for words in coded[:-1]]
        return b"".join([np.array([edges[0], *sizes], WORD).tobytes(), *coded])

    def decode(self, coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
        length, count = spec.count, stripe_count(spec.count, spec.settings)
        trunk_length, (of_trunk, *of_stripes) = _pieces(coded, length, count)
        edges, bases = _edges(trunk_length, length, count), np.zeros(length, np.uint8)
        wanted = np.array([[0, length]]) if side_info.wanted is None else side_info.wanted.astype(np.int64)
        trunk = self._started(spec, side_info)
        share(_touches(trunk))
        bases[:trunk_length] = range_coding.decode(trunk, of_trunk, trunk_length, progress, int(wanted.max()))
        # Every stripe may have copied from every other, so all go as far as the one that must go furthest.
        furthest = max(
            int(np.minimum(wanted[wanted[:, 0] < stop, 1], stop).max(initial=0)) - start
            for start, stop in pairwise(edges)
        )
        if furthest > 0:
            stripes = _stripes(trunk, edges, side_info)
            decoders = list(map(Decoder, stripes, of_stripes, np.split(bases, edges)[1:]))
            _run(stripes, decoders, np.minimum(np.diff(edges), furthest), progress)
        return bases


def _edges(trunk_length: int, length: int, count: int) -> list[int]:
    return [trunk_length + (length - trunk_length) * number // count for number in range(count + 1)]


def _pieces(coded: bytes, length: int, count: int) -> tuple[int, list[bytes]]:
    """The trunk's length, and the words of the trunk and of each stripe."""
    listed = WORD.itemsize * (count + 1)
    trunk_length, *sizes = np.frombuffer(coded[:listed].ljust(listed, b"\0"), WORD).tolist()
    cuts = (listed + WORD.itemsize * np.cumsum([0, *sizes])).tolist()
    if cuts[-1] > len(coded) or not 0 < trunk_length <= length // 2:
        raise DamagedError("the stripes do not fit their stream")
    return trunk_length, [coded[start:stop] for start, stop in pairwise([*cuts, len(coded)])]


def _touches(trunk: Any) -> list[Callable[[], Any]]:
    """Or the trunk would wait alone for the index's pages, which a virtual machine can be slow to give."""
    return [partial(trunk.touch_index, shard) for shard in range(SHARDS)]


def _stripes(trunk: Any, edges: list[int], side_info: SideInfo) -> list[Any]:
    firsts = np.searchsorted(side_info.starts, edges)
    return [
        trunk.stripe(
            number, start - edges[0], side_info.starts[firsts[number] : firsts[number + 1]] - np.uint32(start)
        )
        for number, start in enumerate(edges[:-1])
    ]


def _run(
    stripes: list[Any], coders: Sequence[Encoder | Decoder], lengths: NDArray[np.int64], progress: Progress
) -> None:
    seconds = [0.0] * len(stripes)

    def advance(number: int) -> None:
        start = perf_counter()
        coders[number].advance()
        seconds[number] = perf_counter() - start

    def publish(numbers: list[int], shard: int) -> None:
        for number in numbers:  # in a fixed order, so that the index does not depend on the threads
            stripes[number].publish(shard)

    for done in range(0, lengths.max(), ROUND):
        going = np.flatnonzero(lengths > done).tolist()
        # The slowest of the last round start first, so that the threads reach the barrier together.
        share([partial(advance, number) for number in sorted(going, key=seconds.__getitem__, reverse=True)])
        share([partial(publish, going, shard) for shard in range(SHARDS)])
        progress(int(np.clip(lengths - done, 0, ROUND).sum()))


def _trunk_length(bases: Symbols, count: int) -> int:
    """Within a round, stripes are blind to each other. Strains of equal length could lie side by side in them
    and never be seen, so the trunk is made longer until the stripes have shifted clear of that."""
    shortest = min(max(len(bases) // TRUNK_SHARE, SHORTEST_TRUNK), len(bases) // 8)
    places, hashes = sample_kmers(bases).T.astype(np.int64)
    unseen = {}
    for length in range(shortest, len(bases) // 2, 2 * ROUND * count)[:TRUNKS_TRIED]:
        edges = np.array(_edges(length, len(bases), count))
        stripe = np.searchsorted(edges, places, side="right") - 1
        rounds = np.where(stripe < 0, -1, (places - edges[stripe]) // ROUND)
        order = np.lexsort((stripe, rounds, hashes))
        stripe, rounds, ordered = stripe[order], rounds[order], hashes[order]
        in_first_round = rounds == rounds[np.searchsorted(ordered, ordered)]
        unseen[length] = np.count_nonzero(
            in_first_round[1:] & (np.diff(ordered) == 0) & (np.diff(stripe) != 0)
        )
        if unseen[length] <= HARMLESS * len(places):
            break
    return min(unseen, key=unseen.__getitem__)
