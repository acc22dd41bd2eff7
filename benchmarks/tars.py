"""Many files in one archive, beside the same files joined."""

import re
from pathlib import Path

from benchmarks.harness import Harness
from benchmarks.markdown import Data, table
from ctcomp.bench.processes import Command
from ctcomp.bench.tools import CTCOMP, DEFAULT

COLLECTIONS, BY_RECORDS = ["salmonella10", "klebsiella37"], "sars2"


def measure(harness: Harness) -> Data:
    sizes: Data = {}
    for name in filter(harness.has, COLLECTIONS):
        specimen = harness.specimen(name)
        sizes[name] = {
            "members": len(specimen.files),
            "joined_bytes": harness.compress(specimen.path, DEFAULT)[0],
            "bytes": harness.round_trip(name, DEFAULT).archive_bytes,
        }
    if harness.has(BY_RECORDS):
        folder = _file_for_each_record(harness, BY_RECORDS)
        harness.scratch.run(Command((*CTCOMP, "--tar", "-o", "archive", folder.name)), folder.parent)
        sizes[BY_RECORDS] = {
            "members": len(list(folder.iterdir())),
            "joined_bytes": harness.round_trip(BY_RECORDS, DEFAULT).archive_bytes,
            "bytes": folder.with_name("archive").stat().st_size,
        }
    return {"sizes": sizes}


def _file_for_each_record(harness: Harness, name: str) -> Path:
    folder = harness.scratch.new_folder() / name
    folder.mkdir()
    for record in re.findall(rb">[^>]*", harness.specimen(name).path.read_bytes()):
        (folder / (record[1 : record.index(b"\n")].decode().replace("/", "_") + ".fa")).write_bytes(record)
    return folder


def report(data: Data) -> str:
    rows = (
        [name, *(f"{row[key]:,}" for key in ("members", "joined_bytes", "bytes"))]
        for name, row in data["sizes"].items()
    )
    headings = ["", "files", "bytes, joined", "bytes, as a tar"]
    return table(headings, rows)
