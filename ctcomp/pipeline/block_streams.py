"""The stages up that need no other block: codecs, format and transforms. Any worker may run them."""

import zlib
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ctcomp.blocks import Dna
from ctcomp.codecs.base import Codec, StreamSpec
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import SLACK, BlockHeader
from ctcomp.errors import DamagedError, needs_newer
from ctcomp.formats.base import Joined, Outline
from ctcomp.formats.residues import Sequences
from ctcomp.formats.table import FORMATS, MIXED
from ctcomp.pipeline.versions import version_of
from ctcomp.progress import Progress, ignore_progress, scaled
from ctcomp.streams import SideInfo, StreamId, StreamSource, StreamType, Symbols, no_symbols
from ctcomp.transforms import table as block_transforms
from ctcomp.transforms.base import SIDE_DATA, Piece
from ctcomp.transforms.listing import Listing, read_listing


@dataclass(frozen=True)
class BlockStreams:
    """One block's coded streams. Without the body, it has those of the outline."""

    archive: ArchiveHeader
    header: BlockHeader
    body: bytes = b""
    dictionary: Symbols = field(default_factory=no_symbols)
    decoded: dict[StreamId, Symbols] = field(default_factory=dict)

    def source(self, progress: Progress = ignore_progress) -> StreamSource:
        """Progress is in fractions of the block."""
        counts = self.header.counts
        return StreamSource(counts, partial(self._decode, scaled(progress, 1 / max(sum(counts.values()), 1))))

    def _decode(self, progress: Progress, stream_id: StreamId, side_info: SideInfo) -> Symbols:
        if stream_id in self.decoded:
            return self.decoded[stream_id]
        if stream_id.type is StreamType.BASES:
            side_info = replace(side_info, dictionary=self.dictionary)
        codec, spec = codec_for(self.archive, self.header, stream_id, len(side_info.dictionary))
        if side_info.wanted is not None and not side_info.wanted.any():
            return np.zeros(spec.count, np.uint8)
        symbols = codec.decode(self.header.coded(stream_id, self.body), spec, side_info, progress)
        is_asked_again = not stream_id.type.has_side_info or stream_id is StreamId.QUALITIES
        if is_asked_again and side_info.wanted is None:
            self.decoded[stream_id] = symbols
        return symbols

    def listing(self) -> Listing:
        return read_listing(self.source().symbols(StreamId.LISTING).tobytes(), self.header.size)


def codec_for(
    archive: ArchiveHeader, header: BlockHeader, stream_id: StreamId, dictionary_length: int = 0
) -> tuple[Codec, StreamSpec]:
    entry, alphabet = header.entries[stream_id], header.entries.get(StreamId.ALPHABET)
    alphabet_size = max(alphabet.count, 1) if alphabet else 256
    spec = StreamSpec(stream_id.type, entry.count, archive.settings, alphabet_size, dictionary_length)
    codec = version_of(archive.version).codecs.get(entry.codec)
    if codec is None:
        raise needs_newer(f"codec {entry.codec}")
    if not codec.accepts(spec):
        raise DamagedError(f"codec {entry.codec} is not for its {stream_id.name.lower()}")
    return codec, spec


def outline_of(header: BlockHeader, source: StreamSource) -> Outline | None:
    return FORMATS[header.format].outline(source, header.size + SLACK)


def sequences_of(header: BlockHeader, source: StreamSource) -> Sequences | None:
    return FORMATS[header.format].sequences(source, header.size + SLACK)


def join(header: BlockHeader, source: StreamSource, dna: Dna | None) -> tuple[Joined, Symbols]:
    """What its format gives, and its text, which has passed its checksum unless sections must complete it."""
    joined, text = block_transforms.inverse(
        partial(FORMATS[header.format].join, source, dna), source, header.size
    )
    if header.format != MIXED:
        check_text(header, text.data)
    return joined, text


def restore(header: BlockHeader, source: StreamSource, dna: Dna | None) -> Piece:
    side_data = {
        stream_id: source.symbols(stream_id).tobytes()
        for stream_id in SIDE_DATA
        if stream_id in source.counts
    }
    return Piece(join(header, source, dna)[1].data, side_data)


def check_text(header: BlockHeader, text: memoryview) -> None:
    if len(text) != header.size or zlib.crc32(text) != header.checksum:
        raise DamagedError("what it decodes to has the wrong checksum")
