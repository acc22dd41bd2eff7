"""Options that several commands share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from ctcomp.jobs.machine import usable_memory
from ctcomp.settings.parameters import DEFAULT_LEVEL, MODELS

Function = TypeVar("Function", bound=Callable[..., Any])


class Size(click.ParamType):  # type: ignore[type-arg, unused-ignore]  # generic only in newer clicks
    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        match = re.fullmatch(r"(\d{1,18}(?:\.\d+)?) ?(?:([KMGT])I?)?B?", str(value).upper())
        if not match:
            self.fail(f"{value!r} is not a size such as 65536, 512K, 16MiB or 1G", param, ctx)
        return int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " "))


class MemoryLimit(Size):
    """As xz writes it: a size, a share of the machine's memory, or max."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        if share := re.fullmatch(r"(100|[1-9]\d?)%", str(value)):
            return usable_memory() * int(share[1]) // 100
        return 0 if value == "max" else super().convert(value, param, ctx)


class Percent(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    name = "percent"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if not (match := re.fullmatch(r"(\d{1,3}(?:\.\d*)?|\.\d+) ?%?", str(value))):
            self.fail(f"{value!r} is not a share such as 2%", param, ctx)
        return float(match[1])


class OutputPath(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if str(value).endswith(("/", "/.")):  # a Path would drop that, and name a file
            self.fail(f"{value!r} names a folder, and a file is needed", param, ctx)
        return super().convert(value, param, ctx)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def apply(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def only_once(*names: str, **attributes: Any) -> Callable[[Function], Function]:
    """An option that names an input or an output. click would silently keep the last of several."""
    return click.option(*names, multiple=True, callback=_the_only, **attributes)


def _the_only(context: click.Context, option: click.Parameter, values: tuple[object, ...]) -> object:
    if len(set(values)) > 1:
        raise click.UsageError(f"{option.opts[-1]} can be given only once", context)
    return values[0] if values else None


# Whether a file can be read is found out file by file, so that the others are still done.
FILE = click.Path(readable=False, allow_dash=True)

files = click.argument("files", nargs=-1, type=FILE, metavar="[FILE]...")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each file.")
force = click.option("-f", "--force", is_flag=True, help="Overwrite files; use a terminal for an archive.")
recursive = click.option("-r", "--recursive", is_flag=True, help="Do the files in each folder and below it.")
quiet = click.option("-q", "--quiet", is_flag=True, help="Show no progress and no hints.")
verbosity = together(quiet, click.option("-v", "--verbose", is_flag=True, help="Report on each file."))
threads = click.option(
    "-T", "--threads", type=int, metavar="N", help="Threads.  [default: 0, one for each core]"
)
reference = click.option(
    "--ref",
    "references",
    type=FILE,
    multiple=True,
    metavar="FASTA",
    help="A related genome to copy from; repeatable to decode.",
)
memory_limit = click.option(
    "-M",
    "--memlimit",
    "--memory",
    "--memlimit-decompress",
    "memory_limit",
    type=MemoryLimit(),
    help="Decode within this much memory.",
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run the blocks on this Dask cluster.")

destination = together(
    click.option(
        "-c", "--stdout", "--to-stdout", "to_stdout", is_flag=True, help="Write to standard output."
    ),
    only_once("-o", "--output", type=OutputPath(readable=False, path_type=Path), help="Write to this file."),
    click.option(
        "--mate",
        "mates",
        type=FILE,
        multiple=True,
        help="A further file of a set of mates; up to seven times.",
    ),
    recursive,
    click.option("-S", "--suffix", default=".ctc", metavar=".SUF", help="Of archives.  [default: .ctc]"),
    click.option(
        "--files-from",
        type=FILE,
        multiple=True,
        metavar="LIST",
        help="Also the files in this list, one to a line.",
    ),
    force,
    click.option("-k", "--keep", is_flag=True, help="Keep the input, as is the default; overrides --rm."),
    click.option(
        "--rm", "remove", is_flag=True, help="Remove the input once the output is verified and on disk."
    ),
    click.option(
        "--verify/--no-verify",
        default=None,
        help="Check that the output holds the input.  [default: with --rm]",
    ),
)

_LEVELS = {
    0: ([], "The quick preset, for files that are read often."),
    1: (["--fast"], "The fast preset (-1 to -3)."),
    DEFAULT_LEVEL: ([], "The default preset (-4 to -7)."),
    9: (["--best"], "The smallest archives (-8, -9)."),
}
level = together(
    *(
        click.option(f"-{n}", *names, "level", flag_value=n, type=int, help=text, hidden=not text)
        for n in range(10)
        for names, text in [_LEVELS.get(n, ([], ""))]
    )
)

prior = together(
    click.option("--depth", type=int, metavar="D", help="d, the depth of an interval's tree."),
    click.option("--alpha", type=float, metavar="A", help="α, the probability of a change before a symbol."),
    click.option("--g", type=float, metavar="G", help="g_s, the probability that a node splits."),
    click.option("--beta", type=float, metavar="B", help="β, the Dirichlet prior of a leaf."),
    click.option("--hypotheses", type=int, metavar="K", help="The change points that `pruned` keeps."),
)

compression = together(
    level,
    click.option("--model", type=click.Choice(MODELS), help="[default: full]"),
    prior,
    click.option("--block-size", type=Size(), help="Input per block.  [default: by preset and content]"),
    click.option("--window", type=Size(), help="Bases of earlier blocks to copy from.  [default: 4G]"),
    click.option(
        "--unpack", is_flag=True, help="Store only the content of gzip, bzip2, xz, lzma and zstd input."
    ),
    click.option(
        "--parity", type=Percent(), help="Add so much, such as 2%, from which damage can be repaired."
    ),
    click.option("--append", is_flag=True, help="Add to the archive that -o names, under its own settings."),
    click.option("--tar", is_flag=True, help="Put all the files and folders in one archive, as a tar."),
)
