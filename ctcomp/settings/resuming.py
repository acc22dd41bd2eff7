"""The settings with which an archive goes on, which its header holds only in part."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ctcomp.errors import ParameterError
from ctcomp.settings.byte_config import BYTE_CONFIGS
from ctcomp.settings.dna_config import DNA_CONFIGS
from ctcomp.settings.parameters import (
    BLOCK_SIZES,
    DEFAULT_LEVEL,
    PRESET_OF_LEVEL,
    Parameters,
    Settings,
    resolve,
)

LEVELS = DEFAULT_LEVEL, 0, 1, 9
CHOSEN = "depth", "alpha", "g", "beta", "hypotheses", "block_size", "window"


def parameters_of(settings: Settings) -> Parameters:
    """Those that come nearest, even if an older release had other presets."""

    def likeness(level: int) -> tuple[bool, bool, bool]:
        preset = PRESET_OF_LEVEL[level]
        dna_config = replace(DNA_CONFIGS[preset], stripe_bits=settings.dna_config.stripe_bits)
        same_size = BLOCK_SIZES[preset] == settings.block_size
        return BYTE_CONFIGS[preset] == settings.byte_config, dna_config == settings.dna_config, same_size

    plain = Parameters(level=max(LEVELS, key=likeness), model=settings.model)
    usual = resolve(plain)
    return replace(
        plain,
        **{
            name: getattr(settings, name)
            for name in CHOSEN
            if getattr(settings, name) != getattr(usual, name)
        },
    )


def resumed(settings: Settings) -> Settings:
    nearest = resolve(parameters_of(settings))
    return replace(settings, copy_costs=nearest.copy_costs, choices=nearest.choices)


def check_choices(settings: Settings, chosen: Mapping[str, Any]) -> None:
    """Fields of `Parameters` that have been given."""
    own = parameters_of(settings)
    wanted, level = resolve(replace(own, **chosen)), chosen.get("level", own.level)
    if wanted.byte_config != resolve(own).byte_config:
        raise ParameterError(f"it was made at level {own.level}, and cannot go on at level {level}")
    for name in (name for name in chosen if name != "level"):
        if getattr(wanted, name) != (held := getattr(resolve(own), name)):
            raise ParameterError(f"its {name.replace('_', ' ')} is {held}, and cannot become {chosen[name]}")
