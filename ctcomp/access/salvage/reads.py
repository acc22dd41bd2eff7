"""The whole reads of a damaged archive, with mates in step."""

from collections.abc import Iterable, Iterator

from ctcomp.access.read_finder import Found, ReadFinder
from ctcomp.access.salvage.chunks import Remnant
from ctcomp.access.salvage.extents import Part, total
from ctcomp.access.salvage.losses import Losses, add_range
from ctcomp.dedup.reads.suitability import ASSEMBLY
from ctcomp.formats.table import FASTA, FASTQ, MIXED
from ctcomp.transforms.base import NO_TEXT, Piece

LONGEST_MEAN_READ = 20_000  # bytes of FASTA; of longer records, a fragment is worth keeping
LEAST_SEQUENCE = 1 / 3  # of the text; scores that fill a block of their own are plain


def holds_reads(archive: Remnant) -> bool:
    headers = [block.header for block in archive.blocks if block.header.format != MIXED]
    if archive.header.mates > 1 or any(header.method == ASSEMBLY for header in headers):
        return True
    sequence = [header for header in headers if header.format in (FASTA, FASTQ)]
    size = sum(header.size for header in sequence)
    if not size or size < LEAST_SEQUENCE * sum(header.size for header in headers):
        return False
    return _has_fastq(archive) or size <= LONGEST_MEAN_READ * sum(header.records or 0 for header in sequence)


def _has_fastq(archive: Remnant) -> bool:
    """A block that ends within a read hides it."""
    return any(block.header.format == FASTQ or block.header.hides_records for block in archive.blocks)


def sound_reads(
    archive: Remnant, parts: Iterable[Part], before: int | None, losses: Losses
) -> Iterator[Piece]:
    """They are numbered on from the sets of mates `before` it, if those are known."""
    mates, has_fastq, tally = archive.header.mates, _has_fastq(archive), _Tally(before, losses)
    run: _Run | None = _Run(tally, mates, 0)
    count: int | None = 0
    for extent, piece in parts:
        passed, count = extent.start.reads, extent.stop.reads
        if piece is None:
            if run:
                yield run.kept(run.finder.cut())
            run, tally.has_hole = None, True
            continue
        if not run and (passed is not None or mates == 1):  # or nothing tells which mate comes first
            run = _Run(tally, mates, passed, follows_hole=True, within_read=has_fastq and passed is None)
        if run:
            yield run.kept(run.finder.add(piece.text))
            yield Piece(NO_TEXT, piece.side_data)
    if run:
        yield run.kept(run.finder.end())
        count = run.finder.passed if run.is_numbered else None
    tally.finish(count and count // mates)


class _Tally:
    """Enters one archive's sets of mates in the losses."""

    def __init__(self, before: int | None, losses: Losses) -> None:
        self._before, self._losses = before, losses
        self._done = 0  # the last that is known to be sound or lost
        self._has_lost = self.has_hole = False

    def add_sound(self, passed: int | None, count: int) -> None:
        if passed is None or self._before is None:
            self._losses.unnumbered_reads += count
            return
        self._lose_up_to(passed)
        self._done = passed + count
        add_range(self._losses.sound_reads, self._before + passed + 1, self._before + self._done, slack=1)

    def finish(self, count: int | None) -> None:
        self._lose_up_to(count)
        if count is None or (self.has_hole and not self._has_lost):
            self._losses.is_complete = False

    def _lose_up_to(self, last: int | None) -> None:
        if self._before is not None and (last is None or last > self._done):
            first, self._has_lost = self._before + self._done + 1, True
            add_range(self._losses.lost_reads, first, total(self._before, last), slack=1)


class _Run:
    """Of sound blocks. Other text among its reads is kept."""

    def __init__(
        self,
        tally: _Tally,
        mates: int,
        passed: int | None,
        follows_hole: bool = False,
        within_read: bool = False,
    ) -> None:
        self.finder, self.is_numbered = ReadFinder(mates, passed or 0, within_read), passed is not None
        self._tally, self._mates, self._follows_hole = tally, mates, follows_hole

    def kept(self, found: Found) -> Piece:
        orphans = -found.passed % self._mates  # whose mates were in the hole
        text, spans = memoryview(found.text), found.spans[orphans:]
        if not len(spans):
            return Piece(NO_TEXT if self._follows_hole else text)
        passed = (found.passed + orphans) // self._mates
        self._tally.add_sound(passed if self.is_numbered else None, len(spans) // self._mates)
        start, self._follows_hole = spans[0, 0] if self._follows_hole else 0, False
        return Piece(text[start:])
