"""Takes blocks apart into streams, in order, finding the long copies in their DNA."""

import zlib
from functools import partial

import numpy as np

from ctcomp.container.block_head import Head, counts_fit
from ctcomp.container.header import Header
from ctcomp.container.window_step import NO_STEP, WindowStep
from ctcomp.formats import detect, plain
from ctcomp.formats.cutting import Chunk, whole_lines
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import Numbers, Part, Streams
from ctcomp.formats.pattern import Copies, add_pattern
from ctcomp.jobs.workers import Job
from ctcomp.kernel.long_copies.parser import Parser
from ctcomp.kernel.long_copies.window import PAGE_SIZE, Window
from ctcomp.models.dna_model import LONGEST_PRIMER
from ctcomp.models.streams import Symbols, no_symbols
from ctcomp.pipeline.codec import ENTRY_SIZE, WORD_SIZE, Codec, Draft
from ctcomp.pipeline.page_choice import Pages
from ctcomp.pipeline.reference import Reference, packed_bases
from ctcomp.progress import Progress, scaled

DEAREST_BASE = 0.3  # bytes; above what the model pays for noise


class Drafter:
    def __init__(self, header: Header, reference: Reference | None) -> None:
        self._header, self._reference = header, reference
        self._finder: CopyFinder | None = None  # made for the first DNA, as indexing a reference takes time

    @property
    def memory(self) -> int:
        return self._finder.memory if self._finder else 0

    @property
    def longest_primer(self) -> int:
        return self._finder.longest_primer if self._finder else 0

    def job_for(self, chunks: list[Chunk], progress: Progress) -> Job[tuple[Head, bytes]]:
        """The one chunk is taken out of the list, so that its text can go before the model's tables come."""
        chunk = chunks.pop()
        text = whole_lines(np.asarray(chunk.text), chunk.within_name)
        found, streams, step = self._split(text, len(chunk.text), progress)
        draft = Draft(found, chunk.within_name, len(chunk.text), zlib.crc32(chunk.text), streams, step)
        del chunk, text
        primer = no_symbols()
        if self._finder and step.letters:
            primer = self._finder.window.bases(step.primer)
        elif self._reference and Part.BASES in streams and self._reference.label.length <= LONGEST_PRIMER:
            primer = self._reference.bases
            if self._header.settings.window is not None:
                draft = draft._replace(step=WindowStep(primer=((0, len(primer)),)))
            else:
                primer = primer[: self._reference.label.length]
        return partial(Codec(self._header, primer).encode, draft)

    def _split(self, text: Symbols, size: int, progress: Progress) -> tuple[Format, Streams, WindowStep]:
        if self._header.settings.window is None:
            return *self._split_alone(text), NO_STEP
        steps = []

        def take_copies(streams: Streams, letters: Symbols, starts: Numbers) -> tuple[Symbols, Numbers]:
            self._finder = self._finder or CopyFinder(self._header, self._reference, progress)
            step, novel, starts = self._finder.add(streams, letters, starts, scaled(progress, 1 / size))
            steps.append(step)
            return novel, starts

        found, streams = detect.split(text, take_copies=take_copies)
        if not (self._finder and steps):
            return *_or_plain(found, streams, text, paper=False), NO_STEP
        if _fit(streams, text) and _dearest_size(streams) <= size:
            self._finder.keep()
            return found, streams, steps[0]
        self._finder.take_back()
        return *self._split_alone(text), NO_STEP

    def _split_alone(self, text: Symbols) -> tuple[Format, Streams]:
        paper = self._header.settings.model != "full"
        return _or_plain(*detect.split(text, dna_only=paper), text, paper=paper)


def _fit(streams: Streams, text: Symbols) -> bool:
    return counts_fit([len(stream.symbols) for stream in streams.values()], len(text) - 1)


def _or_plain(found: Format, streams: Streams, text: Symbols, *, paper: bool) -> tuple[Format, Streams]:
    if _fit(streams, text):
        return found, streams
    return Format.PLAIN, plain.ranked(text) if paper else plain.split(text)


def _dearest_size(streams: Streams) -> float:
    """A block that could outgrow its text stays out of the window, so that it can still be stored."""
    sizes = [
        len(stream.symbols) * (DEAREST_BASE if part is Part.BASES else 1) for part, stream in streams.items()
    ]
    return sum(sizes) + ENTRY_SIZE * len(sizes) + 2 * WORD_SIZE


class CopyFinder:
    """The encoder's window."""

    def __init__(self, header: Header, reference: Reference | None, progress: Progress) -> None:
        self.window = Window(packed_bases(reference))
        self._parser = Parser(self.window, header.settings.copy_costs, progress)
        self._pages = Pages(self.window.origin, header.settings)
        self._block_start = self.window.size

    @property
    def memory(self) -> int:
        return self.window.memory + self._parser.memory

    @property
    def longest_primer(self) -> int:
        return min(self.window.size, self._pages.longest_primer * PAGE_SIZE)

    def add(
        self, streams: Streams, letters: Symbols, starts: Numbers, progress: Progress
    ) -> tuple[WindowStep, Symbols, Numbers]:
        """Returns the step, the novel letters and the starts among them. Progress is in letters copied."""
        self._parser.drop(self._pages.make_room())
        self._block_start, count = self.window.size, len(letters)
        rows, differences, likenesses = self._parser.parse(letters, starts, self._pages.novel, progress)
        copies = Copies(rows, self._block_start)
        add_pattern(streams, copies, differences, count, starts)
        novel = letters[: count - copies.covered]
        alike = likenesses[copies.are_novel(likenesses[:, 0])]
        primer = self._pages.primer(alike, len(novel))
        self._pages.add(copies, count)
        # A copy lets the memory of the copied letters go.
        novel = novel.copy() if 2 * len(novel) < count else novel
        return WindowStep(self._pages.dropped, primer, count), novel, copies.among_novel(starts)

    def keep(self) -> None:
        self._pages.dropped = ()

    def take_back(self) -> None:
        """What was dropped for the block stays dropped, and the next step says so."""
        self._parser.drop(((self._block_start, self.window.size),))
        self._pages.cut(self._block_start)
