"""Tables for the docs."""

import re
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


def ratio(what: str, measured: float | None, against: float | None, unit: str = "s") -> Data:
    return {"what": what, "measured": measured, "against": against, "unit": unit}


def ratio_table(ratios: Iterable[Data]) -> str:
    """Ratios that differ only in ", to compress" and ", to decompress" share a row."""
    groups: dict[tuple[str, str], list[Data]] = {}
    for row in ratios:
        if row["measured"] is not None and row["against"]:
            groups.setdefault((re.sub(", to (de)?compress", "", row["what"]), row["unit"]), []).append(row)
    rows = [
        [f"{what if len(group) > 1 else group[0]['what']} ({unit})", *_figures(group, unit)]
        for (what, unit), group in groups.items()
    ]
    return table(["A against B", "A", "B", "A / B"], rows) if rows else ""


def _figures(group: Sequence[Data], unit: str) -> list[str]:
    digits = 2 if unit == "s" else 0
    sides = ["/".join(f"{row[key]:,.{digits}f}" for row in group) for key in ("measured", "against")]
    return [*sides, "/".join(f"{row['measured'] / row['against']:.2f}" for row in group)]


def paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))
