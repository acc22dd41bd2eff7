"""`ctcomp bench` on two genomes: the headline table and the plot."""

from dataclasses import asdict

from benchmarks.markdown import Data, escape, table
from benchmarks.session import Session
from ctcomp.analysis import comparison_table
from ctcomp.analysis.comparison import Comparison, Result
from ctcomp.analysis.tools import TOOLS

# For each file, the peers that would take minutes on it.
SLOW = {"ecoli": [], "fly2R": ["zpaq -m5", "GeCo3 -l5"]}


def measure(session: Session) -> Data:
    data = {}
    for name, slow in SLOW.items():
        tools = [tool for tool in TOOLS if session.slow_peers or not (tool.on_request or tool.name in slow)]
        data[name] = asdict(Comparison.of(session.specimen(name), session.side_by_side(name, tools)))
    return data


def comparisons(data: Data) -> list[Comparison]:
    return [
        Comparison(**facts | {"results": [Result(**result) for result in facts["results"]]})
        for facts in data.values()
    ]


def report(data: Data) -> str:
    sections = []
    for comparison in comparisons(data):
        headings, *rows = comparison_table.rows(comparison)
        sections += [f"**{comparison_table.title(comparison)}**", table(headings, rows)]
        sections += map(escape, comparison_table.notes(comparison))
    return "\n\n".join(sections)


def headline(data: Data) -> str:
    """Each file's size and times, for the tools that ran on all the files."""
    found = comparisons(data)
    headings, cells = ["tool"], []
    for comparison in found:
        headings += [f"{comparison.file}, bytes", "s to compress", "s to decompress"]
        cells.append({row[0]: _brief(row) for row in comparison_table.rows(comparison)[1:]})
    tools = [tool for tool in cells[0] if all(tool in file for file in cells)]
    text = table(headings, ([tool, *(cell for file in cells for cell in file[tool])] for tool in tools))
    if any(tool.endswith(comparison_table.BARE_BASES_MARK) for tool in tools):
        text += "\n\n" + escape(f"{comparison_table.BARE_BASES_MARK} {comparison_table.BARE_BASES_NOTE}")
    return text


def _brief(row: list[str]) -> list[str]:
    _, size, _, compress, decompress, *_, verdict = row
    return [size if verdict == "ok" else f"{size} (round trip {verdict.lower()})", compress, decompress]
