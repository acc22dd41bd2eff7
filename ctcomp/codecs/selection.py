"""Names and qualities each have a quick model, and a slower one that suits a few streams better."""

from dataclasses import replace

from ctcomp.codecs import byte_model, range_coding
from ctcomp.kernel.machine import IeeeFloats
from ctcomp.kernel.predictor import Predictor
from ctcomp.progress import Progress, scaled
from ctcomp.settings.parameters import Settings
from ctcomp.streams import SideInfo, StreamType, Symbols

QUICK_MARK = b"\0"  # follows the words, so that a stream's length tells which model made it
PATTERNED = 1 / 8  # of their size; names that fields shrink to this need no trial
SAMPLE_SHARE, LEAST_SAMPLE = 64, 1 << 14
CLEAR_GAIN = 0.9  # fields learn sooner, and take a twentieth of the time


def apply_to(kind: StreamType, settings: Settings) -> bool:
    config = settings.byte_config
    return bool(
        config.name_fields
        if kind is StreamType.NAMES
        else kind is StreamType.QUALITIES and config.score_trees
    )


def encode(
    kind: StreamType, symbols: Symbols, side_info: SideInfo, settings: Settings, progress: Progress
) -> bytes:
    def coded(some: Symbols, chosen: Settings, share: float) -> bytes:
        predictor = _predictor(kind, len(some), side_info, chosen)
        return range_coding.encode(predictor, some, scaled(progress, share))

    choices = settings.read_choices
    both = choices.thorough or (kind is StreamType.NAMES and len(symbols) <= choices.short_names)
    quick = coded(symbols, settings, 0.5 if both else 1) + QUICK_MARK
    if both:
        return min(quick, coded(symbols, slower(settings), 0.5), key=len)
    if kind is not StreamType.NAMES or len(quick) <= PATTERNED * len(symbols):
        return quick
    sample = symbols[: max(len(symbols) // SAMPLE_SHARE, LEAST_SAMPLE)]
    is_whole, slow = len(sample) == len(symbols), coded(sample, slower(settings), 0)
    if len(slow) >= CLEAR_GAIN * len(quick[: -len(QUICK_MARK)] if is_whole else coded(sample, settings, 0)):
        return quick
    return min(quick, slow if is_whole else coded(symbols, slower(settings), 0), key=len)


def decode(
    kind: StreamType, coded: bytes, count: int, side_info: SideInfo, settings: Settings, progress: Progress
) -> Symbols:
    words = coded.removesuffix(QUICK_MARK) if _is_marked(len(coded)) else coded
    predictor = _predictor(kind, count, side_info, _maker(len(coded), settings))
    return range_coding.decode(predictor, words, count, progress)


def memory(kind: StreamType, count: int, settings: Settings, coded_size: int | None) -> int:
    """Of the model that made a stream of this size, or of the larger one if it is yet to be coded."""
    models = [settings, slower(settings)] if coded_size is None else [_maker(coded_size, settings)]
    return max(byte_model.memory(kind, count, one) for one in models)


def _maker(coded_size: int, settings: Settings) -> Settings:
    return settings if _is_marked(coded_size) else slower(settings)


def _is_marked(coded_size: int) -> bool:
    return coded_size % range_coding.WORD.itemsize > 0


def slower(settings: Settings) -> Settings:
    return replace(settings, byte_config=replace(settings.byte_config, name_fields=0, score_trees=0))


def _predictor(kind: StreamType, count: int, side_info: SideInfo, settings: Settings) -> Predictor:
    with IeeeFloats():
        return byte_model.predictor(kind, count, side_info, settings)
