"""Takes archives apart and makes them up, with right checksums on whatever they are given."""

import io
import zlib
from collections import Counter
from contextlib import closing

from ctcomp.codecs import selection
from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.table import CODECS
from ctcomp.container.archive_header import (
    SHIFTS,
    VERSION,
    ArchiveHeader,
    Envelope,
    envelope_for,
    read_envelope,
    read_model,
)
from ctcomp.container.block_header import STORED, BlockHeader, Entry
from ctcomp.container.frames import Frame, FrameType
from ctcomp.container.wire import CHECKSUM, Source, numbers
from ctcomp.formats.table import PLAIN
from ctcomp.jobs.workers import Threads
from ctcomp.pipeline.stored_blocks import StoredBlock, scan
from ctcomp.pipeline.writer import Encoding, Writer
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.transforms.base import Piece

DEFAULT = resolve(Parameters())


def archive_with(text, settings, reference=None, mates=1):
    """Under settings that no parameters lead to."""
    archive = io.BytesIO()
    with closing(Threads(1)) as workers:
        writer = Writer(archive.write, Encoding(settings, workers, reference), mates=mates)
        writer.write(Piece(memoryview(text)))
        writer.finish()
    return archive.getvalue()


def stored_blocks(archive):
    return [item for item in scan(Source(archive)) if isinstance(item, StoredBlock)]


def blocks_of(archive):
    """Each block's header and body."""
    return [
        (one.header, archive[one.body_offset :][: one.header.body_size]) for one in stored_blocks(archive)
    ]


def stream_sizes(archive):
    """The bytes that each stream takes, over all the blocks."""
    sizes = Counter()
    for header, _ in blocks_of(archive):
        sizes.update({stream_id: entry.size for stream_id, entry in header.entries.items()})
    return sizes


def block_ends(archive):
    return [one.body_offset + one.header.body_size for one in stored_blocks(archive)]


def fields_of(archive):
    """Those of its header."""
    return read_envelope(Source(archive)).fields


def header_fields(reference=None, unchecked=None, **chosen):
    """`unchecked` settings get past the checks that a writer makes."""
    settings = resolve(Parameters(**chosen))
    vars(settings).update(unchecked or {})
    return envelope_for(ArchiveHeader(settings, reference)).fields


def seal(fields, frames=(), version=VERSION):
    """Each frame is a header and a body, and then a type unless it is a block. A header may be bytes."""
    envelope = Envelope(version, fields)
    archive, checksum, blocks, places = envelope.to_bytes(), envelope.checksum, 0, []
    for header, body, *frame_type in frames:
        data = header if isinstance(header, bytes) else header.to_bytes(_block_size(fields))
        frame = Frame(
            len(archive), *frame_type or [FrameType.BLOCK], blocks, data, len(body), zlib.crc32(body)
        )
        places = [len(archive)] if frame.type == FrameType.INDEX else places
        archive, blocks = archive + frame.to_bytes() + body, blocks + (frame.type == FrameType.BLOCK)
        checksum = zlib.crc32(CHECKSUM.pack(frame.checksum), checksum)
    places = places and [len(archive), *places]
    return (
        archive
        + Frame(len(archive), FrameType.END, blocks, CHECKSUM.pack(checksum) + numbers(places)).to_bytes()
    )


def _block_size(fields):
    """Even if other fields are out of range."""
    read_model(source := Source(fields))
    odd, shift = divmod(source.number(), SHIFTS)
    return odd << shift


def stored(*values):
    """A list of numbers, as `block` takes a stream."""
    return len(data := numbers(values)), data


def block(size, streams, found=PLAIN, settings=DEFAULT):
    """One that claims `size` bytes. `streams` gives each one's count and its bytes in the archive."""
    entries = {
        stream_id: Entry(
            STORED if count == len(data) else usual_codec(stream_id.type, count, settings), count, len(data)
        )
        for stream_id, (count, data) in sorted(streams.items())
    }
    outline = {stream_id: streams[stream_id][1] for stream_id in entries if stream_id.in_outline}
    body = b"".join(streams[stream_id][1] for stream_id in entries if not stream_id.in_outline)
    return BlockHeader(found, size, entries, outline=outline), body


def usual_codec(stream_type, count, settings):
    return next(iter(selection.offers(StreamSpec(stream_type, count, settings))))


def id_of(codec):
    return next(codec_id for codec_id, one in CODECS.items() if type(one) is codec)
