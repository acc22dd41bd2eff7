"""What a caller may choose, and the complete settings that an archive's header holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, Literal, get_args

import numpy as np

from ctcomp.display import human_size
from ctcomp.errors import ParameterError
from ctcomp.settings.byte_config import BYTE_CONFIGS, ByteConfig
from ctcomp.settings.copy_costs import COPY_COSTS, CopyCosts
from ctcomp.settings.dna_config import DNA_CONFIGS, FRESH_DEPTH, DnaConfig
from ctcomp.settings.encoder_choices import ENCODER_CHOICES, EncoderChoices

Model = Literal["full", "pruned", "exact"]
MODELS: tuple[Model, ...] = get_args(Model)

PRESET_OF_LEVEL = dict(enumerate(["quick"] + ["fast"] * 3 + ["default"] * 4 + ["best"] * 2))
DEFAULT_LEVEL = 6
BLOCK_SIZES = {"quick": 4 << 20, "fast": 32 << 20, "default": 256 << 20, "best": 1 << 30}
SMALLEST_BLOCK, LARGEST_BLOCK = 256, 1 << 30
DEFAULT_WINDOW, LARGEST_WINDOW = 4 << 30, 16 << 30

FULL_PRIOR: dict[str, Any] = {"depth": FRESH_DEPTH, "alpha": 1 / 512, "g": 0.5, "beta": 2.0}
PAPER_PRIOR: dict[str, Any] = {"depth": 2, "alpha": 1e-4, "g": 0.5, "beta": 0.5}
DEFAULT_HYPOTHESES = 24

DEEPEST = {"full": 6, "pruned": 24, "exact": 24}
MOST_HYPOTHESES = 1 << 16
ALPHABET_SIZES = range(1, 257)
FULL_BETAS = (0.001, 1000)  # `full` counts in single precision


@dataclass(frozen=True)
class Settings:
    """Everything that decides an archive's bytes. The decoder replays the predictor from these."""

    model: Model
    depth: int
    alpha: float
    g: float | tuple[float, ...]
    beta: float | tuple[tuple[float, ...], ...]
    hypotheses: int  # 0 unless the model is `pruned`
    block_size: int
    dna_config: DnaConfig
    byte_config: ByteConfig
    window: int | None = None  # None where blocks share nothing
    copy_costs: CopyCosts = field(default=COPY_COSTS["default"], compare=False)  # not in the header
    choices: EncoderChoices = field(default=ENCODER_CHOICES["default"], compare=False)  # nor is this

    def __post_init__(self) -> None:
        _require_whole("depth", self.depth, 0, DEEPEST[self.model], f" for the {self.model} model")
        if not 0 <= self.alpha < 1:
            raise ParameterError(f"alpha must be at least 0 and below 1, not {self.alpha}")
        if self.model == "full" and (isinstance(self.g, tuple) or isinstance(self.beta, tuple)):
            raise ParameterError("g and beta may be tables only for the exact and pruned models")
        for g in self.g if isinstance(self.g, tuple) else [self.g]:
            if not 0 <= g <= 1:
                raise ParameterError(f"g must be from 0 to 1, not {g}")
        low, high = FULL_BETAS if self.model == "full" else (1e-9, 1e9)
        for row in self.beta if isinstance(self.beta, tuple) else [(self.beta,)]:
            for beta in row:
                if not low <= beta <= high:
                    raise ParameterError(f"beta must be from {low:g} to {high:g}, not {beta}")
        check_tables(self)
        if self.model == "pruned":
            _require_whole("hypotheses", self.hypotheses, 1, MOST_HYPOTHESES)
        elif self.hypotheses:
            raise ParameterError("hypotheses apply only to the pruned model")
        if not SMALLEST_BLOCK <= self.block_size <= LARGEST_BLOCK:
            sizes = f"{human_size(SMALLEST_BLOCK)} to {human_size(LARGEST_BLOCK)}"
            raise ParameterError(f"the block size must be from {sizes}, not {self.block_size} bytes")
        if self.window is not None and self.model != "full":
            raise ParameterError("a window needs the full model, since only that has long copies")
        if self.window is not None and not 0 <= self.window <= LARGEST_WINDOW:
            raise ParameterError(f"the window must be from 0 to {LARGEST_WINDOW:,} bases, not {self.window}")

    def for_full_model(self) -> "Settings":
        """The paper's g and β may be tables, which `full` cannot take. These are part of the format."""
        if self.model == "full":
            return self
        return replace(self, model="full", depth=2, alpha=1 / 512, g=0.5, beta=2.0, hypotheses=0)


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """How to compress. Whatever is left as None takes the default of the level and model.

    `depth`, `alpha`, `g` and `beta` are the paper's d, α, g_s and β(a|s). For `exact` and `pruned`,
    `g` may be a table with a value for each inner node, and `beta` one with a row for each node and a
    column for each symbol. Nodes are in breadth-first order (see docs/algorithm.md). `window` is how
    many bases of earlier blocks are kept for long copies. A value out of range raises ParameterError.
    """

    level: int = DEFAULT_LEVEL
    model: Model = "full"
    depth: int | None = None
    alpha: float | None = None
    g: float | Sequence[float] | None = None
    beta: float | Sequence[Sequence[float]] | None = None
    hypotheses: int | None = None
    block_size: int | None = None
    window: int | None = None

    def __post_init__(self) -> None:
        settings = resolve(self)
        for name in ("g", "beta"):  # as tuples, so that a table cannot change once it has been checked
            if getattr(self, name) is not None:
                object.__setattr__(self, name, getattr(settings, name))


