"""What a decoder must know of a version of the format. All else is the same for each."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from ctcomp.codecs.base import Codec
from ctcomp.container.archive_header import ArchiveHeader, Envelope
from ctcomp.container.block_header import BlockHeader
from ctcomp.container.sequence import Located
from ctcomp.container.wire import Source
from ctcomp.dedup.base import Method
from ctcomp.formats.base import Outline
from ctcomp.streams import StreamSource, Symbols

Doubt = Callable[
    [ArchiveHeader, BlockHeader, BlockHeader | None, StreamSource, Outline, Symbols | None], bool
]


class Version(NamedTuple):
    parse_header: Callable[[bytes], ArchiveHeader]
    read_blocks: Callable[[Source, Envelope, ArchiveHeader, int], Iterator[Located]]
    codecs: Mapping[int, Codec]
    methods: Mapping[int, Method]
    # Whether only decoding can find an archive's members, or a block's records, though no header says so.
    may_hide_members: Callable[[ArchiveHeader], bool] = lambda _: False
    hides_records: Doubt = lambda *_: False
