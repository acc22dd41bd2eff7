"""Chooses the predictor for a stream, as the settings say, and codes the stream with it."""

from dataclasses import replace

import numpy as np

from ctcomp.kernel import groups
from ctcomp.kernel.long_copies import pattern_model
from ctcomp.kernel.machine import IeeeFloats
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.reads import placement_model
from ctcomp.models import byte_model, dna_model, interval_model, range_coding, rivals, stripes
from ctcomp.models.parameters import Settings
from ctcomp.models.streams import PATTERN_KINDS, Guide, Kind, Symbols
from ctcomp.progress import Progress


def uses_paper_model(kind: Kind, settings: Settings) -> bool:
    """`exact` and `pruned` code the sequence itself. Names and layout always go to `full`."""
    return settings.model != "full" and kind in (Kind.BASES, Kind.BYTES)


def encode(kind: Kind, symbols: Symbols, guide: Guide, settings: Settings, progress: Progress) -> bytes:
    if _is_striped(kind, len(symbols), settings):
        return stripes.encode(symbols, guide, settings, progress)
    if rivals.apply_to(kind, settings):
        return rivals.encode(kind, symbols, guide, _for_full(settings), progress)
    return range_coding.encode(predictor(kind, len(symbols), guide, settings), symbols, progress)


def decode(
    kind: Kind, coded: bytes, count: int, guide: Guide, settings: Settings, progress: Progress
) -> Symbols:
    stop = count if guide.wanted is None else int(guide.wanted.max(initial=0))
    if not stop:
        return np.zeros(count, np.uint8)
    if _is_striped(kind, count, settings):
        return stripes.decode(coded, count, guide, settings, progress)
    if rivals.apply_to(kind, settings):
        return rivals.decode(kind, coded, count, guide, _for_full(settings), progress)
    return range_coding.decode(predictor(kind, count, guide, settings), coded, count, progress, stop)


def _is_striped(kind: Kind, count: int, settings: Settings) -> bool:
    by_trees = kind is Kind.BASES and settings.model == "full" and not settings.dna_shape.groups
    return by_trees and dna_model.stripe_count(count, settings) > 0


def predictor(kind: Kind, count: int, guide: Guide, settings: Settings) -> Predictor:
    with IeeeFloats():  # for its set-up; each batch has its own guard
        if uses_paper_model(kind, settings):
            return interval_model.predictor(count, _alphabet_size(kind, guide.distinct_bytes), settings)
        if kind is Kind.BASES:
            return (
                groups.GroupPredictor()
                if settings.dna_shape.groups
                else dna_model.predictor(count, guide, settings)
            )
        if kind in PATTERN_KINDS:
            return pattern_model.PatternPredictor(kind, count)
        if kind is Kind.PLACEMENTS:
            return placement_model.PlacementPredictor(count)
        return byte_model.predictor(kind, count, guide, _for_full(settings))


def memory(
    kind: Kind,
    count: int,
    settings: Settings,
    distinct_bytes: int,
    primer_length: int,
    coded_size: int | None = None,
) -> int:
    """The bytes that the stream's predictor takes. Raises if the stream is past the model's limits."""
    if uses_paper_model(kind, settings):
        interval_model.check(count, _alphabet_size(kind, distinct_bytes), settings)
        return interval_model.memory(count, _alphabet_size(kind, distinct_bytes), settings)
    if kind is Kind.BASES:
        return (
            groups.TABLE_SIZE
            if settings.dna_shape.groups
            else dna_model.memory(count, primer_length, settings)
        )
    if kind in PATTERN_KINDS:
        return pattern_model.MODEL_SIZE
    if kind is Kind.PLACEMENTS:
        return placement_model.MODEL_SIZE
    if rivals.apply_to(kind, settings):
        return rivals.memory(kind, count, _for_full(settings), coded_size)
    return byte_model.memory(kind, count, _for_full(settings))


def excess(kind: Kind, count: int, settings: Settings, distinct_bytes: int) -> str | None:
    """What a stream costs, if it may be decoded but no longer written."""
    if not uses_paper_model(kind, settings):
        return None
    return interval_model.excess(count, _alphabet_size(kind, distinct_bytes), settings)


def _alphabet_size(kind: Kind, distinct_bytes: int) -> int:
    return 4 if kind is Kind.BASES else distinct_bytes


def _for_full(settings: Settings) -> Settings:
    """The paper's g and β may be tables, which `full` cannot take. These stand-ins are part of the format."""
    if settings.model == "full":
        return settings
    return replace(settings, model="full", depth=2, alpha=1 / 512, g=0.5, beta=2.0, hypotheses=0)
