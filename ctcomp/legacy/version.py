"""What a decoder must know of a version of the format. All else is the same for each."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, Protocol, TypeVar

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
Read = TypeVar("Read")


class Mender(Protocol):
    """Reads a damaged file, and turns back a flipped bit wherever a checksum fails."""

    @property
    def position(self) -> int: ...
    def read(
        self,
        place: int,
        read: Callable[[Source], Read],
        measure: Callable[[Source], Iterable[int]],
        initial: int,
    ) -> Read: ...
    def body(self, header: BlockHeader) -> bytes: ...
    def complete(self, place: int, end: bytes) -> None: ...


class Version(NamedTuple):
    parse_header: Callable[[bytes], ArchiveHeader]
    read_blocks: Callable[[Source, Envelope, ArchiveHeader, int], Iterator[Located]]
    codecs: Mapping[int, Codec]
    methods: Mapping[int, Method]
    # Whether only decoding can find an archive's members, or a block's records, though no header says so.
    may_hide_members: Callable[[ArchiveHeader], bool] = lambda _: False
    hides_records: Doubt = lambda *_: False
    # Mends all that follows the archive header, and gives its end. Today's frames are written again instead.
    mend_blocks: Callable[[Mender, Envelope, ArchiveHeader], int] | None = None
