"""Takes blocks apart into streams, in order, finding the long copies in their DNA."""

import zlib
from dataclasses import replace
from functools import partial

import numpy as np

from ctcomp.codecs.dna_model import LONGEST_DICTIONARY
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import BlockHeader, counts_fit
from ctcomp.dedup.copy_finder import CopyFinder
from ctcomp.dedup.reference import Reference, packed_bases
from ctcomp.dedup.window_step import NO_STEP, WindowStep
from ctcomp.formats import detect, fastq, plain
from ctcomp.formats.detect import Format
from ctcomp.formats.fastq import LONG_READ
from ctcomp.formats.parts import Numbers, StreamId, Streams
from ctcomp.jobs.workers import Job
from ctcomp.kernel.long_copies.window import PAGE_SIZE
from ctcomp.kernel.reads.graph import CELL_BASES
from ctcomp.kernel.reads.mapper import Mapper
from ctcomp.pipeline.codec import ENTRY_SIZE, WORD_SIZE, Codec, Draft, encode_in_turn
from ctcomp.pipeline.plain_fallback import plain_is_smaller
from ctcomp.progress import Progress, ignore_progress, scaled
from ctcomp.streams import Symbols, no_symbols
from ctcomp.transforms import multiplex
from ctcomp.transforms.classifier import Classifier
from ctcomp.transforms.cutting import Chunk, whole_lines

DEAREST_BASE = 0.3  # bytes; above what the model pays for noise


