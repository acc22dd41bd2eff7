"""Many files in one archive, beside the same files joined."""

import re
from collections.abc import Iterator
from pathlib import Path

import click

from benchmarks.harness import Harness
from benchmarks.markdown import Data, ratio, ratio_table, size_limit, table
from corpora.manifest import CALGARY
from ctcomp.bench.processes import Command, Usage
from ctcomp.bench.tool import Tool
from ctcomp.bench.tools import CTCOMP, DEFAULT

# What a tar may take beyond the joined files' archive: a share of that, and bytes for each member.
ALLOWED = {"salmonella10": (0.002, 60), "klebsiella37": (0.002, 60), "sars2": (0, 15)}
BY_RECORDS = "sars2"
UNLIKE = ["ecoli", "illumina"]


def measure(harness: Harness) -> Data:
    sizes: Data = {}
    ratios: list[Data] = []
    for name in filter(harness.has, ALLOWED):
        folder = _file_for_each_record(harness, name) if name == BY_RECORDS else harness.folder(name)
        if folder is None:
            continue
        joined_bytes, joined = harness.compress(harness.specimen(name).path, DEFAULT)
        archive, usage = _tar(harness, folder, DEFAULT)
        count = len(list(folder.iterdir()))
        sizes[name] = {
            "members": count,
            "joined_bytes": joined_bytes,
            "bytes": archive.stat().st_size,
        }
        if name == BY_RECORDS:
            ratios.append(ratio(f"{name}: as files against joined", usage.seconds, joined.seconds, 2))
            listing, starting = harness.in_turns(
                [*CTCOMP, "info", "--members", archive], [*CTCOMP, "-c", harness.specimen("lambda").path]
            )
            ratios.append(ratio(f"{name}: info --members against start-up (lambda)", listing, starting, 2))
    return {"sizes": sizes, "ratios": [*ratios, *_unlike(harness)]}


def _file_for_each_record(harness: Harness, name: str) -> Path:
    folder = harness.scratch.new_folder() / name
    folder.mkdir()
    for record in re.findall(rb">[^>]*", harness.specimen(name).path.read_bytes()):
        (folder / (record[1 : record.index(b"\n")].decode().replace("/", "_") + ".fa")).write_bytes(record)
    return folder


def _tar(harness: Harness, folder: Path, tool: Tool) -> tuple[Path, Usage]:
    click.echo(f"  {folder.name} as a tar: {tool.name}", err=True)
    place = harness.scratch.new_folder()
    (place / folder.name).symlink_to(folder)
    words = *CTCOMP, "-T1", tool.setting, "--tar", "--unpack", "-o", "archive", folder.name
    return place / "archive", harness.scratch.run(Command(words), place)


def _unlike(harness: Harness) -> Iterator[Data]:
    if not harness.has_calgary():
        return
    mixed, texts = harness.scratch.new_folder() / "mixed", harness.scratch.new_folder() / "calgary"
    for folder, names in (mixed, UNLIKE + CALGARY), (texts, CALGARY):
        folder.mkdir()
        for name in names:
            (folder / Path(name).name).symlink_to(harness.corpus / name)
    together, apart = (_tar(harness, folder, DEFAULT)[0].stat().st_size for folder in (mixed, texts))
    apart += sum(harness.compress(harness.specimen(name).path, DEFAULT)[0] for name in UNLIKE)
    what = "ecoli, illumina and Calgary: one tar against three archives"
    yield ratio(what, together / 1e6, apart / 1e6, 1.03, unit="MB")


def report(data: Data) -> str:
    rows = (
        [name, *(f"{row[key]:,}" for key in ("members", "joined_bytes", "bytes"))]
        for name, row in data["sizes"].items()
    )
    headings = ["", "files", "bytes, joined", "bytes, as a tar"]
    return f"{table(headings, rows)}\n\n{ratio_table(data['ratios'])}"


def limits(data: Data) -> Iterator[Data]:
    for name, row in data["sizes"].items():
        most = int((1 + ALLOWED[name][0]) * row["joined_bytes"]) + ALLOWED[name][1] * row["members"]
        yield size_limit(f"{name} as a tar", row["bytes"], most)
    yield from data["ratios"]
