"""The list of files, with their sources and checksums."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

FILES = Path(__file__).with_name("files")


@dataclass(frozen=True)
class Entry:
    name: str
    what: str
    held_out: bool  # no model was tuned on it
    package: str | None  # of Debian 12; None for the Calgary corpus
    source: str  # the path in the package, or else the public address
    credit: str
    bytes: int
    sha256: str
    member: str | None = None  # its name, if the source is a tar

    def is_in(self, folder: Path) -> bool:
        path = folder / self.name
        return path.is_file() and matches(self, path.read_bytes())


def matches(entry: Entry, content: bytes) -> bool:
    return len(content) == entry.bytes and hashlib.sha256(content).hexdigest() == entry.sha256


MANIFEST = [Entry(**entry) for entry in json.loads(Path(__file__).with_name("manifest.json").read_bytes())]
CALGARY = [entry.name for entry in MANIFEST if entry.package is None]
