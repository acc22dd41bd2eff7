"""gzip data that comes back bit for bit: what its recipes cost, in bytes and in time."""

import filecmp
import gzip
import shutil
from collections.abc import Iterator
from dataclasses import asdict, replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import click

import ctcomp
from benchmarks import peers, reads
from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, paragraphs, ratio, ratio_table, table
from ctcomp.bench.comparison import Comparison, Result
from ctcomp.bench.processes import Command
from ctcomp.bench.tools import CTCOMP, DEFAULT, QUICK, choose, xz_at

SAMPLES, READS = "gz", "airway"
CONTENT_MARK, CONTENT_NOTE = "†", "on the unpacked content: does not give the .gz back"
ON_CONTENT = [xz_at(6), *choose(["SPRING", "fqzcomp5"])]
OTHER_WRITERS = {"ISA-L": "isal.igzip", "zlib-ng": "zlib_ng.gzip_ng"}
USUAL_LEVELS = {"ISA-L": 2, "zlib-ng": 6}


def measure(harness: Harness) -> Data:
    data: Data = {"sizes": _sizes(harness), "files": {}, "ratios": []}
    if not harness.has(READS):
        return data
    run = harness.scratch.new_folder()
    for mate, file in enumerate(harness.specimen(READS).files, 1):
        shutil.copyfile(file, run / f"{READS}_{mate}.fastq")
    by_gzip = _there_and_back(harness, "gzip -6", run, ("gzip", "-n6r"), ("gzip", "-tr"))
    quick, default = (_as_folder(harness, run, tool.setting) for tool in (QUICK, DEFAULT))
    others = harness.side_by_side(READS, ON_CONTENT, reads.REPEATED_SECONDS)
    results = [quick, default, by_gzip, *(replace(one, tool=f"{one.tool} {CONTENT_MARK}") for one in others)]
    comparison = Comparison.of(harness.specimen(READS), results)
    data["files"][READS] = asdict(replace(comparison, file=f"{READS} as .fastq.gz", unpacked_from="gzip"))
    return data | {"ratios": list(_speed_up(harness, run, quick)) if harness.has_two_cores() else []}


def _as_folder(harness: Harness, run: Path, level: str, threads: int = 1) -> Result:
    click.echo(f"  {READS} as .fastq.gz: ctcomp {level} -T{threads}", err=True)
    copy = shutil.copytree(run, harness.scratch.new_folder() / "run")
    compress, decompress = ((*CTCOMP, way, "-r", "--rm", f"-T{threads}") for way in WAYS)
    result = _there_and_back(harness, f"ctcomp {level}", copy, (*compress, level), decompress)
    names = sorted(path.name for path in run.iterdir())
    if filecmp.cmpfiles(run, copy, names, shallow=False)[0] != names:
        raise click.ClickException(f"{READS}: the .gz files came back changed")
    shutil.rmtree(copy)
    return result


def _there_and_back(
    harness: Harness, tool: str, folder: Path, compress: tuple[str, ...], decompress: tuple[str, ...]
) -> Result:
    """The first command replaces the folder's files by their archives."""
    there = harness.scratch.run(Command((*compress, folder.name)), folder.parent)
    size = sum(path.stat().st_size for path in folder.iterdir())
    back = harness.scratch.run(Command((*decompress, folder.name)), folder.parent)
    return Result(
        tool,
        "ok",
        archive_bytes=size,
        bits_per_unit=8 * size / harness.specimen(READS).size,
        compress_seconds=there.seconds,
        decompress_seconds=back.seconds,
        compress_peak_bytes=there.peak_bytes,
        decompress_peak_bytes=back.peak_bytes,
    )


def _speed_up(harness: Harness, run: Path, quick: Result) -> Iterator[Data]:
    one, two = asdict(quick), asdict(_as_folder(harness, run, QUICK.setting, threads=2))
    for way in WAYS:
        yield ratio(f"-0, to {way}: one thread against two", one[f"{way}_seconds"], two[f"{way}_seconds"])


def _sizes(harness: Harness) -> Data:
    folder = harness.folder(SAMPLES)
    files = {path.name: path.read_bytes() for path in sorted(folder.iterdir())} if folder else {}
    for writer, module in OTHER_WRITERS.items():
        if harness.has(READS) and find_spec(module.partition(".")[0]):
            text = harness.specimen(READS).files[0].read_bytes()
            files[f"{READS}_1, by {writer}"] = import_module(module).compress(text, USUAL_LEVELS[writer])
        else:
            harness.skipped.add(f"what {writer} writes")
    return {
        name: [len(packed), *(len(ctcomp.compress(data)) for data in (packed, gzip.decompress(packed)))]
        for name, packed in files.items()
    }


def report(data: Data) -> str:
    rows = [[name, *(f"{size:,}" for size in sizes)] for name, sizes in data["sizes"].items()]
    return paragraphs(
        *(
            f"{peers.section(one)}\n\n{CONTENT_MARK} {CONTENT_NOTE}"
            for one in peers.comparisons(data).values()
        ),
        ratio_table(data["ratios"]),
        table(["bytes, by writer", ".gz", "its archive", "its content's"], rows) if rows else "",
    )
