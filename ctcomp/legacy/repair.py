"""Version 1's part in a repair: the walk along its chain of headers."""

import zlib
from collections.abc import Iterable
from functools import partial

from ctcomp.container import flips
from ctcomp.container.archive_header import ArchiveHeader, Envelope
from ctcomp.container.wire import CHECKSUM, Source, counted
from ctcomp.legacy.container import parse_block_header, read_link
from ctcomp.legacy.version import Mender

EMPTY_LINK = counted(b"")  # with its checksum, the end


def mend_chain(mender: Mender, envelope: Envelope, archive: ArchiveHeader) -> int:
    chain, place = envelope.checksum, mender.position
    while True:
        mender.complete(place, EMPTY_LINK + CHECKSUM.pack(zlib.crc32(EMPTY_LINK, chain)))
        data, chain = mender.read(place, partial(read_link, chain=chain, archive=archive), _measure, chain)
        if not data:
            return mender.position
        place = mender.position + len(mender.body(parse_block_header(data, archive)))


def _measure(source: Source) -> Iterable[int]:
    return [flips.end_of_counted(source, 0, 0)]
