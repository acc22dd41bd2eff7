"""How much memory the work on one block takes, known before it starts."""

from functools import lru_cache

from ctcomp.codecs import selection
from ctcomp.codecs.base import StreamSpec
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import STORED, BlockHeader
from ctcomp.container.recipes import USUAL_STRETCH
from ctcomp.dedup.base import Step
from ctcomp.dedup.reference import PLACES_PER_BYTE
from ctcomp.formats.table import FORMATS
from ctcomp.pipeline.block_streams import codec_for
from ctcomp.settings.dna_config import LONGEST_DICTIONARY
from ctcomp.settings.parameters import Settings
from ctcomp.streams import StreamId, StreamType
from ctcomp.transforms.gzip.backlog import JOB_MEMORY, JOB_MEMORY_PER_BYTE
from ctcomp.transforms.listing import most_runs
from ctcomp.transforms.tar import ROW

INTERPRETER = 34 << 20  # Python with the libraries loaded
LIMIT = 16 << 30  # for a block; above all that a preset needs, with the longest dictionary too
SIZE_BITS = 6  # a size is rounded up to so many, so that blocks of about one size share a slow reckoning
RUN_OVERHEAD, SHORTEST_LINE = 400, 10  # the objects for a line of a listing, and its bytes


def to_decode(archive: ArchiveHeader, header: BlockHeader, step: Step) -> int:
    """Beyond the interpreter and what blocks share. Raises if a stream is past its codec's limits."""
    entries = header.entries
    codecs = [codec_for(archive, header, stream_id, step.dictionary_length) for stream_id in entries]
    tables = max((codec.memory(spec) for codec, spec in codecs), default=0)  # they run in turn
    symbols = sum(entry.count for entry in entries.values() if entry.codec != STORED)
    decoding = symbols + step.dictionary_length + tables
    if entries.keys() == {StreamId.CONTENT}:  # the one stream is the body, and its symbols are the text
        return header.body_size + decoding
    of_format = FORMATS[header.format].memory(header.counts, header.size)
    joining = symbols + header.size + of_listing(header) + of_format.to_join + step.memory
    largest_stream = max((entry.size for entry in entries.values()), default=0)  # copied out of the body
    return header.body_size + largest_stream + of_format.throughout + max(decoding, joining)


def excess(archive: ArchiveHeader, header: BlockHeader) -> str | None:
    """What a block costs, if that is more than would be written."""
    codecs = (codec_for(archive, header, stream_id) for stream_id in header.entries)
    return next(filter(None, (codec.excess(spec) for codec, spec in codecs)), None)


def to_deflate(content_size: int) -> int:
    return JOB_MEMORY + JOB_MEMORY_PER_BYTE * min(content_size, USUAL_STRETCH)


def of_listing(header: BlockHeader) -> int:
    """What a mixed block holds once it is decoded, with one tar header for each line."""
    runs = min(most_runs(header.size), header.counts.get(StreamId.LISTING, 0) // SHORTEST_LINE)
    return RUN_OVERHEAD * runs + min(ROW * runs, header.size)


def with_overhead(block_memory: int, archive: ArchiveHeader) -> int:
    """The peak of a process that works on one such block at a time."""
    return INTERPRETER + archive.reference_length // PLACES_PER_BYTE + block_memory


def to_encode(size: int, archive: ArchiveHeader, dictionary: int = 0) -> int:
    """The most for any content: the format is not known until the block is split."""
    if archive.settings.model != "full":
        return 3 * size
    dictionary = min(max(archive.reference_length, dictionary), LONGEST_DICTIONARY)
    step = 1 << max(size.bit_length() - SIZE_BITS, 0)
    return 3 * size + dictionary + _largest_tables(-(-size // step) * step, archive.settings, dictionary)


@lru_cache(maxsize=16)
def _largest_tables(size: int, settings: Settings, dictionary: int) -> int:
    specs = (StreamSpec(one, size, settings, dictionary_length=dictionary) for one in StreamType)
    return max(map(selection.memory, specs))