def resolve(chosen: Parameters) -> Settings:
    if chosen.model not in MODELS:
        raise ParameterError(f"the model must be one of {', '.join(MODELS)}, not {chosen.model!r}")
    preset = PRESET_OF_LEVEL[_require_whole("level", chosen.level, 0, 9)]
    if preset == "quick" and chosen.model != "full":
        preset = "fast"
    values = {
        **(FULL_PRIOR if chosen.model == "full" else PAPER_PRIOR),
        "hypotheses": DEFAULT_HYPOTHESES if chosen.model == "pruned" else 0,
        "block_size": BLOCK_SIZES[preset],
        "window": DEFAULT_WINDOW if chosen.model == "full" else None,
    }
    values |= {name: getattr(chosen, name) for name in values if getattr(chosen, name) is not None}
    dna_config, choices = DNA_CONFIGS[preset], ENCODER_CHOICES[preset]
    if chosen.block_size is not None:
        choices = replace(choices, short_block=values["block_size"], long_block=values["block_size"])
    if chosen.depth is not None:  # the quicker presets have no fresh intervals until a depth asks for them
        dna_config = DNA_CONFIGS["fast"] if dna_config.groups else dna_config
        dna_config = replace(dna_config, stride=dna_config.stride or DNA_CONFIGS["default"].stride)
    return Settings(
        model=chosen.model,
        depth=_whole("depth", values["depth"]),
        alpha=_numbers("alpha", values["alpha"], dimensions=0),
        g=_numbers("g", values["g"], dimensions=1),
        beta=_numbers("beta", values["beta"], dimensions=2),
        hypotheses=_whole("hypotheses", values["hypotheses"]),
        block_size=_whole("the block size", values["block_size"]),
        dna_config=dna_config,
        byte_config=BYTE_CONFIGS[preset],
        window=None if values["window"] is None else _whole("the window", values["window"]),
        copy_costs=COPY_COSTS[preset],
        choices=choices,
    )


def check_tables(settings: Settings, alphabet_size: int | None = None) -> None:
    """Tables of g and β must fit the tree over the alphabet, or over some alphabet if none is given."""
    g, beta, depth, size = settings.g, settings.beta, settings.depth, alphabet_size
    if isinstance(beta, tuple):
        widths = {len(row) for row in beta}
        if len(widths) != 1 or not widths.issubset(ALPHABET_SIZES):
            raise ParameterError(f"beta's rows must have one length, from 1 to {ALPHABET_SIZES[-1]}")
        size = size or len(beta[0])
        if (len(beta), len(beta[0])) != (_nodes_above(depth + 1, size), size):
            raise ParameterError(
                f"at depth {depth} over {size} symbols, beta must have {_nodes_above(depth + 1, size)} rows "
                f"(one for each node) of {size} values, not {len(beta)} of {len(beta[0])}"
            )
    if not isinstance(g, tuple):
        return
    if size and len(g) != _nodes_above(depth, size):
        raise ParameterError(
            f"at depth {depth} over {size} symbols, g must have {_nodes_above(depth, size)} values "
            f"(one for each inner node), not {len(g)}"
        )
    if not size and all(len(g) != _nodes_above(depth, candidate) for candidate in ALPHABET_SIZES):
        raise ParameterError(
            f"g must have a value for each inner node ({_nodes_above(depth, 4)} for DNA), "
            f"and no tree of depth {depth} has {len(g)}"
        )


def _nodes_above(depth: int, size: int) -> int:
    return sum(size**level for level in range(depth))


def _whole(name: str, value: object) -> int:
    if not isinstance(value, Integral):
        raise ParameterError(f"{name} must be a whole number, not {value!r}")
    return int(value)


def _require_whole(name: str, value: int, low: int, high: int, context: str = "") -> int:
    if not low <= _whole(name, value) <= high:
        raise ParameterError(f"{name} must be from {low} to {high}{context}, not {value}")
    return value


def _numbers(name: str, value: Any, dimensions: int) -> Any:
    """One float, or nested tuples of them with exactly that many dimensions."""
    if isinstance(value, Real):
        return float(value)
    try:
        table = np.array(value, float)
    except (TypeError, ValueError):
        table = None
    if table is None or not dimensions or table.ndim != dimensions:
        wanted = ["a number", "a number or a list of them", "a number or a table of equal rows"][dimensions]
        raise ParameterError(f"{name} must be {wanted}")
    return tuple(table.tolist()) if dimensions == 1 else tuple(map(tuple, table.tolist()))
