"""The work on one block, in each direction. These are the jobs that threads and clusters run."""

import zlib
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ctcomp.container import memory
from ctcomp.container.block_head import Entry, Head, counts_fit, parse_head
from ctcomp.container.header import Header
from ctcomp.errors import DamagedError, Error
from ctcomp.formats import detect, plain
from ctcomp.formats.cutting import Chunk, whole_lines
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import Outline, Part, Streams, StreamSource
from ctcomp.kernel.predictor import Predictor
from ctcomp.models import choice, range_coding
from ctcomp.models.streams import Guide, Stream, Symbols, no_symbols
from ctcomp.progress import Progress, ignore_progress, scaled

WORD_SIZE = range_coding.WORD.itemsize  # no coded stream is shorter
ENTRY_SIZE = 2  # the least that listing a stream takes


@dataclass(frozen=True)
class Codec:
    """A job reports progress as fractions of its block."""

    header: Header
    reference: Symbols = field(default_factory=no_symbols)

    def encode(self, chunk: Chunk, verify: bool, progress: Progress) -> tuple[Head, bytes]:
        if not verify:
            return self._encode(chunk, progress)
        half = scaled(progress, 1 / 2)
        head, body = self._encode(chunk, half)
        with suppress(DamagedError):
            if chunk.text == self.decode(parse_head(head.to_bytes(), self.header), body, half).data:
                return head, body
        raise Error("the archive would not restore the input")

    def _encode(self, chunk: Chunk, progress: Progress) -> tuple[Head, bytes]:
        text = whole_lines(np.asarray(chunk.text), chunk.within_name)
        found, streams = self._split(text)
        counts = {part: len(stream.symbols) for part, stream in streams.items()}
        memory.predictors(counts, counts.get(Part.ALPHABET, 256), self.header)  # refuse before any work
        per_symbol = scaled(progress, 1 / sum(counts.values()))
        # Each stream is let go once it is coded, to leave room for the next one's tables.
        coded = {part: self._encode_stream(part, streams.pop(part), per_symbol) for part in sorted(counts)}
        if sum(map(len, coded.values())) + ENTRY_SIZE * (len(coded) - 1) > len(chunk.text):
            found, counts, coded = Format.PLAIN, {Part.CONTENT: len(text)}, {Part.CONTENT: text.data}
        entries = {part: Entry(counts[part], len(data)) for part, data in coded.items()}
        outline = b"".join(data for part, data in coded.items() if part.in_outline)
        body = b"".join(data for part, data in coded.items() if not part.in_outline)
        checksums = zlib.crc32(chunk.text), zlib.crc32(body)
        return Head(found, chunk.within_name, len(chunk.text), *checksums, entries, outline), body

    def _split(self, text: Symbols) -> tuple[Format, Streams]:
        paper = self.header.settings.model != "full"
        found, streams = detect.split(text, dna_only=paper)
        if counts_fit([len(stream.symbols) for stream in streams.values()], len(text) - 1):
            return found, streams
        return Format.PLAIN, plain.ranked(text) if paper else plain.split(text)

    def _encode_stream(self, part: Part, stream: Stream, progress: Progress) -> bytes | memoryview:
        """Its words, or else its symbols if they are no longer."""
        count = len(stream.symbols)
        if part is Part.NOISE or count <= WORD_SIZE:
            progress(count)
            return stream.symbols.data
        words = range_coding.encode(self._predictor(part, count, stream.guide), stream.symbols, progress)
        return words if 0 < len(words) < count else stream.symbols.data

    def decode(self, head: Head, body: bytes, progress: Progress) -> Symbols:
        head.check_body(body)
        source = self._source(head, body, progress)
        text = detect.join(head.format, source, head.size + head.within_name)[head.within_name :]
        if len(text) != head.size or zlib.crc32(text.data) != head.checksum:
            raise DamagedError("what it decodes to has the wrong checksum")
        return text

    def outline(self, head: Head, progress: Progress = ignore_progress) -> Outline:
        """The records of a FASTA or FASTQ block, without its body."""
        return detect.outline(head.format, self._source(head, b"", progress), head.size + head.within_name)

    def _source(self, head: Head, body: bytes, progress: Progress) -> StreamSource:
        counts = {part: entry.count for part, entry in head.entries.items()}
        per_symbol = scaled(progress, 1 / max(sum(counts.values()), 1))

        def decode(part: Part, guide: Guide) -> Symbols:
            coded = head.coded(part, body)
            if head.entries[part].stored:
                per_symbol(len(coded))
                return np.frombuffer(coded, np.uint8)
            return range_coding.decode(
                self._predictor(part, counts[part], guide), coded, counts[part], per_symbol
            )

        return StreamSource(counts, decode)

    def _predictor(self, part: Part, count: int, guide: Guide) -> Predictor:
        return choice.predictor(
            part.kind, count, replace(guide, reference=self.reference), self.header.settings
        )
