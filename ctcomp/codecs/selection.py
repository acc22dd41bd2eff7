"""Chooses a stream's codec from the offers, and codes the stream with it."""

from typing import NamedTuple

from ctcomp.codecs.base import Offer, StreamSpec
from ctcomp.codecs.table import CODECS
from ctcomp.container.block_header import STORED, WORD_SIZE, Entry
from ctcomp.errors import Advice, LimitError
from ctcomp.progress import Progress, ignore_progress, scaled
from ctcomp.settings.parameters import Settings
from ctcomp.streams import Stream

WELL_SHRUNK = 1 / 8  # of its size; a stream that the usual codec shrinks to this is not sampled
SAMPLE_SHARE, LEAST_SAMPLE = 64, 1 << 14
CLEAR_GAIN = 0.9  # the usual codec learns sooner, and is many times quicker
PRICE_OF_SPEED = 1.015  # the most that a quicker codec may take, against the usual one


class Coded(NamedTuple):
    entry: Entry
    data: bytes


def offers(spec: StreamSpec) -> dict[int, Offer]:
    """Of the codecs that may come to run, by id. The one that takes the stream is first."""
    made = {codec_id: codec.offer(spec) for codec_id, codec in CODECS.items() if codec.accepts(spec)}
    taker = next((codec_id for codec_id, offer in made.items() if offer is Offer.TAKE), STORED)
    others = {codec_id: offer for codec_id, offer in made.items() if offer not in (Offer.NONE, Offer.TAKE)}
    return {taker: Offer.TAKE} | others


def memory(spec: StreamSpec) -> int:
    """The most that encoding takes. Raises if the stream is past a codec's limits."""
    return max(CODECS[codec_id].memory(spec) for codec_id in offers(spec))


def check_limits(spec: StreamSpec) -> None:
    memory(spec)
    for cost in filter(None, (CODECS[codec_id].excess(spec) for codec_id in offers(spec))):
        raise LimitError(cost, advice=Advice.LOWER_WORK)


def encode(stream: Stream, settings: Settings, progress: Progress) -> Coded:
    """It is stored if no codec makes it shorter."""
    if len(stream.symbols) <= WORD_SIZE:
        return encode_by(STORED, stream, settings, progress)
    made = offers(StreamSpec.of(stream, settings))
    taker, first, tried, sampled, quicker = (
        [codec_id for codec_id, offer in made.items() if offer is wanted]
        for wanted in (Offer.TAKE, Offer.FIRST, Offer.TRY, Offer.SAMPLE, Offer.QUICKER)
    )
    share = scaled(progress, 1 / (1 + len(tried)))
    for codec_id in first + taker:
        if (usual := encode_by(codec_id, stream, settings, share)).data:
            break
    silently = scaled(progress, 0)  # so that it can still be stopped
    for coded in (encode_by(codec_id, stream, settings, silently) for codec_id in quicker):
        usual = coded if 0 < len(coded.data) <= PRICE_OF_SPEED * len(usual.data) else usual
    results = [usual, *(encode_by(codec_id, stream, settings, share) for codec_id in tried)]
    for codec_id in sampled:
        results += _if_promising(codec_id, usual, stream, settings, silently)
    stored = encode_by(STORED, stream, settings, ignore_progress)
    return min([stored, *(coded for coded in results if coded.data)], key=lambda coded: len(coded.data))


def encode_by(codec_id: int, stream: Stream, settings: Settings, progress: Progress) -> Coded:
    spec = StreamSpec.of(stream, settings)
    data = CODECS[codec_id].encode(stream.symbols, spec, stream.side_info, progress)
    return Coded(Entry(codec_id, spec.count, len(data)), data)


def _if_promising(
    codec_id: int, usual: Coded, stream: Stream, settings: Settings, progress: Progress
) -> list[Coded]:
    count = len(stream.symbols)
    if len(usual.data) <= WELL_SHRUNK * count:
        return []
    sample = stream.start(max(count // SAMPLE_SHARE, LEAST_SAMPLE))
    is_whole, challenger = len(sample.symbols) == count, encode_by(codec_id, sample, settings, progress)
    to_beat = usual if is_whole else encode_by(usual.entry.codec, sample, settings, progress)
    expected = len(to_beat.data) or len(usual.data) * len(sample.symbols) / count  # it may decline a sample
    if len(challenger.data) >= CLEAR_GAIN * expected:
        return []
    return [challenger if is_whole else encode_by(codec_id, stream, settings, progress)]
