"""Version 1's archive header and block headers, as today's."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from ctcomp.container.archive_header import (
    ArchiveHeader,
    Envelope,
    read_config,
    read_config_values,
    read_extras,
    read_label,
    read_model,
)
from ctcomp.container.block_header import STORED, BlockHeader, Entry, check_limits, longest_header
from ctcomp.container.sequence import Located
from ctcomp.container.wire import Source, counted
from ctcomp.dedup.literal import LITERAL
from ctcomp.dedup.pages import most_stretches
from ctcomp.dedup.table import LONG_COPIES
from ctcomp.errors import DamagedError, blame, needs_newer
from ctcomp.formats.table import FASTQ, MIXED, PLAIN, RANKED
from ctcomp.kernel.long_copies.window import PAGE_SIZE
from ctcomp.legacy.codecs import codec_of
from ctcomp.legacy.read_graph import READ_GRAPH
from ctcomp.settings.byte_config import ByteConfig
from ctcomp.settings.dna_config import LONGEST_DICTIONARY, DnaConfig
from ctcomp.settings.parameters import Settings
from ctcomp.streams import StreamId

VERSION = 1
REFERENCE_TAG, WINDOW_TAG, PAIR_TAG = 1, 2, 3
BYTE_CONFIG_VALUES = 10
HIDES_RECORDS, HAS_STEP, MENDED = 32, 64, 128  # flags beside the format
LAST_STREAM = StreamId.TAR_HEADERS
ONE_BYTE_NUMBERS = 128
FLAG = Entry(STORED, 0, 0)

Step = tuple[list[int], list[int], int]  # the fields of what is dropped and of the dictionary; the letters


def parse_header(data: bytes) -> ArchiveHeader:
    source = Source(data)
    model, block_size, dna_config = read_model(source), source.number(), read_config(source, DnaConfig)
    # The last two could switch codecs off, which the streams' lengths show as well.
    *values, _name_fields, score_trees = read_config_values(source, BYTE_CONFIG_VALUES)
    byte_config = ByteConfig(*[*values, score_trees or 1])
    label, window, mates = None, None, 1
    for tag, value in read_extras(source):
        if tag == REFERENCE_TAG:
            label = read_label(value)
        elif tag == WINDOW_TAG:
            window = value.number()
        elif tag == PAIR_TAG:
            mates = 2
        else:
            raise needs_newer(f"header field {tag}")
    if label and window is None and label.length > LONGEST_DICTIONARY:
        raise DamagedError("the reference is past its limit")
    settings = Settings(
        **model, block_size=block_size, dna_config=dna_config, byte_config=byte_config, window=window
    )
    return ArchiveHeader(settings, label, mates, VERSION)


def read_blocks(
    source: Source, envelope: Envelope, archive: ArchiveHeader, first_number: int
) -> Iterator[Located]:
    """One checksum runs through all the headers. An empty header is the end."""
    chain, origin = envelope.checksum, source.position - len(envelope.to_bytes())
    for number in count(first_number):
        if source.at_end():
            raise DamagedError("the archive is damaged (it is cut short)")
        with blame(number):
            offset = source.position
            data, chain = read_link(source, chain, archive)
            if not data:
                return
            header = parse_block_header(data, archive)
        yield Located(header, offset, source.position, origin)


def read_link(source: Source, chain: int, archive: ArchiveHeader) -> tuple[bytes, int]:
    """A block header, and the checksum so far."""
    data = source.counted(longest_header(archive.settings.block_size))
    if source.checksum() != (chain := zlib.crc32(counted(data), chain)):
        raise DamagedError("checksum differs")
    return data, chain


def parse_block_header(data: bytes, archive: ArchiveHeader) -> BlockHeader:
    source, settings = Source(data), archive.settings
    flags = source.number()
    known = flags & (HIDES_RECORDS | HAS_STEP * (settings.window is not None) | MENDED * (archive.mates > 1))
    format_id, within_name = divmod(flags - known, 2)
    if format_id > MIXED:
        raise needs_newer(f"block format {format_id}")
    size, checksum, body_checksum = source.number(), source.checksum(), source.checksum()
    step = _read_step(source, settings) if known & HAS_STEP else ([0], [0], 0)
    entries = _read_entries(source, settings)
    cells = source.number() if StreamId.PLACEMENTS in entries else None
    sections = source.number() if format_id == MIXED else 0
    entries |= {StreamId.CONTINUED_NAME: FLAG} if within_name else {}
    entries |= {StreamId.ADDED_LINE_END: FLAG} if known & MENDED else {}
    method, letters, fields = _deduplication(archive, entries, step, cells)
    records, residues = _totals(format_id, entries)
    header = BlockHeader(
        RANKED if format_id == PLAIN and StreamId.ALPHABET in entries else format_id,
        size,
        entries,
        method,
        letters,
        fields,
        sections,
        records,
        residues,
        hides_records=bool(known & HIDES_RECORDS),
    )
    check_limits(header, settings.block_size)
    outline = {
        stream_id: source.take(entry.size) for stream_id, entry in entries.items() if stream_id.in_outline
    }
    if not source.at_end():
        raise DamagedError("its header is malformed")
    return replace(header, checksum=checksum, body_checksum=body_checksum, outline=outline)


def _read_step(source: Source, settings: Settings) -> Step:
    def stretches() -> list[int]:
        listed = source.number()
        if listed > most_stretches(settings.block_size):
            raise DamagedError("it lists too many stretches of the window")
        return [listed, *(source.number() for _ in range(2 * listed))]

    return stretches(), stretches(), source.number()


def _deduplication(
    archive: ArchiveHeader,
    entries: dict[StreamId, Entry],
    step: Step,
    cells: int | None,
) -> tuple[int, int, tuple[int, ...]]:
    """The method, the letters and the fields."""
    dropped, dictionary, letters = step
    if letters and cells is None:
        return LONG_COPIES, letters, (*dropped, *dictionary)
    if dropped == dictionary == [0] and not letters:
        if cells is not None:
            return READ_GRAPH, entries.get(StreamId.QUALITIES, FLAG).count, (cells,)
        reads_reference = archive.settings.window is None and StreamId.BASES in entries
        return LITERAL, 0, (archive.reference_length if reads_reference else 0,)
    if dropped == [0] and dictionary[:2] == [1, 0] and cells is None:
        return LITERAL, 0, (dictionary[2] * PAGE_SIZE,)
    raise DamagedError("its step of the window is malformed")


def _read_entries(source: Source, settings: Settings) -> dict[StreamId, Entry]:
    entries: dict[StreamId, Entry] = {}
    for _ in range(source.number()):
        stream_number, is_stored = divmod(source.number(), 2)
        if stream_number > LAST_STREAM:
            raise needs_newer(f"stream {stream_number}")
        symbols = source.number()
        size = symbols if is_stored else source.number()
        if stream_number <= max(entries, default=0) or not 0 < size <= symbols:
            raise DamagedError("its list of streams is malformed")
        stream_id = StreamId(stream_number)
        entries[stream_id] = Entry(codec_of(stream_id.type, symbols, size, settings), symbols, size)
    return entries


def _totals(format_id: int, entries: dict[StreamId, Entry]) -> tuple[int, int] | tuple[None, None]:
    """Records and residues, where the lengths of the streams prove them."""
    shapes, styles, scores = (
        entries.get(stream_id, FLAG).count
        for stream_id in (StreamId.SHAPES, StreamId.SEPARATORS, StreamId.QUALITIES)
    )
    if format_id == FASTQ and StreamId.NOTES not in entries and styles < ONE_BYTE_NUMBERS:
        return shapes, scores
    return (0, 0) if format_id == MIXED else (None, None)
