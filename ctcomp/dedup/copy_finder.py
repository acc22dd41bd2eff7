"""Long copies, to encode: parses each block's DNA against the window, which it then joins."""

from functools import cached_property

from ctcomp.blocks import Block, Dna, DnaLayout, Reduction
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.dedup.base import Reducer
from ctcomp.dedup.copies import Copies, add_pattern
from ctcomp.dedup.copy_expander import CopyExpander, CopyStep, Unexpanded
from ctcomp.dedup.letters import add_letters, is_sure_to_shrink, marked_bases
from ctcomp.dedup.page_choice import Pages
from ctcomp.dedup.pages import as_fields, whole_pages
from ctcomp.dedup.reference import Reference, packed_bases
from ctcomp.kernel.long_copies.parser import Parser
from ctcomp.kernel.long_copies.window import PAGE_SIZE, Window
from ctcomp.kernel.text.bare_bases import count_letters
from ctcomp.progress import Progress
from ctcomp.streams import Streams, Symbols, no_symbols

RAREST_GAP = 500  # letters for each gap in what counts as an alignment


class _Earlier(CopyExpander):
    """Refills the encoder's own window."""

    def __init__(self, reference: Reference | None, window: Window, pages: Pages) -> None:
        super().__init__(reference)
        self._window, self._pages, self.novel_letters, self.last_covered = window, pages, 0, 0.0

    def expand(self, step: CopyStep, reduced: Unexpanded, layout: DnaLayout) -> Symbols:
        self._pages.drop(step.change.dropped)
        self._pages.add(reduced.copies, layout.count)
        self.novel_letters += len(reduced.novel)
        self.last_covered = 1 - len(reduced.novel) / layout.count
        return super().expand(step, reduced, layout)


class CopyFinder(Reducer):
    def __init__(self, method: int, archive: ArchiveHeader, reference: Reference | None) -> None:
        super().__init__(method, archive, reference)
        self._reference_size = whole_pages(archive.reference_length)
        self._pages = Pages(self._reference_size, self.settings)
        self._parser: Parser | None = None  # made for the first DNA, as indexing a reference takes time
        self._earlier: _Earlier | None = None

    @cached_property
    def _window(self) -> Window:
        return Window(packed_bases(self.reference))

    @property
    def memory(self) -> int:
        return self._window.memory + self._parser.memory if self._parser else 0

    @property
    def known_letters(self) -> int:
        return self._window.size - self._reference_size if self._parser or self._earlier else 0

    @property
    def longest_dictionary(self) -> int:
        return min(self._window.size, self._pages.longest_dictionary * PAGE_SIZE) if self._parser else 0

    def resuming(self) -> CopyExpander:
        self._earlier = _Earlier(self.reference, self._window, self._pages)
        return self._earlier

    def _new_parser(self, progress: Progress) -> Parser:
        parser = Parser(self._window, self.settings.copy_costs, self._pages.novel, progress)
        if self._earlier:
            parser.resume(self._earlier.novel_letters, self._earlier.last_covered)
        return parser

    def suits(self, block: Block, dna: Dna) -> bool:
        has_window = self.settings.window is not None
        return has_window and not dna.layout.are_short_reads and is_sure_to_shrink(block, dna)

    def reduction(self, dna: Dna, progress: Progress) -> Reduction:
        letters, starts, count, streams = dna.letters, dna.layout.starts, dna.layout.count, Streams()
        marked = marked_bases(letters) if dna.layout.are_reads else no_symbols()
        self._parser = parser = self._parser or self._new_parser(progress)
        parser.drop(dropped := self._pages.make_room())
        start, has_gaps = self._window.size, RAREST_GAP * count_letters(letters, b"-") >= count
        rows, differences, likenesses = parser.parse(letters, starts, self._pages.novel, has_gaps, progress)
        copies = Copies(rows, start)
        add_pattern(streams, copies, differences, count, starts)
        novel = letters[: count - copies.covered]
        dictionary = self._pages.dictionary(likenesses[copies.are_novel(likenesses[:, 0])], len(novel))
        self._pages.add(copies, count)
        # A copy lets the memory of the copied letters go.
        add_letters(streams, novel.copy() if 2 * len(novel) < count else novel, copies.among_novel(starts))
        fields = (*as_fields(dropped), *as_fields(dictionary)) if dropped or dictionary else ()
        return Reduction(self.method, streams, count, fields, self._window.bases(dictionary), marked)
