"""Takes archives apart and makes them up, with right checksums on whatever they are given."""

import io
import zlib
from collections import Counter
from contextlib import closing

from ctcomp.container.archive_header import MAGIC, VERSION, ArchiveHeader, write_header
from ctcomp.container.block_finder import Block, find_blocks
from ctcomp.container.block_header import BlockHeader, Entry
from ctcomp.container.wire import Chain, Source, counted, number
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import StreamId
from ctcomp.jobs.workers import Threads
from ctcomp.pipeline.writer import Writer
from ctcomp.settings.parameters import Parameters, resolve

OUTLINE = [part for part in StreamId if part.in_outline]


def archive_with(text, settings, reference=None, paired=False):
    """Under settings that no parameters lead to."""
    archive = io.BytesIO()
    with closing(Threads(1)) as workers:
        writer = Writer(archive.write, settings, workers, reference, paired=paired)
        writer.write(text)
        writer.finish()
    return archive.getvalue()


def blocks_of(archive):
    """Each block's head and body."""
    source = Source(archive)
    return [
        (item.head, source.take(item.head.body_size))
        for item in find_blocks(source)
        if isinstance(item, Block)
    ]


def stream_sizes(archive):
    """The bytes that each part takes, over all the blocks."""
    sizes = Counter()
    for head, _ in blocks_of(archive):
        sizes.update({part: entry.size for part, entry in head.entries.items()})
    return sizes


def block_ends(archive):
    return [
        item.body_offset + item.head.body_size
        for item in find_blocks(Source(archive))
        if isinstance(item, Block)
    ]


def fields_of(archive):
    """The body of its header."""
    source = Source(archive[len(MAGIC) :])
    source.number()
    return source.take(source.number())


def header_fields(reference=None, unchecked=None, **chosen):
    """`unchecked` settings get past the checks that a writer makes."""
    settings = resolve(Parameters(**chosen))
    vars(settings).update(unchecked or {})
    return fields_of(write_header(ArchiveHeader(settings, reference), Chain()))


def seal(fields, blocks=(), version=VERSION):
    chain = Chain()
    pieces = [chain.seal(MAGIC + number(version) + counted(fields))]
    for head, body in blocks:
        pieces += [chain.seal(counted(head if isinstance(head, bytes) else head.to_bytes())), body]
    return b"".join([*pieces, chain.seal(counted(b""))])


def block(size, streams, found=Format.PLAIN):
    """One that claims `size` bytes. `streams` gives each part's count and its bytes in the archive."""
    entries = {part: Entry(count, len(data)) for part, (count, data) in streams.items()}
    outline = b"".join(data for part, (_, data) in streams.items() if part in OUTLINE)
    body = b"".join(data for part, (_, data) in streams.items() if part not in OUTLINE)
    return BlockHeader(found, False, size, 0, zlib.crc32(body), entries, outline), body
