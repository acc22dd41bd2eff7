"""The facts of an archive, as `ctcomp info --json` names them."""

from dataclasses import dataclass, field

from ctcomp.access.summary import Summary
from ctcomp.container.archive_header import PARITY_UNIT
from ctcomp.display import printable


@dataclass(frozen=True)
class ReferenceInfo:
    name: str  # of its first record
    length: int
    digest: str


@dataclass(frozen=True)
class ArchiveInfo:
    """If several archives are joined, the fields up to `reference` are the first one's."""

    format_version: int
    model: str
    depth: int
    alpha: float
    g: float | tuple[float, ...]
    beta: float | tuple[tuple[float, ...], ...]
    hypotheses: int
    block_size: int
    window: int | None
    paired: bool
    reference: ReferenceInfo | None
    archives: int
    blocks: int
    original_bytes: int
    archive_bytes: int
    memory_bytes: int  # to decode on one thread
    formats: dict[str, int]  # blocks of each
    stream_bytes: dict[str, int]
    # Records of FASTQ and of FASTA, and the sum of their lengths. None if only decoding could tell.
    reads: int | None
    bases: int | None
    mates: int = 1
    files: list[str] = field(default_factory=list, hash=False)  # their names, if those are kept
    parity: float = 0  # in per cent

    @staticmethod
    def of(summary: Summary) -> "ArchiveInfo":
        header, label = summary.header, summary.header.reference
        parameters = ["model", "depth", "alpha", "g", "beta", "hypotheses", "block_size", "window"]
        totals = ["archives", "blocks", "original_bytes", "archive_bytes", "memory_bytes", "reads", "bases"]
        return ArchiveInfo(
            format_version=header.version,
            paired=header.mates > 1,
            mates=header.mates,
            parity=100 * header.parity / PARITY_UNIT,
            files=[printable(file.name) for file in header.files],
            reference=ReferenceInfo(printable(label.name), label.length, label.digest.hex())
            if label
            else None,
            formats=dict(summary.formats),
            stream_bytes=dict(summary.stream_bytes),
            **{key: getattr(header.settings, key) for key in parameters},
            **{key: getattr(summary, key) for key in totals},
        )
