"""Tables for the docs."""

from collections.abc import Iterable, Sequence
from typing import Any

Data = dict[str, Any]  # a part's results, as its JSON file holds them


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(headings) - 1)]
    return "\n".join("| " + " | ".join(map(escape, row)) + " |" for row in [headings, rule, *rows])


def escape(text: str) -> str:
    return text.replace("|", r"\|").replace("*", r"\*")


def megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f}"


def ratio(what: str, measured: float | None, against: float | None, limit: float | None, **more: Any) -> Data:
    """`at_least=True` turns the limit round, `aim` is a harder one, and `ours=True` is not for the docs."""
    return {"what": what, "measured": measured, "against": against, "limit": limit, **more}


def size_limit(what: str, size: int, most: int) -> Data:
    return ratio(what, size, most, 1, unit="bytes")


def ratio_table(ratios: Iterable[Data]) -> str:
    """For the docs, which have no limits."""
    return table(
        ["", "measured", "against", "ratio"], (_figures(row) for row in ratios if not row.get("ours"))
    )


def limit_table(ratios: Iterable[Data]) -> str:
    rows = ([*_figures(row), _verdict(row, row["limit"]), _verdict(row, row.get("aim"))] for row in ratios)
    return table(["", "measured", "against", "ratio", "limit", "aim"], rows)


def _figures(row: Data) -> list[str]:
    if not (row["measured"] and row["against"]):
        return [row["what"], "", "", "not measured"]
    unit = row.get("unit", "s")
    figures = [
        f"{row[key]:,.{0 if unit in ('bytes', 'pairs') else 2}f} {unit}" for key in ("measured", "against")
    ]
    return [row["what"], *figures, f"{row['measured'] / row['against']:.3f}"]


def _verdict(row: Data, limit: float | None) -> str:
    if limit is None or not (row["measured"] and row["against"]):
        return ""
    value = row["measured"] / row["against"]
    sign, holds = ("≥", value >= limit) if row.get("at_least") else ("≤", value <= limit)
    return f"{sign} {limit:.3g}: {'met' if holds else 'missed'}"
