"""The compressors that `bench` compares, and how each is run on one thread."""

import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ctcomp.bench.inputs import Content, Specimen
from ctcomp.bench.processes import Command
from ctcomp.errors import ParameterError

CTCOMP = (sys.executable, "-m", "ctcomp")
ORIGINAL, ARCHIVE, RESTORED = "in", "archive", "out"
NAF_FLAGS = {Content.GENOME: "--dna", Content.READS: "--dna", Content.PROTEIN: "--protein"}


@dataclass(frozen=True)
class Tool:
    """The commands run in a folder of their own, which holds the input as ORIGINAL."""

    family: str
    setting: str
    compress: Command
    decompress: Command
    archive: str = ARCHIVE
    restored: str = RESTORED
    bases_only: bool = False
    on_request: bool = False  # too slow to run unasked

    @property
    def name(self) -> str:
        return f"{self.family} {self.setting}"

    @property
    def key(self) -> str:
        return _key(self.name)

    def missing_programs(self) -> list[str]:
        programs = dict.fromkeys(command.words[0] for command in (self.compress, self.decompress))
        return [program for program in programs if not shutil.which(program)]

    def unsuited_to(self, specimen: Specimen) -> str:
        """The reason, or nothing if it suits."""
        if self.bases_only and not specimen.bases:
            return "reads only the bases of a genome"
        if self.family == "NAF" and specimen.content not in NAF_FLAGS:
            return "reads only FASTA and FASTQ"
        return ""

    def fitted_to(self, specimen: Specimen) -> "Tool":
        if self.family != "NAF":
            return self
        return replace(self, compress=Command((*self.compress.words, NAF_FLAGS[specimen.content])))


def ctcomp_with(*flags: str, threads: int = 1) -> Tool:
    setting = " ".join(flags) + f" -T{threads}" * (threads > 1)
    return as_filter("ctcomp", setting, (*CTCOMP, f"-T{threads}"), flags)


def xz_at(level: int) -> Tool:
    return as_filter("xz", f"-{level}", ("xz", "-T1"), [f"-{level}"])


def as_filter(family: str, setting: str, start: Sequence[str], flags: Sequence[str]) -> Tool:
    compress = Command((*start, "-c", *flags), ORIGINAL, ARCHIVE)
    return Tool(family, setting, compress, Command((*start, "-dc"), ARCHIVE, RESTORED))


def _line(text: str) -> Command:
    return Command(tuple(text.split()))


def _jarvis3(level: int, on_request: bool = False) -> Tool:
    commands = _line(f"JARVIS3 -l {level} in"), _line("JARVIS3 -d in.jc")
    return Tool("JARVIS3", f"-l{level}", *commands, "in.jc", "in.jc.jd", True, on_request)


PRESETS = [ctcomp_with(f"-{level}") for level in (1, 6, 9)]
TOOLS = [
    *PRESETS,
    as_filter("gzip", "-6", ["gzip", "-n"], ["-6"]),
    xz_at(9),
    as_filter("bzip2", "-9", ["bzip2"], ["-9"]),
    as_filter("zstd", "-19", ["zstd", "--single-thread"], ["-19"]),
    Tool(
        "zpaq", "-m5", _line("zpaq a in.zpaq in -m5 -t1"), _line("zpaq x in.zpaq in -to out -t1"), "in.zpaq"
    ),
    Tool("NAF", "-22", _line("ennaf -22 --temp-dir . -o archive in"), _line("unnaf -o out archive")),
    Tool("GeCo3", "-l5", _line("GeCo3 -l 5 in"), _line("GeDe3 in.co"), "in.co", "in.de", bases_only=True),
    _jarvis3(7),
    _jarvis3(27, on_request=True),
    _jarvis3(31, on_request=True),
]


def choose(names: Sequence[str] = ()) -> list[Tool]:
    """A name is a family, as `xz`, or one setting, as `JARVIS3-l27`. No name means every family."""
    families = list(dict.fromkeys(tool.family for tool in TOOLS))
    settings = [tool.name.replace(" ", "") for tool in TOOLS]
    for name in names:
        if _key(name) not in map(_key, families + settings):
            raise ParameterError(
                f"there is no tool {name}; choose from {', '.join(families)}, or {', '.join(settings)}"
            )
    keys = set(map(_key, names or families))
    return [tool for tool in TOOLS if tool.key in keys or (_key(tool.family) in keys and not tool.on_request)]


def _key(name: str) -> str:
    return name.replace(" ", "").lower()
