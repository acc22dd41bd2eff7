"""Makes up archives of version 1, which nothing in the package can write."""

import zlib

from forging import stored_blocks

from ctcomp.container.archive_header import Envelope, read_envelope
from ctcomp.container.wire import CHECKSUM, Source, counted, numbers


def seal(fields, blocks=()):
    envelope = Envelope(1, fields)
    archive, chain = envelope.to_bytes(), envelope.checksum
    for header, body in [*blocks, (b"", b"")]:
        chain = zlib.crc32(counted(header), chain)
        archive += counted(header) + CHECKSUM.pack(chain) + body
    return archive


def taken_apart(archive):
    """The fields of its header, and each block's header and body, as `seal` takes them."""
    blocks = [
        (Source(archive[one.offset :]).counted(1 << 30), archive[one.body_offset :][: one.header.body_size])
        for one in stored_blocks(archive)
    ]
    return read_envelope(Source(archive)).fields, blocks


def block(flags, size, listed, body=b""):
    """`listed` is the numbers that follow the checksums."""
    return numbers([flags, size]) + bytes(4) + CHECKSUM.pack(zlib.crc32(body)) + numbers(listed), body
