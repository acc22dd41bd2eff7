"""The paper's Bayes code in plain NumPy: slow, and the oracle for the kernel.

Every array has a row for each possible last change point τ. The posteriors g and v are kept as
logarithms, since either can sink past the range of a double and rise again.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


class Node:
    """One context s, under every τ."""

    def __init__(self, count: int, g: float, beta: Floats) -> None:
        self.beta = beta
        self.counts = np.zeros((count, len(beta)))
        with np.errstate(divide="ignore"):
            self.log_odds = np.full(count, np.log(g) - np.log1p(-g))  # of g

    def estimate(self, t: int) -> Floats:
        """q_s(a) = (β(a|s) + N(a|s)) / Σ_i (β(i|s) + N(i|s))"""
        weights = self.beta + self.counts[: t + 1]
        q: Floats = weights / weights.sum(axis=1, keepdims=True)
        return q

    def weighted(self, t: int, child: Floats) -> Floats:
        """q̃_s(a) = (1 − g_s)·q_s(a) + g_s·q̃_child(a)"""
        log_odds = self.log_odds[: t + 1, None]
        g, not_g = np.exp(-np.logaddexp(0, -log_odds)), np.exp(-np.logaddexp(0, log_odds))
        q: Floats = not_g * self.estimate(t) + g * child
        return q

    def learn(self, t: int, x: int, child: Floats) -> None:
        """g_s ← g_s·q̃_child(x) / q̃_s(x), which multiplies its odds by q̃_child(x) / q_s(x); N(x|s) += 1"""
        self.log_odds[: t + 1] += np.log(child[:, x] / self.estimate(t)[:, x])
        self.counts[: t + 1, x] += 1


def context_path(past: Sequence[int], size: int, depth: int) -> list[int]:
    """The context's nodes from the root down, numbered as in the tables of g and β."""
    path = [0]
    for back in range(1, depth + 1):
        path.append(path[-1] * size + 1 + (past[-back] if back <= len(past) else 0))
    return path


def update_change_points(log_v: Floats, fits: Floats, p: float, alpha: float) -> Floats:
    """v(τ) ← (1 − α)·v(τ)·q̃_root(x | τ) / p(x), and v(t + 1) = α"""
    with np.errstate(divide="ignore"):
        return np.append(np.log1p(-alpha) + log_v + np.log(fits / p), np.log(alpha))


def predictions(
    symbols: ArrayLike, size: int, depth: int, alpha: float, g: ArrayLike, beta: ArrayLike
) -> Floats:
    """p(a) before each symbol: a row for each t, a column for each a. g and β may be tables."""
    text: list[int] = np.asarray(symbols).tolist()
    g, beta = np.asarray(g, float), np.asarray(beta, float)
    nodes: dict[int, Node] = {}
    log_v = np.zeros(1)
    p = np.empty((len(text), size))
    for t, x in enumerate(text):
        path = context_path(text[:t], size, depth)
        for s in set(path) - nodes.keys():
            g_s = 0 if s == path[depth] else g[s] if g.ndim else g.item()
            nodes[s] = Node(len(text), g_s, beta[s] if beta.ndim else np.full(size, beta))

        q = nodes[path[depth]].estimate(t)
        for s in reversed(path):
            child, q = q, nodes[s].weighted(t, q)
            nodes[s].learn(t, x, child)
        p[t] = np.exp(log_v) @ q
        log_v = update_change_points(log_v, q[:, x], p[t, x], alpha)
    return p


def code_length(
    symbols: ArrayLike, size: int, depth: int, alpha: float, g: ArrayLike, beta: ArrayLike
) -> float:
    """−Σ log₂ p(x_t), in bits."""
    p = predictions(symbols, size, depth, alpha, g, beta)
    return float(-np.log2(p[np.arange(len(p)), np.asarray(symbols, int)]).sum())
