"""How `bench` runs one compressor at one setting."""

import shutil
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from ctcomp.bench.inputs import Content, Specimen
from ctcomp.bench.processes import Command

ORIGINAL, LIST, ARCHIVE, RESTORED = "in", "list", "archive", "out"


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
    # It gets the files of a folder or a pair, not their joined bytes. ORIGINAL is then a folder, and LIST has
    # its files. It restores them into the folder RESTORED, or else as a tar.
    apart: bool = False
    refusal: Callable[[Specimen], str] | None = None  # why it does not suit an input, or nothing
    fitting: "Callable[[Tool, Specimen], Tool] | None" = None  # its commands for one that it does suit
    aliases: tuple[str, ...] = ()  # earlier names, which `--only` still takes

    @property
    def name(self) -> str:
        return f"{self.family} {self.setting}"

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, *self.aliases

    def missing_programs(self) -> list[str]:
        programs = dict.fromkeys(command.words[0] for command in (self.compress, self.decompress))
        return [program for program in programs if not shutil.which(program)]

    def unsuited_to(self, specimen: Specimen) -> str:
        """The reason, or nothing if it suits."""
        if self.bases_only and not specimen.bases:
            return "reads only the bases of a genome"
        return self.refusal(specimen) if self.refusal else ""

    def fitted_to(self, specimen: Specimen) -> "Tool":
        return self.fitting(self, specimen) if self.fitting else self


def as_filter(family: str, setting: str, start: Sequence[str], flags: Sequence[str]) -> Tool:
    compress = Command((*start, "-c", *flags), ORIGINAL, ARCHIVE)
    return Tool(family, setting, compress, Command((*start, "-dc"), ARCHIVE, RESTORED))


def line(text: str, one_core: bool = False) -> Command:
    return Command(tuple(text.split()), one_core=one_core)


def only(contents: Collection[Content], what: str) -> Callable[[Specimen], str]:
    return lambda specimen: "" if specimen.content in contents else f"reads only {what}"


def places(specimen: Specimen, folder: str) -> list[str]:
    return [f"{folder}/{file.name}" for file in specimen.files]
