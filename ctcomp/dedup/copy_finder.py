"""The encoder's window, in which it finds the long copies of each block."""

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.dedup.copies import Copies, add_pattern
from ctcomp.dedup.page_choice import Pages
from ctcomp.dedup.reference import Reference, packed_bases
from ctcomp.dedup.window_step import WindowStep
from ctcomp.formats.parts import Numbers, Streams
from ctcomp.kernel.long_copies.parser import Parser
from ctcomp.kernel.long_copies.window import PAGE_SIZE, Window
from ctcomp.kernel.text.bare_bases import count_letters
from ctcomp.progress import Progress
from ctcomp.streams import Symbols

RAREST_GAP = 500  # letters for each gap in what counts as an alignment


class CopyFinder:
    def __init__(self, header: ArchiveHeader, reference: Reference | None, progress: Progress) -> None:
        self.window = Window(packed_bases(reference))
        self._parser = Parser(self.window, header.settings.copy_costs, progress)
        self._pages = Pages(self.window.origin, header.settings)
        self._block_start = self.window.size

    @property
    def memory(self) -> int:
        return self.window.memory + self._parser.memory

    @property
    def longest_dictionary(self) -> int:
        return min(self.window.size, self._pages.longest_dictionary * PAGE_SIZE)

    def add(
        self, streams: Streams, letters: Symbols, starts: Numbers, progress: Progress
    ) -> tuple[WindowStep, Symbols, Numbers]:
        """Returns the step, the novel letters and the starts among them. Progress is in letters copied."""
        self._parser.drop(self._pages.make_room())
        self._block_start, count = self.window.size, len(letters)
        has_gaps = RAREST_GAP * count_letters(letters, b"-") >= count
        rows, differences, likenesses = self._parser.parse(
            letters, starts, self._pages.novel, has_gaps, progress
        )
        copies = Copies(rows, self._block_start)
        add_pattern(streams, copies, differences, count, starts)
        novel = letters[: count - copies.covered]
        alike = likenesses[copies.are_novel(likenesses[:, 0])]
        dictionary = self._pages.dictionary(alike, len(novel))
        self._pages.add(copies, count)
        # A copy lets the memory of the copied letters go.
        novel = novel.copy() if 2 * len(novel) < count else novel
        return WindowStep(self._pages.dropped, dictionary, count), novel, copies.among_novel(starts)

    def keep(self) -> None:
        self._pages.dropped = ()

    def take_back(self) -> None:
        """What was dropped for the block stays dropped, and the next step says so."""
        self._parser.drop(((self._block_start, self.window.size),))
        self._pages.cut(self._block_start)
