"""The folder of one round trip: what a tool is given there, and whether it gives that back."""

import hashlib
import os
import shutil
import tarfile
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import IO

from ctcomp.bench.inputs import Specimen
from ctcomp.bench.processes import ProgramError
from ctcomp.bench.tool import LIST, ORIGINAL, RESTORED, Tool, places

COMPARED_AT_ONCE = 1 << 20
LAYOUT_DIFFERS = "restored other line ends or blank lines"


def lay_out(tool: Tool, specimen: Specimen, folder: Path) -> None:
    if not tool.apart:
        shutil.copyfile(_original(tool, specimen), folder / ORIGINAL)
        return
    (folder / ORIGINAL).mkdir()
    for file in specimen.files:
        shutil.copy2(file, folder / ORIGINAL)
    os.utime(folder / ORIGINAL, (0, 0))
    (folder / LIST).write_text("".join(f"{place}\n" for place in places(specimen, ORIGINAL)))


def leave_only_archive(tool: Tool, folder: Path) -> None:
    """It alone must be enough."""
    for path in folder.iterdir():
        if path.is_dir():
            shutil.rmtree(path)
        elif path.name != tool.archive:
            path.unlink()
    if tool.apart:
        (folder / RESTORED).mkdir()


def written(path: Path) -> Path:
    if not path.is_file():
        raise ProgramError("it wrote no output")
    return path


def difference(tool: Tool, specimen: Specimen, folder: Path) -> str:
    """How what has been restored differs from the input, or nothing."""
    restored = folder / tool.restored
    if not tool.apart:
        with written(restored).open("rb") as file:
            return _difference(_original(tool, specimen), file)
    waiting, differences = {file.name: file for file in specimen.files}, []
    with closing(_files(restored)) as files:
        for name, content in files:
            differences.append(_difference(waiting.pop(name), content) if name in waiting else "another file")
    if not differences:
        raise ProgramError("it wrote no output")
    if waiting or len(differences) > len(specimen.files):
        return f"restored other files ({len(differences):,} for {len(specimen.files):,})"
    wrong = list(filter(None, differences))
    kind = LAYOUT_DIFFERS if set(wrong) == {LAYOUT_DIFFERS} else "restored other bytes"
    return f"{kind} in {len(wrong):,} of {len(differences):,} files" if wrong else ""


def _original(tool: Tool, specimen: Specimen) -> Path:
    return specimen.bases_path if tool.bases_only else specimen.path


def _files(restored: Path) -> Generator[tuple[str, IO[bytes]], None, None]:
    """Of a folder or a tar."""
    if restored.is_dir():
        for path in restored.iterdir():
            with written(path).open("rb") as file:
                yield path.name, file
        return
    try:
        with tarfile.open(written(restored), "r:") as tar:
            for member in tar:
                if content := tar.extractfile(member):
                    yield Path(member.name).name, content
    except tarfile.TarError as error:
        raise ProgramError(f"it wrote no whole tar ({error})") from None


def _difference(original: Path, restored: IO[bytes]) -> str:
    with original.open("rb") as file:
        while (piece := file.read(COMPARED_AT_ONCE)) == restored.read(COMPARED_AT_ONCE):
            if not piece:
                return ""
        if _digest_without_line_ends(file) == _digest_without_line_ends(restored):
            return LAYOUT_DIFFERS
    return f"restored other bytes ({restored.seek(0, os.SEEK_END):,} bytes for {original.stat().st_size:,})"


def _digest_without_line_ends(file: IO[bytes]) -> bytes:
    digest = hashlib.sha256()
    file.seek(0)
    while piece := file.read(COMPARED_AT_ONCE):
        digest.update(piece.translate(None, b"\r\n"))
    return digest.digest()
