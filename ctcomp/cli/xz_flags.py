"""`ctcomp` with no command: xz's flags, for `tar -I` and existing scripts."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click

from ctcomp.cli import options
from ctcomp.cli.batch import Batch, with_listed
from ctcomp.cli.messages import complain
from ctcomp.cli.root import COMMANDS
from ctcomp.version import __version__

CHECKS = ["none", "crc32", "crc64", "sha256"]  # an archive has CRC-32 whichever is asked for
# What these allow or turn off, ctcomp does as it always does.
IDLE_FLAGS = "-e", "--extreme", "-Q", "--no-warn", "--no-adjust", "--no-sparse", "--no-sync", "--ignore-check"
IDLE_LIMITS = "--memlimit-compress", "--memlimit-mt-decompress"


@click.command()
@options.files
@click.option("-z", "--compress", "action", flag_value="compress", help="Compress, as is the default.")
@click.option("-d", "--decompress", "--uncompress", "action", flag_value="decompress", help="Decompress.")
@click.option("-t", "--test", "action", flag_value="test", help="Check archives.")
@click.option("-l", "--list", "action", flag_value="list", help="Describe archives.")
@click.option("--single-stream", "first_only", is_flag=True, help="Decode one archive, and ignore the rest.")
@click.option(*IDLE_FLAGS, is_flag=True, expose_value=False, hidden=True)
@click.option(*IDLE_LIMITS, type=options.MemoryLimit(), expose_value=False, hidden=True)
@click.option("-F", "--format", type=click.Choice(["auto"]), expose_value=False, hidden=True)
@click.help_option("-H", "--long-help", hidden=True)
@click.option("-C", "--check", type=click.Choice(CHECKS), expose_value=False, hidden=True)
@click.option("--files", "files_of_xz", multiple=True, hidden=True)
@click.option("--files0", multiple=True, hidden=True)
@click.version_option(__version__, "-V", "--version", message="ctcomp %(version)s", hidden=True)
@options.destination
@options.compression
@options.reference
@options.memory_limit
@options.threads
@options.scheduler
@options.verbosity
def xz_flags(action: str | None, files_of_xz: list[str], **given: Any) -> None:
    """Compress or restore each FILE. Unlike xz, this keeps the input unless --rm is given.

    \b
    Examples:
      ctcomp -9 genome.fa
      ctcomp -dc genome.fa.ctc | head
    """
    _refuse_stray_command(next(iter(given["files"]), "-"))
    given = with_listed(given | {"files_from": [*files_of_xz, *given["files_from"]]})
    if action in (None, "compress"):
        from ctcomp.cli.compress import compress_files  # each action pays only for its own imports

        return compress_files(**given)
    if given["append"]:
        raise click.UsageError("--append is for compressing, and goes with none of -d, -t and -l")
    # Options of compression are ignored, since `tar -I "ctcomp -9"` passes them with -d too.
    batch = Batch(**{field.name: given[field.name] for field in fields(Batch) if field.name in given})
    if action == "decompress":
        from ctcomp.cli.decompress import decompress_files

        if given["unpack"] and given["files"]:  # `tar -I` passes it too, but names no file
            batch.warn("-d ignores --unpack; `ctcomp decompress --unpack` writes the content of packed data")
        return decompress_files(batch)
    if batch.mates:
        raise click.UsageError("--mate is for compressing and decompressing; an archive holds all its files")
    if batch.output and not batch.quiet:
        complain(f"{batch.output}: is not written, as -t and -l make no file")
    from ctcomp.cli.info import describe_files
    from ctcomp.cli.test import check_files

    return check_files(batch) if action == "test" else describe_files(replace(batch, shows_progress=False))


def _refuse_stray_command(first: str) -> None:
    """Or `-v decompress x.ctc` and `decompres x.ctc` would compress x.ctc."""
    if first == "-" or "." in first or Path(first).exists():
        return
    if first in COMMANDS:
        raise click.UsageError(f"the command comes before its options: ctcomp {first} ...")
    from difflib import get_close_matches

    for meant in get_close_matches(first, [*COMMANDS, "--help"], n=1, cutoff=0.75):
        raise click.UsageError(f"{first} is neither a file nor a command; try ctcomp {meant}")
