"""The work on one block that needs no other: to code its streams, and to decode them.

These are the jobs that threads and clusters run. Each reports its progress as fractions of its block.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ctcomp.codecs import choice, range_coding
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import BlockHeader, Entry
from ctcomp.dedup.copies import DIFFERENCES, Copies, copies_of
from ctcomp.dedup.window_step import NO_STEP, WindowStep
from ctcomp.errors import Advice, DamagedError, LimitError
from ctcomp.formats import detect, residues
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import Numbers, Outline, StreamId, Streams, StreamSource
from ctcomp.pipeline import memory
from ctcomp.progress import Progress, ignore_progress, scaled
from ctcomp.streams import SideInfo, Stream, Symbols, no_symbols
from ctcomp.transforms import multiplex

WORD_SIZE = range_coding.WORD.itemsize  # no coded stream is shorter
ENTRY_SIZE = 2  # the least that listing a stream takes


class Draft(NamedTuple):
    """A block that has been taken apart, and is yet to be coded."""

    format: Format
    within_name: bool
    size: int
    checksum: int
    streams: Streams
    step: WindowStep = NO_STEP
    cells: int = 0
    unplaced: Streams | None = None  # the same block without the graph, if it may do without
    sections: int = 0
    hides_records: bool = False


class Wanted(NamedTuple):
    """How much of a block to decode. Letters may be wrong unless they come from the wanted novel ones."""

    novel: Numbers | None = None  # rows of start and stop; None for all
    beside_dna: bool = True  # names, case, protein and the rest
    copies: Copies | None = None  # if they have been decoded already
    stop: int | None = None  # no later place of the window is wanted


EVERYTHING = Wanted()


class Unexpanded(NamedTuple):
    """A block that has been decoded as far as it can be without the window."""

    copies: Copies
    novel: Symbols  # letters
    streams: dict[StreamId, Symbols]

    def source(self, dna: Symbols | None = None) -> StreamSource:
        counts = {part: len(symbols) for part, symbols in self.streams.items()}
        return StreamSource(counts, lambda part, _side_info: self.streams[part], dna)


class Unplaced(NamedTuple):
    """A block of short reads that has been decoded as far as its bases need."""

    sequences: residues.Sequences
    novel: Symbols
    placements: Symbols
    layout: dict[StreamId, Symbols]


@dataclass(frozen=True)
class Codec:
    header: ArchiveHeader
    dictionary: Symbols = field(default_factory=no_symbols)

    def encode(self, draft: Draft, progress: Progress) -> tuple[BlockHeader, bytes]:
        counts = {part: len(stream.symbols) for part, stream in draft.streams.items()}
        memory.check_limits(counts, self.header)  # before any work
        if cost := memory.excess(counts, self.header):
            raise LimitError(cost, advice=Advice.LOWER_WORK)
        tried = len(draft.unplaced[StreamId.BASES].symbols) if draft.unplaced else 0
        per_symbol = scaled(progress, 1 / (sum(counts.values()) + tried))
        streams, done = self._smaller_bases(draft, per_symbol)
        found, step = draft.format, draft.step
        counts = {part: len(streams[part].symbols) for part in sorted(streams)}
        coded = {
            part: done.get(part) or self.encode_stream(part, streams[part], per_symbol) for part in counts
        }
        stands_alone = not (step.letters or StreamId.PLACEMENTS in streams or found is Format.MIXED)
        if sum(map(len, coded.values())) + ENTRY_SIZE * (len(coded) - 1) > draft.size and stands_alone:
            source = StreamSource(counts, lambda part, _side_info: streams[part].symbols)
            text = detect.join(found, source, draft.size + draft.within_name)
            found, step = Format.PLAIN, NO_STEP
            counts, coded = {StreamId.CONTENT: len(text)}, {StreamId.CONTENT: text.data}
        entries = {part: Entry(counts[part], len(data)) for part, data in coded.items()}
        outline = b"".join(data for part, data in coded.items() if part.in_outline)
        body = b"".join(data for part, data in coded.items() if not part.in_outline)
        cells = draft.cells if StreamId.PLACEMENTS in coded else 0
        checksums = draft.checksum, zlib.crc32(body)
        head = BlockHeader(found, draft.within_name, draft.size, *checksums, entries, outline, step, cells)
        return replace(head, sections=draft.sections, hides_records=draft.hides_records), body

    def _smaller_bases(
        self, draft: Draft, progress: Progress
    ) -> tuple[Streams, dict[StreamId, bytes | memoryview]]:
        """The streams to write, and those of them that have been coded to find that out."""
        if draft.unplaced is None:
            return draft.streams, {}
        trials = []
        for streams in draft.streams, draft.unplaced:
            parts = sorted(streams.keys() & {StreamId.BASES, StreamId.PLACEMENTS})
            trials.append(
                (streams, {part: self.encode_stream(part, streams[part], progress) for part in parts})
            )
        return min(trials, key=lambda trial: sum(map(len, trial[1].values())))

    def encode_stream(self, part: StreamId, stream: Stream, progress: Progress) -> bytes | memoryview:
        """Its words, or else its symbols if they are no longer."""
        count = len(stream.symbols)
        if part is StreamId.NOISE or count <= WORD_SIZE:
            progress(count)
            return stream.symbols.data
        side_info = replace(stream.side_info, dictionary=self.dictionary)
        words = choice.encode(part.kind, stream.symbols, side_info, self.header.settings, progress)
        return words if 0 < len(words) < count else stream.symbols.data

    def decode(self, head: BlockHeader, body: bytes, progress: Progress) -> Symbols:
        """A block that adds nothing to the window."""
        head.check_body(body)
        return restore(head, self.source(head, body, progress))

    def decode_streams(
        self, head: BlockHeader, body: bytes, block_start: int, wanted: Wanted, progress: Progress
    ) -> Unexpanded:
        """A block that adds to the window."""
        head.check_body(body)
        streams: dict[StreamId, Symbols] = {}
        source = self.source(head, body, progress, streams)
        sequences = _sequences(head, source)
        copies = wanted.copies or copies_of(source, sequences, block_start)
        novel_starts = copies.among_novel(sequences.dna_starts)
        novel = residues.read_letters(source, head.step.letters - copies.covered, novel_starts, wanted.novel)
        beside_dna = (
            wanted.beside_dna and head.format is Format.FASTA
        )  # `decode_reads` does the rest of FASTQ
        if beside_dna:
            residues.read_protein(source, sequences)
        for part in head.entries if beside_dna else DIFFERENCES:
            if part not in (
                StreamId.BASES,
                StreamId.COPIES,
                StreamId.QUALITIES,
            ):  # only reads can side_info the last
                source.symbols(part)
        return Unexpanded(copies, novel, streams)

    def decode_placements(self, head: BlockHeader, body: bytes, progress: Progress) -> Unplaced:
        head.check_body(body)
        streams: dict[StreamId, Symbols] = {}
        source = self.source(head, body, progress, streams)
        sequences = detect.sequences(head.format, source, head.size + head.within_name)
        layout = dict(streams)
        return Unplaced(
            sequences,
            residues.read_bases(source, SideInfo(), None),
            source.symbols(StreamId.PLACEMENTS),
            layout,
        )

    def decode_reads(
        self,
        head: BlockHeader,
        body: bytes,
        streams: dict[StreamId, Symbols],
        dna: Symbols | None,
        placed: Symbols | None,
        use: Callable[[StreamSource], object],
        progress: Progress,
    ) -> object:
        """What `use` makes of a FASTQ block, once its bases are known, since they side_info its qualities."""
        # A cluster hands over arrays that cannot be written to.
        dna, placed = (
            None if bases is None else np.require(bases, requirements="W") for bases in (dna, placed)
        )
        return use(replace(self.source(head, body, progress, streams), dna=dna, placed=placed))

    def decode_frames(self, head: BlockHeader, body: bytes, progress: Progress) -> multiplex.Framed:
        head.check_body(body)
        return multiplex.read_frames(self.source(head, body, progress), head.size)

    def listing(self, head: BlockHeader) -> multiplex.Listing:
        """Of a mixed block, without its body."""
        return multiplex.read_listing(self.source(head, b"", ignore_progress), head.size)

    def sequences(self, head: BlockHeader, body: bytes) -> residues.Sequences:
        head.check_body(body)
        return _sequences(head, self.source(head, body, ignore_progress))

    def copies(self, head: BlockHeader, body: bytes, block_start: int) -> Copies:
        head.check_body(body)
        source = self.source(head, body, ignore_progress)
        return copies_of(source, _sequences(head, source), block_start)

    def outline(self, head: BlockHeader, progress: Progress = ignore_progress) -> Outline:
        """The records of a FASTA or FASTQ block, without its body."""
        return detect.outline(head.format, self.source(head, b"", progress), head.size + head.within_name)

    def source(
        self, head: BlockHeader, body: bytes, progress: Progress, kept: dict[StreamId, Symbols] | None = None
    ) -> StreamSource:
        """All that it decodes, but for the bases, is `kept`."""
        counts = head.counts
        per_symbol = scaled(progress, 1 / max(sum(counts.values()), 1))

        def decode(part: StreamId, side_info: SideInfo) -> Symbols:
            coded, count = head.coded(part, body), counts[part]
            if head.entries[part].stored:
                per_symbol(count)
                return np.frombuffer(coded, np.uint8)
            side_info = replace(side_info, dictionary=self.dictionary)
            return choice.decode(part.kind, coded, count, side_info, self.header.settings, per_symbol)

        def decode_once(part: StreamId, side_info: SideInfo) -> Symbols:
            if kept is None or part is StreamId.BASES:
                return decode(part, side_info)
            if part not in kept:
                kept[part] = decode(part, side_info)
            return kept[part]

        return StreamSource(counts, decode_once)


def _sequences(head: BlockHeader, source: StreamSource) -> residues.Sequences:
    sequences = detect.sequences(head.format, source, head.size + head.within_name)
    if sequences.dna_count != head.step.letters:
        raise DamagedError("the letters do not fit the layout")
    return sequences


def encode_in_turn(drafts: list[tuple[Codec, Draft]], progress: Progress) -> list[tuple[BlockHeader, bytes]]:
    """The blocks that one chunk has become."""
    weights = [0 if draft.sections else draft.size for _, draft in drafts]
    return [
        codec.encode(draft, scaled(progress, weight / sum(weights)))
        for (codec, draft), weight in zip(drafts, weights, strict=True)
    ]


def restore(head: BlockHeader, source: StreamSource) -> Symbols:
    return checked(head, detect.join(head.format, source, head.size + head.within_name)[head.within_name :])


def checked(head: BlockHeader, text: Symbols) -> Symbols:
    if len(text) != head.size or zlib.crc32(text.data) != head.checksum:
        raise DamagedError("what it decodes to has the wrong checksum")
    return text
