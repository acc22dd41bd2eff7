"""The quick level beside gzip, xz and MBGC."""

import shutil
from collections.abc import Iterator
from dataclasses import asdict
from statistics import median

from benchmarks.markdown import Data, ratio, ratio_table, table
from benchmarks.rig import Rig
from benchmarks.sizes import TARGETS
from ctcomp.bench.processes import Command
from ctcomp.bench.tools import CTCOMP, ORIGINAL, as_filter, choose, ctcomp_with
from ctcomp.formats.records import identifier

QUICK = ctcomp_with("-0")
GENOMES = ["hpylori", "ecoli", "staph4", "pfal", "fly2R", "humanX"]
COLLECTIONS = ["salmonella10", "klebsiella37", "sars2"]
BESIDE_GZIP, BESIDE_XZ = {"fly2R", "humanX", "klebsiella37"}, {"humanX", "klebsiella37"}
BESIDE_MBGC = "klebsiella37"
# Only its decoding is timed, so it may compress on every core.
XZ = as_filter("xz", "-6", ("xz", "-T1"), ["-6", "-T0"])
REPEATED_SECONDS = 15
REGIONS, REGION_LENGTH, REGION_STEP = 9, 1000, 10_000


def measure(rig: Rig) -> Data:
    files: Data = {}
    ratios: list[Data] = []
    for name in GENOMES + [name for name in COLLECTIONS if rig.has_given(name)]:
        files[name] = ours = asdict(rig.side_by_side(name, [QUICK], REPEATED_SECONDS)[0])
        ratios += _beside_peers(rig, name, ours)
    return {"files": files, "ratios": [*ratios, *_extract(rig)]}


def _beside_peers(rig: Rig, name: str, ours: Data) -> Iterator[Data]:
    if name in BESIDE_GZIP:
        gzip = rig.round_trip(name, choose(["gzip"])[0])
        yield ratio(f"{name}: against gzip -6", ours["compress_seconds"], gzip.compress_seconds, 0.35)
    if name in BESIDE_XZ:
        decoding = ours["decompress_seconds"]
        yield ratio(
            f"{name}: decoding against xz -6's", decoding, rig.round_trip(name, XZ).decompress_seconds, 1
        )
        yield ratio(f"{name}: decoding against gzip's", decoding, gzip.decompress_seconds, None, aim=1)
    if name == BESIDE_MBGC:
        for way, seconds in zip(["compress", "decompress"], _mbgc_seconds(rig, name), strict=True):
            yield ratio(f"{name}: against MBGC -m3, to {way}", ours[f"{way}_seconds"], seconds, 0.6)


def _mbgc_seconds(rig: Rig, name: str) -> list[float | None]:
    if not shutil.which("mbgc"):
        return [None, None]
    folder = rig.scratch.new_folder()
    shutil.copyfile(rig.specimen(name).path, folder / ORIGINAL)
    # Without -L, which drops the line ends, it refuses a file whose lines have several widths.
    lines = f"mbgc c -m3 -L -t1 -i {ORIGINAL} archive", "mbgc d -t1 archive out"
    return [rig.scratch.run(Command(tuple(line.split())), folder).seconds for line in lines]


def _extract(rig: Rig) -> Iterator[Data]:
    """A region in a repeat leads back to many blocks, and any other to none, so several are timed."""
    genome, archive = rig.specimen("humanX"), rig.archive("humanX", QUICK)
    with genome.path.open("rb") as file:
        name = identifier(file.readline()[1:]).decode()
    length = int(rig.output(*CTCOMP, "info", "--records", str(archive))[0].split()[1])
    extracting, starting = [], []
    for end in range(length, 0, -REGION_STEP)[:REGIONS]:
        region = f"{name}:{max(end - REGION_LENGTH, 0) + 1}-{end}"
        extracting.append(rig.output(*CTCOMP, "extract", "-T1", str(archive), region)[1].seconds)
        starting.append(rig.output(*CTCOMP, "-c", str(rig.specimen("lambda").path))[1].seconds)
    for word, choice in ("quickest", min), ("median", median), ("slowest", max):
        what = f"humanX: {REGION_LENGTH:,} bases from near its end, the {word}, against compressing lambda"
        yield ratio(what, choice(extracting), median(starting), 2)


def report(data: Data) -> str:
    rows = (
        [
            name,
            f"{row['archive_bytes']:,}",
            f"{TARGETS['archive_bytes'][name]['-0']:,}",
            *(f"{row[f'{way}_seconds']:.2f}" for way in ("compress", "decompress")),
        ]
        for name, row in data["files"].items()
    )
    headings = ["file", "bytes", "target", "s to compress", "s to decompress"]
    return f"{table(headings, rows)}\n\n{ratio_table(data['ratios'])}"
