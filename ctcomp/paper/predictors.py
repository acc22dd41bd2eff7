"""The `exact` and `pruned` models: their limits, and their predictors."""

from collections.abc import Iterator
from math import isqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctcomp.display import human_size
from ctcomp.errors import Advice, LimitError
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.simd import load_model
from ctcomp.settings.parameters import Settings, check_tables
from ctcomp.streams import Symbols

MOST_EXACT_WORK = 3 * 100_000**2  # N²·(d + 1)
MOST_PRUNED_WORK = 1 << 20  # K·(d + 1)·size, for each symbol
MOST_PRUNED_MEMORY = 4 << 30  # which also keeps nodes·size, the kernel's key for a node, within 32 bits
LONGEST_PRUNED = (1 << 31) - 1  # counts are 32-bit


class Trace(NamedTuple):
    """What the recursion holds after each symbol x_t of a batch."""

    p: NDArray[np.float64]  # p(x_t)
    last_change: NDArray[np.uint32]  # in the likeliest change pattern for the symbols up to x_t
    mode: NDArray[np.uint32]  # argmax v(τ) over τ ≤ t


def longest_exact(settings: Settings) -> int:
    """The most symbols that `exact` takes at this depth."""
    return isqrt(MOST_EXACT_WORK // (settings.depth + 1))


def check(count: int, alphabet_size: int, settings: Settings) -> None:
    """Refuse tables that do not suit the alphabet, and work past the limits. Allocates nothing."""
    check_tables(settings, alphabet_size)
    if _keeps_every_change_point(count, settings):
        if settings.model == "exact" and count > longest_exact(settings):
            raise LimitError(
                f"the exact model takes quadratic time, so at depth {settings.depth} its limit is "
                f"{longest_exact(settings):,} symbols, not {count:,}",
                advice=Advice.USE_PRUNED,
            )
        return
    if count > LONGEST_PRUNED:
        raise LimitError(f"the pruned model's limit is {LONGEST_PRUNED:,} symbols, not {count:,}")
    task = f"{settings.hypotheses:,} hypotheses at depth {settings.depth} over {alphabet_size} symbols"
    if (work := settings.hypotheses * (settings.depth + 1) * alphabet_size) > MOST_PRUNED_WORK:
        raise LimitError(
            f"{task} take {work:,} steps a symbol, and the limit is {MOST_PRUNED_WORK:,}",
            advice=Advice.LOWER_WORK,
        )
    if (needed := memory(count, alphabet_size, settings)) > MOST_PRUNED_MEMORY:
        raise LimitError(
            f"{task} may need {human_size(needed)}, and the limit is {human_size(MOST_PRUNED_MEMORY)}",
            advice=Advice.LOWER_WORK,
        )


def excess(count: int, alphabet_size: int, settings: Settings) -> str | None:
    """What `pruned` costs, if it has so many hypotheses that it is `exact`, and is past the limits of both.

    Such a stream is decoded, so `check` lets it pass; but none is written.
    """
    if settings.model != "pruned" or not longest_exact(settings) < count <= settings.hypotheses:
        return None
    if count * (settings.depth + 1) * alphabet_size <= MOST_PRUNED_WORK:
        return None
    work = count**2 * (settings.depth + 1)
    return (
        f"{settings.hypotheses:,} hypotheses at depth {settings.depth} on {count:,} symbols "
        f"take {work:.1e} steps, {work / MOST_EXACT_WORK:.1f} times the limit"
    )


def check_new(count: int, alphabet_size: int, settings: Settings) -> None:
    """As `check`, for work that no archive asks for."""
    check(count, alphabet_size, settings)
    if cost := excess(count, alphabet_size, settings):
        raise LimitError(cost, advice=Advice.LOWER_WORK)


def memory(count: int, alphabet_size: int, settings: Settings) -> int:
    """The bytes of table that `count` symbols touch, if they visit as many contexts as they can."""
    kernel, tree = load_model("paper"), (count, alphabet_size, settings.depth)
    if _keeps_every_change_point(count, settings):
        return int(sum(kernel.exact_tables(*tree).values()))
    return int(sum(kernel.pruned_tables(*tree, settings.hypotheses).values()))


def predictor(count: int, alphabet_size: int, settings: Settings) -> Predictor:
    """A predictor for `count` symbols from 0 to `alphabet_size` − 1."""
    check(count, alphabet_size, settings)
    g = np.array(settings.g, float, ndmin=1)
    beta = np.array(settings.beta, float, ndmin=2) * np.ones(alphabet_size)
    kernel, source = load_model("paper"), (count, alphabet_size, settings.depth, settings.alpha, g, beta)
    model: Predictor = (
        kernel.ExactPredictor(*source)
        if _keeps_every_change_point(count, settings)
        else kernel.PrunedPredictor(*source, settings.hypotheses)
    )
    return model


def trace(symbols: Symbols, alphabet_size: int, settings: Settings) -> Iterator[Trace]:
    """Run the model without a coder, a batch at a time."""
    model: Any = predictor(len(symbols), alphabet_size, settings)
    for _ in range(0, len(symbols), model.batch):
        yield Trace(*model.trace_batch(symbols))


def _keeps_every_change_point(count: int, settings: Settings) -> bool:
    """With K ≥ N nothing is pruned, and the exact kernel does the same sums in less memory."""
    return settings.model == "exact" or count <= settings.hypotheses
