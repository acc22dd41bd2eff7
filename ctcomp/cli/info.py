"""`ctcomp info`."""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace

import click

from ctcomp.access.members import members
from ctcomp.access.record_list import records
from ctcomp.access.records import identifier
from ctcomp.access.summary import Summary, summarise
from ctcomp.api.archive_info import ArchiveInfo
from ctcomp.cli import options
from ctcomp.cli.batch import Batch
from ctcomp.cli.files import Input
from ctcomp.cli.messages import Failure
from ctcomp.container.archive_header import PARITY_UNIT
from ctcomp.dedup.reference import describe
from ctcomp.display import human_size, printable
from ctcomp.errors import DamagedError
from ctcomp.pipeline.decoding import Decoding
from ctcomp.progress import Progress

Row = dict[str, str | int]


@click.command()
@options.files
@options.as_json
@click.option("--records", "list_records", is_flag=True, help="List each record's name and length.")
@click.option("--members", "list_members", is_flag=True, help="List the name and size of each file in a tar.")
@options.reference
def info(files: list[str], references: list[str], **listing: bool) -> None:
    """Describe each FILE without decoding it.

    With both --records and --members, each record is listed with its member.

    \b
    Examples:
      ctcomp info genome.fa.ctc
      ctcomp info --records genome.fa.ctc
      ctcomp info --members strains.tar.ctc
      ctcomp info --json *.ctc
    """
    describe_files(Batch(files=files, shows_progress=False, references=references), **listing)


def describe_files(
    batch: Batch, as_json: bool = False, list_records: bool = False, list_members: bool = False
) -> None:
    with batch.start() as shared:

        def show(source: Input, _progress: Progress) -> None:
            """What is sound is shown before any damage is reported."""
            batch.refuse_terminal(source)
            faults: list[DamagedError] = []
            decoding = replace(shared, on_damage=faults.append)

            def summary() -> Summary:
                made = summarise(source.file, batch.first_only)
                faults.extend(filter(None, [made.damage]))
                return made

            lists = {"members": _members(source, decoding)} if list_members else {}
            lists |= {"records": _records(source, decoding, list_members)} if list_records else {}
            try:
                if as_json:
                    listed = {key: _read_whole(source, key, rows) for key, rows in lists.items()}
                    print(
                        json.dumps(
                            {"file": printable(source.name), **asdict(ArchiveInfo.of(summary())), **listed}
                        )
                    )
                elif lists:
                    for row in lists["records" if list_records else "members"]:
                        print("\t".join(map(str, row.values())))
                else:
                    print(_table(source.name, summary()))
            except DamagedError as error:  # it may only follow from an earlier one
                faults.append(error)
            if faults:
                raise faults[0]

        batch.run(show, shared.workers)


def _members(source: Input, decoding: Decoding) -> Iterator[Row]:
    for stored in members(source.file, decoding):
        yield {"name": printable(stored.member.name), "size": stored.member.size}


def _records(source: Input, decoding: Decoding, with_members: bool) -> Iterator[Row]:
    for record in records(source.file, decoding):
        row: Row = {"name": printable(identifier(record.name)), "length": record.length}
        yield (
            row | {"member": printable(record.member.name if record.member else "")} if with_members else row
        )


def _read_whole(source: Input, option: str, rows: Iterator[Row]) -> list[Row]:
    """Leaves the file at its start again."""
    if not source.file.seekable():
        raise Failure(f"{source.name}: --{option} with --json needs a file, not a pipe")
    listed = list(rows)
    source.file.seek(0)
    return listed


def _table(name: str, summary: Summary) -> str:
    settings, label, original = summary.header.settings, summary.header.reference, summary.original_bytes
    mates = summary.header.mates
    prior = {key: getattr(settings, key) for key in ["depth", "alpha", "g", "beta"]}
    prior |= {"hypotheses": settings.hypotheses} if settings.hypotheses else {}
    rate = f" ({8 * summary.archive_bytes / original:.3f} bits per byte)" if original else ""
    sets = f", in {(summary.reads or 0) // mates:,} sets of mates" if mates > 1 else ""
    rows = {
        "original": f"{original:,} bytes",
        "archive": f"{summary.archive_bytes:,} bytes{rate}, format version {summary.header.version}",
        "joined": summary.archives > 1 and f"{summary.archives} archives; the model is the first one's",
        "model": settings.model,
        **{key: "a table" if isinstance(value, tuple) else str(value) for key, value in prior.items()},
        "parity": summary.header.parity and f"{100 * summary.header.parity / PARITY_UNIT:g}%",
        "reference": label and describe(label),
        "blocks": f"{summary.blocks}, of up to {human_size(settings.block_size)}",
        "window": settings.window is not None and f"{settings.window:,} bases",
        "content": ", ".join(summary.formats)
        + {1: "", 2: ", a pair of files"}.get(mates, f", {mates} mates"),
        "files": ", ".join(printable(file.name) for file in summary.header.files),
        "reads" if "fasta" not in summary.formats else "records": summary.reads
        and f"{summary.reads:,}{sets}",
        "residues" if "protein" in summary.stream_bytes else "bases": summary.bases and f"{summary.bases:,}",
        "streams": ", ".join(f"{stream} {size:,}" for stream, size in summary.stream_bytes.most_common()),
        "memory": f"{human_size(summary.memory_bytes)} to decode on one thread",
        "slow": summary.excess,
    }
    return "\n".join([printable(name), *(f"  {key:<11}{value}" for key, value in rows.items() if value)])
