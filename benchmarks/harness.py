"""One run of the benchmarks: its inputs, and what it has measured, so that nothing is measured twice."""

import random
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

import click

from corpora.manifest import CALGARY
from ctcomp.bench.comparison import Result, round_trip, typical
from ctcomp.bench.inputs import Specimen, combine, files_in, prepare
from ctcomp.bench.processes import Command, Scratch, Usage
from ctcomp.bench.tool import Tool
from ctcomp.jobs.machine import usable_cores

RANDOM = "random"
WAYS = ("compress", "decompress")
RANDOM_BYTES = 10_000_000
REPEATS = 3
SHORT_SECONDS = 5  # a round trip below this is repeated, since noise weighs most there


@dataclass
class Harness:
    corpus: Path
    scratch: Scratch
    slow_peers: bool = False
    all_real: bool = False
    scale: float = 1  # of the inputs that are generated
    given: Sequence[Path] = ()  # files that the manifest does not have; each is known by its stem
    skipped: set[str] = field(default_factory=set)
    _specimens: dict[str, Specimen] = field(default_factory=dict)
    _results: dict[tuple[str, str], Result] = field(default_factory=dict)
    _archives: dict[tuple[str, str], Path] = field(default_factory=dict)

    def has_calgary(self) -> bool:
        present = all((self.corpus / name).is_file() for name in CALGARY)
        if not present:
            self.skipped.add("the Calgary corpus")
        return present

    def has_two_cores(self) -> bool:
        if usable_cores() < 2:
            self.skipped.add("two threads, for want of a second core")
        return usable_cores() >= 2

    def has(self, name: str) -> bool:
        """It is a file, a folder, or the pair NAME_1 and NAME_2."""
        if name not in self._specimens:
            path, mates = self._path_of(name), [self._path_of(f"{name}_{mate}") for mate in (1, 2)]
            if path and not path.is_dir():
                self._specimens[name] = self._prepared(name, path)
            elif path or all(mates):
                parts = [
                    self._prepared(name, file) for file in (files_in(path) if path else filter(None, mates))
                ]
                self._specimens[name] = combine(name, parts, self.scratch.new_folder(), is_pair=not path)
            else:
                self.skipped.add(name)
        return name in self._specimens

    def _path_of(self, name: str) -> Path | None:
        return next(
            (path for path in [*self.given, self.corpus / name] if path.stem == name and path.exists()), None
        )

    def folder(self, name: str) -> Path | None:
        found = next((path for path in self.given if path.is_dir() and path.name == name), None)
        if found is None:
            self.skipped.add(f"{name} as a folder")
        return found

    def specimen(self, name: str) -> Specimen:
        if name not in self._specimens:
            if name == RANDOM:
                self.add(name, random.Random(0).randbytes(int(RANDOM_BYTES * self.scale)))
            else:
                self._specimens[name] = self._prepared(name, self.corpus / name)
        return self._specimens[name]

    def add(self, name: str, content: bytes) -> None:
        folder = self.scratch.new_folder()
        (folder / "given").write_bytes(content)
        self._specimens[name] = self._prepared(name, folder / "given")
        shutil.rmtree(folder)

    def _prepared(self, name: str, path: Path) -> Specimen:
        with path.open("rb") as file:
            return prepare(name, file, self.scratch.new_folder())

    def round_trip(self, name: str, tool: Tool) -> Result:
        """Run once, if at all. A fault of ctcomp's own ends the run; a peer's is a result."""
        key = name, tool.name
        if key not in self._results:
            self._archives[key] = self.scratch.new_folder() / "archive"
            self._results[key] = self._run(name, tool)
        return self._results[key]

    def side_by_side(self, name: str, tools: Sequence[Tool], short: float | None = None) -> list[Result]:
        """Round trips whose times matter. The tools take turns, and `short` ones give their median."""
        runs = {
            tool: [self.round_trip(name, tool)] for tool in tools if (name, tool.name) not in self._results
        }
        repeated = [tool for tool, results in runs.items() if _is_within(results[0], short or SHORT_SECONDS)]
        for tool in repeated * (REPEATS - 1):
            runs[tool].append(self._run(name, tool))
            self._results[name, tool.name] = typical(runs[tool])
        return [self._results[name, tool.name] for tool in tools]

    def archive(self, name: str, tool: Tool) -> Path:
        self.round_trip(name, tool)
        return self._archives[name, tool.name]

    def output(self, *words: str) -> tuple[bytes, Usage]:
        folder = self.scratch.new_folder()
        usage = self.scratch.run(Command(words, stdout="output"), folder)
        return (folder / "output").read_bytes(), usage

    def in_turns(self, *lines: Sequence[object], repeats: int = REPEATS) -> list[float]:
        """The median seconds of each command, whose output is dropped."""
        commands = [Command(tuple(map(str, line))) for line in lines]
        rounds = [
            [self.scratch.run(one, self.scratch.path).seconds for one in commands] for _ in range(repeats)
        ]
        return [median(seconds) for seconds in zip(*rounds, strict=True)]

    def written(self, *line: object) -> Path:
        """What the command prints, as a file."""
        folder = self.scratch.new_folder()
        self.scratch.run(Command(tuple(map(str, line)), stdout="output"), folder)
        return folder / "output"

    def compress(self, path: Path, tool: Tool) -> tuple[int, Usage]:
        """One way only, for a tool that reads standard input."""
        click.echo(f"  {tool.name}, one way", err=True)
        return self._through(tool.compress, path)

    def decompress(self, archive: Path, tool: Tool) -> float:
        """Its seconds, likewise."""
        return self._through(tool.decompress, archive)[1].seconds

    def _through(self, command: Command, path: Path) -> tuple[int, Usage]:
        """With the size of its output."""
        folder = self.scratch.new_folder()
        usage = self.scratch.run(Command(command.words, str(path), "output"), folder)
        size = (folder / "output").stat().st_size
        shutil.rmtree(folder)
        return size, usage

    def _run(self, name: str, tool: Tool) -> Result:
        click.echo(f"  {name}: {tool.name}", err=True)
        result = round_trip(tool, self.specimen(name), self.scratch, self._archives[name, tool.name])
        if result.is_ours and result.status != "ok":
            raise click.ClickException(f"{name}: {tool.name}: {result.detail}")
        return result


def _is_within(result: Result, limit: float) -> bool:
    seconds = (result.compress_seconds or 0) + (result.decompress_seconds or 0)
    return result.status == "ok" and seconds < limit
