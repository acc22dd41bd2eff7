"""Pairs of short reads beside gzip, and long reads beside CoLoRd."""

import filecmp
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from statistics import median

import click
import numpy as np

from benchmarks.markdown import Data, megabytes, ratio, ratio_table, table
from benchmarks.relatives import WAYS, changed
from benchmarks.rig import REPEATS, Rig
from benchmarks.sizes import TARGETS
from ctcomp.bench.processes import Command
from ctcomp.bench.tools import CTCOMP, PRESETS, ctcomp_with
from ctcomp.formats.records import read_records, residues_of
from ctcomp.jobs.machine import usable_cores

_, DEFAULT, _ = PRESETS
PAIRS, LONG = ["hiv", "airway"], "pacbio"
SIDE_BY_SIDE = ["-0", "-6", "-6 -T2"]
OF_GZIP = {"-0": (0.7, None), "-6": (1.5, 1)}  # the limit and the aim
ON_TWO_THREADS, MOST_MEGABYTES = "airway", 600
COVERAGE, READ_LENGTH, ERROR_RATE, SMALL_WINDOW = 30, 150, 0.005, "16M"


def measure(rig: Rig) -> Data:
    files: Data = {}
    ratios: list[Data] = []
    for name in PAIRS:
        if all(rig.has_given(f"{name}_{mate}") for mate in (1, 2)):
            files[name], gzip = _pair(rig, [rig.specimen(f"{name}_{mate}").path for mate in (1, 2)])
            ratios += _beside_gzip(name, files[name], gzip)
    if rig.has_given(LONG):
        files[LONG] = {"-6": asdict(rig.round_trip(LONG, DEFAULT))}
        for way, seconds in zip(WAYS, _colord_seconds(rig), strict=True):
            ratios.append(
                ratio(f"{LONG}: against CoLoRd, to {way}", files[LONG]["-6"][f"{way}_seconds"], seconds, 1.5)
            )
    return {"files": files, "ratios": [*ratios, _small_window(rig)]}


def _pair(rig: Rig, mates: Sequence[Path]) -> tuple[Data, float]:
    """The results at each setting, and gzip's seconds."""
    runs: dict[str, list[Data]] = {}
    gzip = []
    for _ in range(REPEATS):
        gzip.append(rig.output("gzip", "-6", "-c", *map(str, mates))[1].seconds)
        for setting in SIDE_BY_SIDE[: 2 + (usable_cores() > 1)]:
            runs.setdefault(setting, []).append(_round_trip(rig, mates, setting))
    runs |= {setting: [_round_trip(rig, mates, setting)] for setting in ("-1", "-9")}
    medians = {
        setting: {key: median(run[key] for run in some) for key in some[0]} for setting, some in runs.items()
    }
    return dict(sorted(medians.items())), median(gzip)


def _round_trip(rig: Rig, mates: Sequence[Path], setting: str) -> Data:
    click.echo(f"  a pair: ctcomp {setting}", err=True)
    folder, start = rig.scratch.new_folder(), (*CTCOMP, "-T1", *setting.split())
    lines = [str(mates[0]), "--mate", str(mates[1]), "-o", "pair"], ["-d", "pair", "-o", "1", "--mate", "2"]
    result: Data = {}
    for way, words in zip(WAYS, lines, strict=True):
        usage = rig.scratch.run(Command((*start, *words)), folder)
        result |= {f"{way}_seconds": usage.seconds, f"{way}_peak_bytes": usage.peak_bytes}
    if not all(
        filecmp.cmp(mate, folder / name, shallow=False) for mate, name in zip(mates, "12", strict=True)
    ):
        raise click.ClickException(f"ctcomp {setting}: a pair came back as other bytes")
    result["archive_bytes"] = (folder / "pair").stat().st_size
    shutil.rmtree(folder)
    return result


def _beside_gzip(name: str, ours: Data, gzip: float) -> Iterator[Data]:
    for way in WAYS:
        time = f"{way}_seconds"
        for setting, (limit, aim) in OF_GZIP.items():
            what = f"{name} at {setting}, to {way}: against gzip -6 compressing"
            yield ratio(what, ours[setting][time], gzip, limit, aim=aim)
        if name == ON_TWO_THREADS and "-6 -T2" in ours:
            what = f"{name}, to {way}: one thread against two"
            yield ratio(what, ours["-6"][time], ours["-6 -T2"][time], 1.7, at_least=True)
    if name == ON_TWO_THREADS:
        peak = max(ours["-6"][f"{way}_peak_bytes"] for way in WAYS)
        yield ratio(f"{name}: peak memory", peak / 1e6, MOST_MEGABYTES, 1, unit="MB")


def _colord_seconds(rig: Rig) -> list[float | None]:
    if not shutil.which("colord"):
        return [None, None]
    folder = rig.scratch.new_folder()
    shutil.copyfile(rig.specimen(LONG).path, folder / "in.fastq")
    # It starts threads of its own whatever it is told, so it is held to one core.
    lines = "compress-pbraw -q org -t 1 in.fastq archive", "decompress archive out.fastq"
    return [
        rig.scratch.run(Command(("taskset", "-c", "0", "colord", *line.split())), folder).seconds
        for line in lines
    ]


def made_up_reads(genome: bytes, count: int) -> bytes:
    """From both strands, with errors. Names and qualities are all alike, so the bases decide the size."""
    chance = np.random.default_rng(0)
    strands = np.frombuffer(genome + genome.translate(bytes.maketrans(b"ACGT", b"TGCA"))[::-1], np.uint8)
    reads = np.lib.stride_tricks.sliding_window_view(strands, READ_LENGTH)
    bases = changed(reads[chance.integers(len(reads), size=count)].ravel(), ERROR_RATE, chance)
    before, after = (
        np.tile(np.frombuffer(text, np.uint8), (count, 1))
        for text in (b"@read\n", b"\n+\n" + b"I" * READ_LENGTH + b"\n")
    )
    return np.hstack([before, bases.reshape(count, -1), after]).tobytes()


def _small_window(rig: Rig) -> Data:
    genome = residues_of(read_records(rig.specimen("ecoli").path.read_bytes())[0]).tobytes()
    name = f"{COVERAGE}× of made-up reads of ecoli"
    rig.add(name, made_up_reads(genome, int(rig.scale * COVERAGE * len(genome)) // READ_LENGTH))
    small, whole = (
        rig.compress(rig.specimen(name).path, tool)[0]
        for tool in (ctcomp_with("-6", "--window", SMALL_WINDOW), DEFAULT)
    )
    return ratio(
        f"{name}: --window {SMALL_WINDOW} against the default", small / 1e6, whole / 1e6, 1.15, unit="MB"
    )


def report(data: Data) -> str:
    rows = (
        [
            f"{name}, {setting}",
            f"{row['archive_bytes']:,}",
            f"{target:,}" if (target := TARGETS["archive_bytes"][name].get(setting)) else "",
            *(f"{row[f'{way}_seconds']:.1f}" for way in WAYS),
            " / ".join(megabytes(row[f"{way}_peak_bytes"]) for way in WAYS),
        ]
        for name, settings in data["files"].items()
        for setting, row in settings.items()
    )
    headings = ["", "bytes", "target", "s to compress", "s to decompress", "peak MB"]
    return f"{table(headings, rows)}\n\n{ratio_table(data['ratios'])}"
