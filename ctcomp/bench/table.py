"""A comparison as rows of text."""

from ctcomp.bench.comparison import Comparison, Result
from ctcomp.display import printable

BARE_BASES_MARK = "*"
BARE_BASES_NOTE = "on the bare bases: upper-case ACGT only, without names, line ends, case or other letters"
JOINED_NOTE = "given the files joined into one"


def title(comparison: Comparison) -> str:
    unpacked = f" once unpacked from {comparison.unpacked_from}" if comparison.unpacked_from else ""
    bases = f", {comparison.units:,} bases" if comparison.unit == "base" else ""
    files = f"{comparison.files:,} files, " * (comparison.files > 1)
    return f"{printable(comparison.file)}: {files}{comparison.original_bytes:,} bytes{unpacked}{bases}"


def label(result: Result) -> str:
    return result.tool + f" {BARE_BASES_MARK}" * result.bare_bases


def rows(comparison: Comparison) -> list[list[str]]:
    """The headings, then each tool that was run."""
    headings = ["tool", "bytes", f"bits/{comparison.unit}", "compress s", "decompress s"]
    table = [[*headings, "compress MB", "decompress MB", "round trip"]]
    for result in comparison.results:
        if result.status not in ("missing", "unsuited"):
            figures = [
                _number(result.archive_bytes, ",.0f"),
                _number(result.bits_per_unit, ".4f"),
                _number(result.compress_seconds, ".2f"),
                _number(result.decompress_seconds, ".2f"),
                _number(result.compress_peak_bytes, ",.0f", 1e6),
                _number(result.decompress_peak_bytes, ",.0f", 1e6),
            ]
            table.append([label(result), *figures, "ok" if result.status == "ok" else result.status.upper()])
    return table


def notes(comparison: Comparison) -> list[str]:
    results = comparison.results
    lines = [f"{BARE_BASES_MARK} {BARE_BASES_NOTE}"] if any(result.bare_bases for result in results) else []
    if joined := [result.tool for result in results if result.joined]:
        lines.append(f"{JOINED_NOTE}: {', '.join(joined)}")
    return lines + [f"{r.tool}: {r.status}: {printable(r.detail)}" for r in results if r.status != "ok"]


def as_text(comparison: Comparison) -> str:
    table = rows(comparison)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in table]
    return "\n  ".join([title(comparison), *lines, *notes(comparison)])


def _number(value: float | None, style: str, unit: float = 1) -> str:
    return "-" if value is None else format(value / unit, style)
