"""Chooses the predictor for a stream, as the settings say."""

from dataclasses import replace

from ctcomp.kernel.long_copies import pattern_model
from ctcomp.kernel.machine import IeeeFloats
from ctcomp.kernel.predictor import Predictor
from ctcomp.models import byte_model, dna_model, interval_model
from ctcomp.models.parameters import Settings
from ctcomp.models.streams import PATTERN_KINDS, Guide, Kind


def uses_paper_model(kind: Kind, settings: Settings) -> bool:
    """`exact` and `pruned` code the sequence itself. Names and layout always go to `full`."""
    return settings.model != "full" and kind in (Kind.BASES, Kind.BYTES)


def predictor(kind: Kind, count: int, guide: Guide, settings: Settings) -> Predictor:
    with IeeeFloats():  # for its set-up; each batch has its own guard
        if uses_paper_model(kind, settings):
            return interval_model.predictor(count, _alphabet_size(kind, guide.distinct_bytes), settings)
        if kind is Kind.BASES:
            return dna_model.predictor(count, guide, settings)
        if kind in PATTERN_KINDS:
            return pattern_model.PatternPredictor(kind, count)
        return byte_model.predictor(kind, count, guide, _for_full(settings))


def memory(kind: Kind, count: int, settings: Settings, distinct_bytes: int, primer_length: int) -> int:
    """The bytes that the stream's predictor takes. Raises if the stream is past the model's limits."""
    if uses_paper_model(kind, settings):
        interval_model.check(count, _alphabet_size(kind, distinct_bytes), settings)
        return interval_model.memory(count, _alphabet_size(kind, distinct_bytes), settings)
    if kind is Kind.BASES:
        return dna_model.memory(count, primer_length, settings)
    if kind in PATTERN_KINDS:
        return pattern_model.MODEL_SIZE
    return byte_model.memory(kind, count, _for_full(settings))


def _alphabet_size(kind: Kind, distinct_bytes: int) -> int:
    return 4 if kind is Kind.BASES else distinct_bytes


def _for_full(settings: Settings) -> Settings:
    """The paper's g and β may be tables, which `full` cannot take. These stand-ins are part of the format."""
    if settings.model == "full":
        return settings
    return replace(settings, model="full", depth=2, alpha=1 / 512, g=0.5, beta=2.0, hypotheses=0)
