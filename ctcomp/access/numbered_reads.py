"""Reads by their numbers. The block headers count them, so only the blocks that hold them are decoded."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from typing import BinaryIO, NamedTuple

from ctcomp.access.extract import Fetcher
from ctcomp.access.members import Stored, listing_of
from ctcomp.access.records import Layer, Stretch
from ctcomp.container.wire import Source
from ctcomp.errors import Advice, InputError
from ctcomp.formats.table import FASTA, FASTQ, MIXED
from ctcomp.pipeline.content import decode_content
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.remains import Gap, sound_survey
from ctcomp.pipeline.stored_blocks import StoredBlock
from ctcomp.streams import StreamId
from ctcomp.transforms.mates import Records

Text = Generator[bytes | memoryview, None, None]
ODD_STREAMS = {StreamId.NOTES, StreamId.CONTINUED_NAME, StreamId.HIGH_BYTES}


class _Start(NamedTuple):
    text: Text
    passed: int = 0  # records before it
    is_within_record: bool = False  # it may start with the rest of the last of those


def numbered_reads(
    file: BinaryIO, first: int, last: int, member: Stored | None, decoding: Decoding, fetch: Fetcher
) -> Generator[bytes, None, None]:
    """Their text as it was given. They count from 1; of mates, a number stands for one read of each file."""
    if not 1 <= first <= last:
        raise InputError(f"reads count from 1, and the last must not come before the first: {first}-{last}")
    items = list(sound_survey(file, decoding.warn_of_damage)) if member is None else []
    blocks = [
        one for one in items if isinstance(one, Gap) or (isinstance(one, StoredBlock) and one.header.size)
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
    records = Records(start.passed)
    with closing(start.text):
        yield from _between(
            _from_next_name(start.text) if start.is_within_record else start.text, records, skipped, stop
        )
    if records.passed < stop:
        count = f"{records.passed // per_number:,} {'reads' if per_number == 1 else 'sets of mates'}"
        if records.passed <= skipped:
            raise InputError(f"there is no read {first:,}: it has {count}")
        decoding.warn(f"{first}-{last} reaches past the end: it has {count}")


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
        is_counted = header.format in (FASTA, FASTQ) and not header.entries.keys() & ODD_STREAMS
        if header.records is None or header.hides_records or not is_counted:
            file.seek(0)
            return _Start(decode_content(Source(file), decoding))
        if gap and (block.origin or not 0 < header.reads_before <= skipped):
            raise gap.error()
        gap, reached = None, (header.reads_before if gap else reached) + header.records
        wanted += [block] if reached > skipped else []
        if reached >= stop + (header.format == FASTA):  # whose last record may go on in the next block
            break
    if gap:
        raise gap.error()
    passed = reached - sum(block.header.records or 0 for block in wanted)
    stretches = [Stretch(block, 0, block.header.size, Layer.BYTES) for block in wanted]
    text = fetch(stretches)
    return _Start(text, passed, bool(passed and wanted) and wanted[0].header.format == FASTA)


def _from_next_name(text: Text) -> Iterator[bytes | memoryview]:
    first = bytes(next(text))
    yield first[first.find(b">") :]
    yield from text


def _between(
    text: Iterable[bytes | memoryview], records: Records, skipped: int, stop: int
) -> Iterator[bytes]:
    pieces = iter(text)
    while records.passed < stop and not records.is_whole:
        if (piece := next(pieces, None)) is None:
            records.end()
        else:
            records.add(piece)
        records.drop(min(max(skipped - records.passed, 0), len(records.ends)))
        if count := min(stop - records.passed, len(records.ends)):
            yield bytes(records.text[: records.ends[count - 1]])
            records.drop(count)
        if records.is_stuck and records.passed < stop:
            raise InputError(f"record {records.passed + 1:,} is cut short, or is not FASTQ or FASTA")