class BlockEncoder:
    def __init__(self, header: ArchiveHeader, reference: Reference | None) -> None:
        self._header, self._reference = header, reference
        self._classifier = Classifier(thrifty=True)
        self._finder: CopyFinder | None = None  # made for the first DNA, as indexing a reference takes time
        self._mapper: Mapper | None = None  # likewise, for the first short reads

    @property
    def memory(self) -> int:
        return sum(part.memory for part in (self._finder, self._mapper) if part)

    @property
    def longest_dictionary(self) -> int:
        return self._finder.longest_dictionary if self._finder else 0

    def job_for(self, chunks: list[Chunk], progress: Progress) -> Job[list[tuple[BlockHeader, bytes]]]:
        """The one chunk is taken out of the list, so that its text can go before the model's tables come."""
        found, size, is_last = self._classifier.classify(chunks[0]), len(chunks[0].text), chunks[0].is_last
        if found.mixture is None:
            drafts = [self._draft([chunks.pop().text], found.within_name, is_last, progress)]
        else:
            streams, texts = multiplex.split(chunks[0].text, found.mixture)
            mixed = Draft(
                Format.MIXED, False, size, zlib.crc32(chunks.pop().text), streams, sections=len(texts)
            )
            drafts = [(Codec(self._header), mixed)]
            for section in found.mixture.sections:
                within_name, share = found.within_name and section is Format.FASTA, len(texts[0]) / size
                drafts.append(
                    self._draft(texts, within_name, is_last and len(texts) == 1, scaled(progress, share))
                )
        codec, first = drafts[0]
        drafts[0] = codec, first._replace(hides_records=found.cuts_read or found.hides_records)
        return partial(encode_in_turn, drafts)

    def _draft(
        self, texts: list[bytearray], within_name: bool, is_last: bool, progress: Progress
    ) -> tuple[Codec, Draft]:
        """Of the first text, which likewise is taken out."""
        size, checksum = len(texts[0]), zlib.crc32(texts[0])
        text = whole_lines(np.asarray(texts.pop(0)), within_name)
        if self._header.settings.window is not None and plain_is_smaller(text, self._header, self._try_split):
            found, streams, step = Format.PLAIN, plain.split(text), NO_STEP
        else:
            found, streams, step = self._split(text, size, progress)
        draft = Draft(found, within_name, size, checksum, streams, step)
        del text
        dictionary = no_symbols()
        if self._suits_graph(draft):
            draft = self._place(draft, is_last, progress)
        elif self._finder and step.letters:
            dictionary = self._finder.window.bases(step.dictionary)
        elif (
            self._reference
            and StreamId.BASES in streams
            and self._reference.label.length <= LONGEST_DICTIONARY
        ):
            dictionary = self._reference.bases
            if self._header.settings.window is not None:
                draft = draft._replace(step=WindowStep(dictionary=((0, len(dictionary)),)))
            else:
                dictionary = dictionary[: self._reference.label.length]
        return Codec(self._header, dictionary), draft

    def _try_split(self, sample: Symbols) -> tuple[Format, Streams]:
        return BlockEncoder(self._header, None)._split(sample, len(sample), ignore_progress)[:2]

    def _suits_graph(self, draft: Draft) -> bool:
        """The graph cannot take a block back, so it gets only those that are sure to fit and to shrink."""
        qualities = draft.streams.get(StreamId.QUALITIES)
        if not qualities or draft.step.letters or (self._header.settings.window or 0) < PAGE_SIZE:
            return False
        starts, count = qualities.side_info.starts, len(qualities.symbols)
        counts = [len(stream.symbols) for stream in draft.streams.values()]
        return (
            not fastq.are_long(starts, count)
            and counts_fit([*counts, count + len(starts) + count // LONG_READ], draft.size - 1)
            and _dearest_size(draft.streams) + len(starts) + WORD_SIZE <= draft.size
        )

    def _place(self, draft: Draft, is_last: bool, progress: Progress) -> Draft:
        most_cells = (self._header.settings.window or 0) // CELL_BASES
        self._mapper = self._mapper or Mapper(packed_bases(self._reference), most_cells, progress)
        scores, unplaced = draft.streams[StreamId.QUALITIES], None
        side_info = scores.side_info
        if is_last and self._header.settings.read_choices.thorough:  # no later block needs it in the graph
            unplaced = Streams(draft.streams)
            unplaced.add(StreamId.QUALITIES, scores.symbols, replace(side_info, bases=side_info.bases.copy()))
        placements, novel = self._mapper.place(side_info.bases, side_info.starts, progress)
        del draft.streams[StreamId.BASES]
        draft.streams.add(StreamId.BASES, novel)
        draft.streams.add(StreamId.PLACEMENTS, placements)
        return draft._replace(cells=self._mapper.graph.size, unplaced=unplaced)

    def _split(self, text: Symbols, size: int, progress: Progress) -> tuple[Format, Streams, WindowStep]:
        if self._header.settings.window is None:
            return *self._split_alone(text), NO_STEP
        steps = []

        def take_copies(streams: Streams, letters: Symbols, starts: Numbers) -> tuple[Symbols, Numbers]:
            self._finder = self._finder or CopyFinder(self._header, self._reference, progress)
            step, novel, starts = self._finder.add(streams, letters, starts, scaled(progress, 1 / size))
            steps.append(step)
            return novel, starts

        found, streams = detect.split(text, take_copies=take_copies, has_window=True)
        if not (self._finder and steps):
            return *_or_plain(found, streams, text, paper=False), NO_STEP
        if _fit(streams, text) and _dearest_size(streams) <= size:
            self._finder.keep()
            return found, streams, steps[0]
        self._finder.take_back()
        return *self._split_alone(text), NO_STEP

    def _split_alone(self, text: Symbols) -> tuple[Format, Streams]:
        paper, has_window = self._header.settings.model != "full", self._header.settings.window is not None
        return _or_plain(*detect.split(text, dna_only=paper, has_window=has_window), text, paper=paper)


def _fit(streams: Streams, text: Symbols) -> bool:
    return counts_fit([len(stream.symbols) for stream in streams.values()], len(text) - 1)


def _or_plain(found: Format, streams: Streams, text: Symbols, *, paper: bool) -> tuple[Format, Streams]:
    if _fit(streams, text):
        return found, streams
    return Format.PLAIN, plain.ranked(text) if paper else plain.split(text)


def _dearest_size(streams: Streams) -> float:
    """A block that could outgrow its text stays out of the window, so that it can still be stored."""
    sizes = [
        len(stream.symbols) * (DEAREST_BASE if part is StreamId.BASES else 1)
        for part, stream in streams.items()
    ]
    return sum(sizes) + ENTRY_SIZE * len(sizes) + 2 * WORD_SIZE
