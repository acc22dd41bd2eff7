"""Runs the paper's experiments A and B on the exact model, prints their tables and draws their figures."""

from dataclasses import dataclass
from pathlib import Path
from typing import cast

import click
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ctcomp.paper import predictors
from ctcomp.settings.parameters import Parameters, resolve

Floats = NDArray[np.float64]

ALPHAS = (0.1, 0.01, 0.001)
COLOURS = ("#d55e00", "#0072b2", "#009e73")
DEPTH = 2
INTERVAL = 100
SETTLED = 20  # the last symbols of an interval, over which its settled redundancy is averaged
EARLY = slice(5, 25)  # the symbols that show how fast it decays

# The paper shows its trees only in a figure, so these are our own. Each maps a leaf, written from the
# latest symbol back, to the probability of a 1.
TREES = (
    {"0": 0.2, "1": 0.8},
    {"0": 0.9, "10": 0.1, "11": 0.6},
    {"00": 0.1, "01": 0.8, "10": 0.3, "11": 0.9},
)
LENGTH = INTERVAL * len(TREES)
TIMES = np.arange(1, LENGTH + 1)  # the paper counts from 1


@dataclass(frozen=True)
class Means:
    redundancy: Floats  # A: −log₂ p(x_t) less the entropy rate
    last_change: Floats  # B: argmax v(τ)
    total_error: float  # the standard error of the summed redundancy


def probabilities_of_one(tree: dict[str, float]) -> Floats:
    """By state: twice the latest symbol, plus the one before."""
    states = ("00", "01", "10", "11")
    return np.array([next(p for leaf, p in tree.items() if state.startswith(leaf)) for state in states])


def entropy_rate(tree: dict[str, float]) -> float:
    ones = probabilities_of_one(tree)
    moves = np.zeros((4, 4))
    for state, one in enumerate(ones):
        moves[state, [state // 2, 2 + state // 2]] = 1 - one, one
    stationary = np.linalg.matrix_power(moves, 1000)[0]
    return float(stationary @ -(ones * np.log2(ones) + (1 - ones) * np.log2(1 - ones)))


def draw_texts(trials: int, seed: int) -> NDArray[np.uint8]:
    random = np.random.default_rng(seed)
    texts = np.empty((trials, LENGTH), np.uint8)
    states = np.zeros(trials, int)
    for t in range(LENGTH):
        texts[:, t] = random.random(trials) < probabilities_of_one(TREES[t // INTERVAL])[states]
        states = 2 * texts[:, t] + states // 2
    return texts


def measure(texts: NDArray[np.uint8], alpha: float) -> Means:
    settings = resolve(Parameters(model="exact", depth=DEPTH, alpha=alpha, g=0.5, beta=0.5))
    bits, modes = np.empty(texts.shape), np.empty(texts.shape)
    for trial, text in enumerate(texts):
        (trace,) = predictors.trace(text, 2, settings)
        bits[trial], modes[trial] = -np.log2(trace.p), trace.mode + 1
    rates = np.repeat([entropy_rate(tree) for tree in TREES], INTERVAL)
    error = float(bits.sum(axis=1).std() / np.sqrt(len(texts)))
    return Means(bits.mean(axis=0) - rates, modes.mean(axis=0), error)


def print_tables(results: dict[float, Means]) -> None:
    def by_interval(values: Floats, part: slice, digits: int) -> str:
        means = values.reshape(-1, INTERVAL)[:, part].mean(axis=1)
        return " / ".join(f"{mean:.{digits}f}" for mean in means)

    print("Entropy rates:", ", ".join(f"{entropy_rate(tree):.3f}" for tree in TREES))
    print(f"\n| α | First symbol | Symbols {EARLY.start + 1}–{EARLY.stop} | Last {SETTLED} | Total |")
    print("|---" * 5 + "|")
    for alpha, means in results.items():
        parts = (by_interval(means.redundancy, part, 3) for part in (slice(1), EARLY, slice(-SETTLED, None)))
        print(f"| {alpha} | {' | '.join(parts)} | {means.redundancy.sum():.1f} ± {means.total_error:.1f} |")
    print("\n| α | 25 symbols in | 50 symbols in | 100 symbols in |")
    print("|---" * 4 + "|")
    for alpha, means in results.items():
        parts = (by_interval(means.last_change, slice(stop - 1, stop), 0) for stop in (25, 50, 100))
        print(f"| {alpha} | {' | '.join(parts)} |")


def draw_curves(curves: list[Floats], title: str, label: str) -> Axes:
    axes = Figure(figsize=(7, 3.6), layout="constrained").subplots()
    for alpha, colour, curve in zip(ALPHAS, COLOURS, curves, strict=True):
        axes.plot(TIMES, curve, color=colour, linewidth=1.2, label=f"α = {alpha}")
    axes.set(title=title, xlabel="t", ylabel=label, xlim=(1, LENGTH))
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def draw_figures(results: dict[float, Means], folder: Path) -> None:
    a = draw_curves([means.redundancy for means in results.values()], "A: mean redundancy", "bits")
    a.set_ylim(bottom=0)
    b = draw_curves([means.last_change for means in results.values()], "B: mean of argmax v(τ)", "τ")
    b.plot(TIMES, (TIMES - 1) // INTERVAL * INTERVAL + 1, "k--", linewidth=0.8, label="true last change")
    b.plot(TIMES, TIMES, ":", color="grey", linewidth=0.8, label="t")
    folder.mkdir(parents=True, exist_ok=True)
    for axes, name in (a, "redundancy.png"), (b, "last-change.png"):
        axes.legend(frameon=False)
        cast(Figure, axes.figure).savefig(folder / name, dpi=100, metadata={"Software": None})


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--trials", default=10_000, type=click.IntRange(min=1))
@click.option("--seed", default=2021, type=click.IntRange(min=0))
@click.option("--figures", default=Path(__file__).parents[1] / "docs" / "figures", type=Path)
def main(trials: int, seed: int, figures: Path) -> None:
    texts = draw_texts(trials, seed)
    results = {alpha: measure(texts, alpha) for alpha in ALPHAS}
    print_tables(results)
    draw_figures(results, figures)


if __name__ == "__main__":
    main()
