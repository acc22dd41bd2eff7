"""What damage has cost an archive."""

from dataclasses import dataclass, field

Range = tuple[int, int | None]  # None where the end is not known


@dataclass
class Losses:
    """Ranges of bytes count from 0, and leave out their end. Reads count from 1, and include it.

    Both count on through joined archives.
    """

    damaged_bytes: list[Range] = field(default_factory=list)  # of the archive
    sound: list[str] = field(default_factory=list)  # members
    lost: list[str] = field(default_factory=list)
    sound_reads: list[Range] = field(default_factory=list)  # or sets of mates
    lost_reads: list[Range] = field(default_factory=list)
    lost_bytes: list[Range] = field(default_factory=list)  # of any other content
    lost_records: list[str] = field(default_factory=list)  # of FASTA, wholly or in part
    # Sound, but after a loss of unknown size. So they lie within any range whose end is not known.
    unnumbered_reads: int = 0
    unplaced_bytes: int = 0
    unpacked: list[str] = field(default_factory=list)  # sound members whose packed bytes are lost
    is_complete: bool = True  # or more is lost than can be named
    repairable: bool = False


def add_range(ranges: list[Range], start: int, stop: int | None, slack: int = 0) -> None:
    """It joins the last if it starts no further than `slack` past that."""
    end = ranges[-1][1] if ranges else None
    if end is not None and start <= end + slack:
        start, stop = ranges.pop()[0], None if stop is None else max(stop, end)
    ranges.append((start, stop))
