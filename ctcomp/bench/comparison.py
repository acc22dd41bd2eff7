"""Takes a file through compressors and back, and measures each."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import Literal

from ctcomp.bench.inputs import Specimen
from ctcomp.bench.processes import ProgramError, Scratch
from ctcomp.bench.tool import Tool
from ctcomp.bench.workplace import difference, lay_out, leave_only_archive, written
from ctcomp.progress import Progress

Status = Literal["ok", "differs", "failed", "missing", "unsuited"]


@dataclass(frozen=True)
class Result:
    """One tool on one file. What could not be measured is None."""

    tool: str
    status: Status
    detail: str = ""
    bare_bases: bool = False
    archive_bytes: int | None = None
    bits_per_unit: float | None = None
    compress_seconds: float | None = None
    decompress_seconds: float | None = None
    compress_peak_bytes: int | None = None
    decompress_peak_bytes: int | None = None
    joined: bool = False  # it got the files of a folder or a pair as one

    @property
    def ran_both_ways(self) -> bool:
        return self.status in ("ok", "differs")

    @property
    def is_ours(self) -> bool:
        return self.tool.startswith("ctcomp ")


@dataclass(frozen=True)
class Comparison:
    file: str
    original_bytes: int
    unpacked_from: str | None
    unit: Literal["base", "byte"]
    units: int
    results: Sequence[Result]
    files: int = 1

    @classmethod
    def of(cls, specimen: Specimen, results: Sequence[Result]) -> "Comparison":
        unit: Literal["base", "byte"] = "base" if specimen.bases else "byte"
        files = len(specimen.files) or 1
        return cls(specimen.name, specimen.size, specimen.packing, unit, _units(specimen), results, files)


def compare(
    specimen: Specimen, tools: Sequence[Tool], scratch: Scratch, repeat: int, progress: Progress
) -> Comparison:
    """The tools take turns, so that a slow spell of the machine falls on all of them."""
    runs: dict[Tool, list[Result]] = {tool: [] for tool in tools}
    for tool in list(tools) * repeat:
        if all(result.ran_both_ways for result in runs[tool]):
            runs[tool].append(round_trip(tool, specimen, scratch))
        progress(specimen.size)
    return Comparison.of(specimen, [typical(results) for results in runs.values()])


def typical(results: Sequence[Result]) -> Result:
    """The medians of several runs, with the worst verdict."""
    for result in results:
        if not result.ran_both_ways:
            return result
    return replace(
        max(results, key=lambda result: result.status == "differs"),
        compress_seconds=median(result.compress_seconds or 0 for result in results),
        decompress_seconds=median(result.decompress_seconds or 0 for result in results),
        compress_peak_bytes=int(median(result.compress_peak_bytes or 0 for result in results)),
        decompress_peak_bytes=int(median(result.decompress_peak_bytes or 0 for result in results)),
    )


def round_trip(tool: Tool, specimen: Specimen, scratch: Scratch, keep_at: Path | None = None) -> Result:
    if missing := tool.missing_programs():
        return Result(tool.name, "missing", f"no {' or '.join(missing)} on the PATH")
    if reason := tool.unsuited_to(specimen):
        return Result(tool.name, "unsuited", reason)
    tool, folder = tool.fitted_to(specimen), scratch.new_folder()
    result = Result(
        tool.name, "ok", bare_bases=tool.bases_only, joined=bool(specimen.files) and not tool.apart
    )
    step = "compressing"
    try:
        lay_out(tool, specimen, folder)
        usage = scratch.run(tool.compress, folder)
        size = written(folder / tool.archive).stat().st_size
        result = replace(
            result,
            archive_bytes=size,
            bits_per_unit=8 * size / _units(specimen) if specimen.size else None,
            compress_seconds=usage.seconds,
            compress_peak_bytes=usage.peak_bytes,
        )
        step = "decompressing"
        leave_only_archive(tool, folder)
        usage = scratch.run(tool.decompress, folder)
        result = replace(result, decompress_seconds=usage.seconds, decompress_peak_bytes=usage.peak_bytes)
        if detail := difference(tool, specimen, folder):
            return replace(result, status="differs", detail=detail)
        if keep_at:
            (folder / tool.archive).replace(keep_at)
        return result
    except ProgramError as error:
        return replace(result, status="failed", detail=f"{step}: {error}")
    finally:
        shutil.rmtree(folder)


def _units(specimen: Specimen) -> int:
    return specimen.bases or specimen.size
