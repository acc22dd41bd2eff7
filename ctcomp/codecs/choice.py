"""Chooses the predictor for a stream, as the settings say, and codes the stream with it."""

from dataclasses import replace

import numpy as np

from ctcomp.codecs import byte_model, dna_model, range_coding, selection, stripes
from ctcomp.kernel import groups
from ctcomp.kernel.long_copies import pattern_model
from ctcomp.kernel.machine import IeeeFloats
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.reads import placement_model
from ctcomp.paper import predictors
from ctcomp.progress import Progress
from ctcomp.settings.parameters import Settings
from ctcomp.streams import PATTERN_TYPES, SideInfo, StreamType, Symbols


def uses_paper_model(kind: StreamType, settings: Settings) -> bool:
    """`exact` and `pruned` code the sequence itself. Names and layout always go to `full`."""
    return settings.model != "full" and kind in (StreamType.BASES, StreamType.BYTES)


def encode(
    kind: StreamType, symbols: Symbols, side_info: SideInfo, settings: Settings, progress: Progress
) -> bytes:
    if _is_striped(kind, len(symbols), settings):
        return stripes.encode(symbols, side_info, settings, progress)
    if selection.apply_to(kind, settings):
        return selection.encode(kind, symbols, side_info, _for_full(settings), progress)
    return range_coding.encode(predictor(kind, len(symbols), side_info, settings), symbols, progress)


def decode(
    kind: StreamType, coded: bytes, count: int, side_info: SideInfo, settings: Settings, progress: Progress
) -> Symbols:
    stop = count if side_info.wanted is None else int(side_info.wanted.max(initial=0))
    if not stop:
        return np.zeros(count, np.uint8)
    if _is_striped(kind, count, settings):
        return stripes.decode(coded, count, side_info, settings, progress)
    if selection.apply_to(kind, settings):
        return selection.decode(kind, coded, count, side_info, _for_full(settings), progress)
    return range_coding.decode(predictor(kind, count, side_info, settings), coded, count, progress, stop)


def _is_striped(kind: StreamType, count: int, settings: Settings) -> bool:
    by_trees = kind is StreamType.BASES and settings.model == "full" and not settings.dna_config.groups
    return by_trees and dna_model.stripe_count(count, settings) > 0


def predictor(kind: StreamType, count: int, side_info: SideInfo, settings: Settings) -> Predictor:
    with IeeeFloats():  # for its set-up; each batch has its own guard
        if uses_paper_model(kind, settings):
            return predictors.predictor(count, _size_of_alphabet(kind, side_info.alphabet_size), settings)
        if kind is StreamType.BASES:
            return (
                groups.GroupPredictor()
                if settings.dna_config.groups
                else dna_model.predictor(count, side_info, settings)
            )
        if kind in PATTERN_TYPES:
            return pattern_model.PatternPredictor(kind, count)
        if kind is StreamType.PLACEMENTS:
            return placement_model.PlacementPredictor(count)
        return byte_model.predictor(kind, count, side_info, _for_full(settings))


def memory(
    kind: StreamType,
    count: int,
    settings: Settings,
    alphabet_size: int,
    dictionary_length: int,
    coded_size: int | None = None,
) -> int:
    """The bytes that the stream's predictor takes. Raises if the stream is past the model's limits."""
    if uses_paper_model(kind, settings):
        predictors.check(count, _size_of_alphabet(kind, alphabet_size), settings)
        return predictors.memory(count, _size_of_alphabet(kind, alphabet_size), settings)
    if kind is StreamType.BASES:
        return (
            groups.TABLE_SIZE
            if settings.dna_config.groups
            else dna_model.memory(count, dictionary_length, settings)
        )
    if kind in PATTERN_TYPES:
        return pattern_model.MODEL_SIZE
    if kind is StreamType.PLACEMENTS:
        return placement_model.MODEL_SIZE
    if selection.apply_to(kind, settings):
        return selection.memory(kind, count, _for_full(settings), coded_size)
    return byte_model.memory(kind, count, _for_full(settings))


def excess(kind: StreamType, count: int, settings: Settings, alphabet_size: int) -> str | None:
    """What a stream costs, if it may be decoded but no longer written."""
    if not uses_paper_model(kind, settings):
        return None
    return predictors.excess(count, _size_of_alphabet(kind, alphabet_size), settings)


def _size_of_alphabet(kind: StreamType, alphabet_size: int) -> int:
    return 4 if kind is StreamType.BASES else alphabet_size


def _for_full(settings: Settings) -> Settings:
    """The paper's g and β may be tables, which `full` cannot take. These stand-ins are part of the format."""
    if settings.model == "full":
        return settings
    return replace(settings, model="full", depth=2, alpha=1 / 512, g=0.5, beta=2.0, hypotheses=0)
