"""The compressors that `bench` compares, each on one thread."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace

from ctcomp.bench.inputs import Specimen
from ctcomp.bench.specialists import SPECIALISTS
from ctcomp.bench.tool import ORIGINAL, RESTORED, Tool, as_filter, line, places
from ctcomp.errors import ParameterError

CTCOMP = (sys.executable, "-m", "ctcomp")


def ctcomp_with(*flags: str, threads: int = 1) -> Tool:
    setting = " ".join(flags) + f" -T{threads}" * (threads > 1)
    return replace(as_filter("ctcomp", setting, (*CTCOMP, f"-T{threads}"), flags), fitting=_fit_ctcomp)


def _fit_ctcomp(tool: Tool, specimen: Specimen) -> Tool:
    if not specimen.files:
        return tool
    compress = replace(tool.compress, stdin=os.devnull)
    if not specimen.is_pair:
        compress, decompress = compress.followed_by("--tar", ORIGINAL), replace(tool.decompress, stdout="tar")
        return replace(tool, compress=compress, decompress=decompress, restored="tar", apart=True)
    (first, second), (first_out, second_out) = places(specimen, ORIGINAL), places(specimen, RESTORED)
    decompress = replace(tool.decompress.followed_by("--mate", second_out), stdout=first_out)
    return replace(
        tool, compress=compress.followed_by(first, "--mate", second), decompress=decompress, apart=True
    )


def xz_at(level: int) -> Tool:
    return as_filter("xz", f"-{level}", ("xz", "-T1"), [f"-{level}"])


QUICK, FAST, DEFAULT, BEST = PRESETS = [ctcomp_with(f"-{level}") for level in (0, 1, 6, 9)]
TOOLS = [
    *PRESETS,
    as_filter("gzip", "-6", ["gzip", "-n"], ["-6"]),
    xz_at(9),
    as_filter("bzip2", "-9", ["bzip2"], ["-9"]),
    as_filter("zstd", "-19", ["zstd", "--single-thread"], ["-19"]),
    Tool("zpaq", "-m5", line("zpaq a in.zpaq in -m5 -t1"), line("zpaq x in.zpaq in -to out -t1"), "in.zpaq"),
    *SPECIALISTS,
]


def choose(names: Sequence[str] = ()) -> list[Tool]:
    """A name is a family, as `xz`, or one setting, as `JARVIS3-l27`. No name means every family."""
    families = list(dict.fromkeys(tool.family for tool in TOOLS))
    settings = [tool.name.replace(" ", "") for tool in TOOLS]
    known = families + [name for tool in TOOLS for name in tool.names]
    for name in names:
        if _key(name) not in map(_key, known):
            raise ParameterError(
                f"there is no tool {name}; choose from {', '.join(families)}, or {', '.join(settings)}"
            )
    keys = set(map(_key, names or families))
    return [
        tool
        for tool in TOOLS
        if keys.intersection(map(_key, tool.names)) or (_key(tool.family) in keys and not tool.on_request)
    ]


def _key(name: str) -> str:
    return name.replace(" ", "").lower()
