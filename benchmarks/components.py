"""What each part of the `full` model gains, found by switching it off in the default preset."""

import tarfile
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial
from io import BytesIO

from benchmarks.harness import Harness
from benchmarks.markdown import Data, table
from corpora.manifest import CALGARY
from ctcomp.container.wire import Source
from ctcomp.jobs.workers import Threads
from ctcomp.pipeline.stored_blocks import StoredBlock, scan
from ctcomp.pipeline.writer import Encoding, Writer
from ctcomp.settings.parameters import Parameters, Settings, resolve
from ctcomp.streams import StreamId
from ctcomp.transforms.base import Piece

GENOMES = ["ecoli", "pfal", "fly2R", "humanX"]
MOST_BASES = 8_000_000
AT_ONCE = 2
DEFAULT = replace(resolve(Parameters()), window=None)  # the model alone, with no long copies
EVERYTHING = "everything"

# Each row names the fields of the DNA config that it sets to 0.
BUILDING_UP = {
    "plain CTW (the deep tree)": {"stride", "recurring_orders", "banks", "mixing", "hidden"},
    "+ fresh intervals": {"recurring_orders", "banks", "mixing", "hidden"},
    "+ recurring intervals": {"banks", "mixing", "hidden"},
    "+ copy intervals": {"mixing", "hidden"},
    "+ a linear mixer": {"hidden"},
    "+ its hidden layer": set(),
}
LEAVING_OUT = {
    EVERYTHING: set(),
    "no fresh intervals": {"stride"},
    "no recurring intervals": {"recurring_orders"},
    "no copy intervals": {"banks"},
    "no deep tree": {"deep_orders"},
}

# What long copies do is seen on relatives. Of each, this many bytes are taken.
RELATIVES, MOST_BYTES = ["ecoli", "staph4", "salmonella10", "sars2"], 50_000_000
WHOLE = resolve(Parameters())
COPIED = "bases that long copies cover"


def measure(harness: Harness) -> Data:
    rows = {row: without(off) for row, off in (BUILDING_UP | LEAVING_OUT).items()}
    distinct = list(dict.fromkeys(rows.values()))
    bits = {}
    with ThreadPoolExecutor(AT_ONCE) as pool:
        for name in GENOMES:
            with harness.specimen(name).bases_path.open("rb") as file:
                bases = file.read(MOST_BASES)
            sizes = list(pool.map(partial(archive_size, b">bases\n" + bases), distinct))
            bits[name] = {row: 8 * sizes[distinct.index(rows[row])] / len(bases) for row in rows}
        data: Data = {"bits_per_base": bits}
        data["relatives"] = {name: _copies(harness, name, pool) for name in filter(harness.has, RELATIVES)}
        if harness.has_calgary():
            tar, plain = (
                _calgary_tar(harness),
                replace(DEFAULT, byte_config=replace(DEFAULT.byte_config, fresh_decisions=0)),
            )
            fresh, no_fresh = pool.map(partial(archive_size, tar), [DEFAULT, plain])
            data["tar"] = {"original_bytes": len(tar), "fresh": fresh, "no_fresh": no_fresh}
    return data


def _copies(harness: Harness, name: str, pool: ThreadPoolExecutor) -> Data:
    with harness.specimen(name).path.open("rb") as file:
        text = file.read(MOST_BYTES)
    rows = {
        EVERYTHING: WHOLE,
        "no fresh intervals": without({"stride"}, WHOLE),
        "no long copies": DEFAULT,
        "no long copies and no copy intervals": without({"banks"}),
    }
    archives = dict(zip(rows, pool.map(partial(archive_of, text), rows.values()), strict=True))
    novel, bases = (_modelled_bases(archives[row]) for row in (EVERYTHING, "no long copies"))
    return {COPIED: 1 - novel / bases, "bytes": {row: len(archive) for row, archive in archives.items()}}


def _modelled_bases(archive: bytes) -> int:
    blocks = (item for item in scan(Source(archive)) if isinstance(item, StoredBlock))
    return sum(block.header.counts.get(StreamId.BASES, 0) for block in blocks)


def without(off: Collection[str], settings: Settings = DEFAULT) -> Settings:
    return replace(settings, dna_config=replace(settings.dna_config, **dict.fromkeys(off, 0)))


def archive_size(content: bytes, settings: Settings) -> int:
    return len(archive_of(content, settings))


def archive_of(content: bytes, settings: Settings) -> bytes:
    archive = BytesIO()
    with closing(Threads(1)) as workers:
        writer = Writer(archive.write, Encoding(settings, workers))
        writer.write(Piece(memoryview(content)))
        writer.finish()
    return archive.getvalue()


def _calgary_tar(harness: Harness) -> bytes:
    """With no times or owners, so that it is the same everywhere."""
    whole = BytesIO()
    with tarfile.open(fileobj=whole, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        for name in CALGARY:
            content, member = (harness.corpus / name).read_bytes(), tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, BytesIO(content))
    return whole.getvalue()


def report(data: Data) -> str:
    bits = data["bits_per_base"]
    sections = [
        table([title, *bits], ([row, *(f"{genome[row]:.4f}" for genome in bits.values())] for row in rows))
        for title, rows in [("one part after another", BUILDING_UP), ("one part left out", LEAVING_OUT)]
    ]
    if relatives := data.get("relatives"):
        sizes = [one["bytes"] for one in relatives.values()]
        rows = [[COPIED, *(f"{one[COPIED]:.1%}" for one in relatives.values())]]
        rows += [[f"bytes with {row}", *(f"{size[row]:,}" for size in sizes)] for row in sizes[0]]
        sections.append(table(["whole archives, of up to 50 MB", *relatives], rows))
    if tar := data.get("tar"):
        rows = [
            [row, f"{tar[key]:,}", f"{8 * tar[key] / tar['original_bytes']:.4f}"]
            for row, key in [(EVERYTHING, "fresh"), ("no fresh intervals", "no_fresh")]
        ]
        sections.append(table(["the byte model, on a tar of the Calgary files", "bytes", "bits/byte"], rows))
    return "\n\n".join(sections)
