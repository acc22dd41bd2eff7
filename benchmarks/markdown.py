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
    """`at_least=True` turns the limit round, and `aim` is a harder one."""
    return {"what": what, "measured": measured, "against": against, "limit": limit, **more}


def ratio_table(ratios: Iterable[Data]) -> str:
    return table(["", "measured", "against", "ratio", "limit", "aim"], map(_ratio_row, ratios))


def _ratio_row(row: Data) -> list[str]:
    if not (row["measured"] and row["against"]):
        return [row["what"], "", "", "not measured", "", ""]
    value, unit = row["measured"] / row["against"], row.get("unit", "s")

    def verdict(limit: float | None) -> str:
        if limit is None:
            return ""
        sign, holds = ("≥", value >= limit) if row.get("at_least") else ("≤", value <= limit)
        return f"{sign} {limit:.3g}: {'met' if holds else 'missed'}"

    figures = [f"{row[key]:,.2f} {unit}" for key in ("measured", "against")]
    return [row["what"], *figures, f"{value:.3f}", verdict(row["limit"]), verdict(row.get("aim"))]
