"""Reads by their numbers. The block headers count them, so only the blocks that hold them are decoded."""

from collections.abc import Generator, Iterator
from contextlib import closing
from typing import BinaryIO, NamedTuple

from ctcomp.access.extract import Fetcher
from ctcomp.access.members import Stored, listing_of
from ctcomp.access.read_finder import Found, ReadFinder
from ctcomp.access.records import Layer, Stretch
from ctcomp.container.block_header import BlockHeader
from ctcomp.container.wire import Source
from ctcomp.errors import Advice, InputError
from ctcomp.formats.table import FASTA, FASTQ, MIXED
from ctcomp.kernel.text.mates import gather
from ctcomp.pipeline.content import decode_content
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.remains import Gap, sound_survey
from ctcomp.pipeline.stored_blocks import StoredBlock
from ctcomp.streams import StreamId

Text = Generator[bytes | memoryview, None, None]
TRANSFORMED = {StreamId.CONTINUED_NAME, StreamId.HIGH_BYTES}


class _Start(NamedTuple):
    text: Text
    passed: int = 0  # records before it


def numbered_reads(
    file: BinaryIO, first: int, last: int, member: Stored | None, decoding: Decoding, fetch: Fetcher
) -> Generator[bytes, None, None]:
    """Their text as it was given. They count from 1; of mates, a number stands for one read of each file."""
    if not 1 <= first <= last:
        raise InputError(f"reads count from 1, and the last must not come before the first: {first}-{last}")
    items = list(sound_survey(file, decoding.warn_of_damage)) if member is None else []
    blocks = [
        one
        for one in items
        if (isinstance(one, Gap) and one.holds_text) or (isinstance(one, StoredBlock) and one.header.size)
    ]
    mates = {block.archive.mates for block in blocks if isinstance(block, StoredBlock)} or {1}
    if len(mates) > 1:
        raise InputError("it joins archives of mates and of single files, so its reads have no one numbering")
    per_number = mates.pop()
    skipped, stop = (first - 1) * per_number, last * per_number
    if member is not None:
        start = _Start(fetch(member.stretches()))
    else:
        start = _nearest_start(file, blocks, skipped, stop, decoding, fetch)
    finder = ReadFinder(per_number, start.passed)
    with closing(start.text):
        for text, spans, passed in _found_in(start.text, finder):
            if len(wanted := spans[max(skipped - passed, 0) : stop - passed]):
                yield gather([memoryview(text)], wanted).tobytes()
            if finder.passed >= stop:
                return
    if finder.passed <= skipped:
        raise InputError(f"there is no read {first:,}: it has {_amount(finder.passed, per_number)}")
    decoding.warn(f"{first}-{last} reaches past the end: it has {_amount(finder.passed, per_number)}")


def _nearest_start(
    file: BinaryIO,
    blocks: list[StoredBlock | Gap],
    skipped: int,
    stop: int,
    decoding: Decoding,
    fetch: Fetcher,
) -> _Start:
    mixed = (block for block in blocks if isinstance(block, StoredBlock) and block.header.format == MIXED)
    if any(run.member for block in mixed for run in listing_of(block, decoding).runs):
        raise InputError(
            "it holds a tar, whose files each number their own reads", advice=Advice.CHOOSE_MEMBER
        )
    wanted, reached, gap = list[StoredBlock](), 0, None
    for block in blocks:
        if isinstance(block, Gap):
            gap = block
            continue
        header = block.header
        if not _is_counted(header, block.archive.mates):
            file.seek(0)
            return _Start(decode_content(Source(file), decoding))
        if gap and (block.origin or not 0 < header.reads_before <= skipped):
            raise gap.error()
        gap, reached = None, (header.reads_before if gap else reached) + (header.records or 0)
        wanted += [block] if reached > skipped else []
        # The last record of FASTA may go on in the next block.
        if reached > stop or (reached == stop and header.format == FASTQ):
            break
    if gap:
        raise gap.error()
    passed = reached - sum(block.header.records or 0 for block in wanted)
    stretches = [Stretch(block, 0, block.header.size, Layer.BYTES) for block in wanted]
    return _Start(fetch(stretches), passed)


def _is_counted(header: BlockHeader, mates: int) -> bool:
    """Whether its text by itself has just the reads that its header counts."""
    is_sequence = header.format in (FASTA, FASTQ) and not header.entries.keys() & TRANSFORMED
    return is_sequence and header.counted_reads(mates) is not None


def _found_in(text: Text, finder: ReadFinder) -> Iterator[Found]:
    yield from map(finder.add, text)
    yield finder.end()


def _amount(reads: int, mates: int) -> str:
    if mates == 1:
        return f"{reads:,} {'read' if reads == 1 else 'reads'}"
    sets = reads // mates
    return (
        f"{sets:,} {'set' if sets == 1 else 'sets'} of mates ({reads:,} reads), and a number stands for a set"
    )
