"""gzip data that comes back bit for bit: what its recipes cost, in bytes and in time."""

import gzip
import shutil
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import ctcomp
from benchmarks.harness import WAYS, Harness
from benchmarks.markdown import Data, ratio, ratio_table, table
from ctcomp.bench.tools import CTCOMP

SAMPLES, READS, TIMED = "gz", "airway", ["hiv", "airway"]
OTHER_WRITERS = {"ISA-L": "isal.igzip", "zlib-ng": "zlib_ng.gzip_ng"}
USUAL_LEVELS = {"ISA-L": 2, "zlib-ng": 6}
OF_WRITER = {"compress": 2.5, "decompress": 1.5}


def measure(harness: Harness) -> Data:
    folder = harness.folder(SAMPLES)
    files = {path.name: path.read_bytes() for path in sorted(folder.iterdir())} if folder else {}
    for writer, module in OTHER_WRITERS.items():
        if harness.has(READS) and find_spec(module.partition(".")[0]):
            text = harness.specimen(READS).files[0].read_bytes()
            files[f"{READS}_1, by {writer}"] = import_module(module).compress(text, USUAL_LEVELS[writer])
        else:
            harness.skipped.add(f"what {writer} writes")
    sizes = {
        name: [len(packed), *(len(ctcomp.compress(data)) for data in (packed, gzip.decompress(packed)))]
        for name, packed in files.items()
    }
    return {"sizes": sizes, "ratios": list(_times(harness)) if all(map(harness.has, TIMED)) else []}


def _times(harness: Harness) -> Iterator[Data]:
    content = harness.scratch.new_folder() / "reads.fq"
    with content.open("wb") as file:
        for name in TIMED:
            with harness.specimen(name).path.open("rb") as part:
                shutil.copyfileobj(part, file)
    plain = harness.written(*CTCOMP, "-0c", content)
    for level in "-1", "-6":
        packed = harness.written("gzip", "-c", level, content)
        yield from _times_of(harness, f"gzip {level}", content, packed, plain)


def _times_of(harness: Harness, writer: str, content: Path, packed: Path, plain: Path) -> Iterator[Data]:
    archive, one, two = harness.written(*CTCOMP, "-0c", packed), (*CTCOMP, "-T1"), (*CTCOMP, "-T2")
    inputs = {"compress": ("-0c", content, packed), "decompress": ("-dc", plain, archive)}
    for way in WAYS:
        flags, without, with_recipes = inputs[way]
        deflating, bare, alone, shared = harness.in_turns(
            [*writer.split(), "-c", content],
            [*one, flags, without],
            [*one, flags, with_recipes],
            [*two, flags, with_recipes],
        )
        what = f"{writer}, to {way}"
        yield ratio(
            f"{what}: the time beyond its content's, against the writer's",
            alone - bare,
            deflating,
            OF_WRITER[way],
        )
        yield ratio(f"{what}: one thread against two", alone, shared, 1.7, at_least=True)
    unpacking, bare = harness.in_turns(
        [*CTCOMP, "decompress", "-T1", "-c", "--unpack", archive], [*one, "-dc", plain]
    )
    yield ratio(f"{writer}: decompress --unpack, against an archive of the content", unpacking, bare, 1.05)


def report(data: Data) -> str:
    rows = (
        [name, *(f"{size:,}" for size in sizes), f"{sizes[1] / sizes[2]:.4f}"]
        for name, sizes in data["sizes"].items()
    )
    headings = ["", ".gz", "its archive", "that of its content", "ratio"]
    return f"{table(headings, rows)}\n\n{ratio_table(data['ratios'])}"


def limits(data: Data) -> list[Data]:
    return list(data["ratios"])
