"""What every method of deduplication is: a reducer that encodes, and a ledger and an expander that decode."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from ctcomp.blocks import Block, Dna, DnaLayout, Reduction
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import BlockHeader
from ctcomp.dedup.reference import Reference
from ctcomp.progress import Progress
from ctcomp.streams import StreamSource, Symbols, no_symbols

Rows = NDArray[np.int64]
Found = TypeVar("Found")


class Reducer(ABC):
    """Takes the blocks of one archive in order."""

    def __init__(self, method: int, archive: ArchiveHeader, reference: Reference | None) -> None:
        self.method, self.settings, self.reference = method, archive.settings, reference

    @property
    def memory(self) -> int:
        return 0

    @property
    def known_letters(self) -> int:
        """Those of earlier blocks that it can copy from."""
        return 0

    @property
    def longest_dictionary(self) -> int:
        return 0

    def reduce(self, block: Block, progress: Progress) -> None:
        """It leaves the DNA that does not suit it to the next. Progress is in letters that need no codec."""
        if block.dna and self.suits(block, block.dna):
            block.reduction, block.dna = self.reduction(block.dna, progress), None

    def resuming(self) -> "Expander[Any] | None":
        """For appending: it goes on from the blocks that this has expanded."""
        return None

    @abstractmethod
    def suits(self, block: Block, dna: Dna) -> bool: ...

    @abstractmethod
    def reduction(self, dna: Dna, progress: Progress) -> Reduction: ...


@dataclass(frozen=True, kw_only=True)
class Step(ABC):
    """How to get one block's DNA back. It travels to workers, so what it has of other blocks is `Shared`."""

    in_order: bool = True  # an expander must take its turn between `read` and `finish`
    waits: bool = False  # it can start only once all blocks before it are expanded
    is_partial: bool = False  # only the wanted letters will be right
    dictionary_length: int = 0
    memory: int = 0  # that expanding it takes
    shared_memory: int = 0  # of what blocks share, once it is expanded

    @abstractmethod
    def read(self, source: StreamSource, layout: DnaLayout) -> Any:
        """Decodes its streams, on any worker."""

    @abstractmethod
    def finish(self, expanded: Symbols, source: StreamSource, layout: DnaLayout) -> Dna:
        """On any worker."""


AnyStep = TypeVar("AnyStep", bound=Step)


class Ledger(ABC):
    """Follows the block headers of one archive, and holds each to what blocks share by then."""

    def __init__(self, archive: ArchiveHeader) -> None:
        self.archive = archive

    @abstractmethod
    def admit(self, header: BlockHeader) -> Step: ...


class Blocks(Protocol):
    """What an expander may ask of blocks, by their numbers, while it plans."""

    def wanted_letters(self, number: int) -> Rows: ...
    def read(self, number: int, reader: Callable[[StreamSource, DnaLayout], Found]) -> Found: ...


class Expander(Generic[AnyStep]):
    """Holds what the blocks of one archive share."""

    def __init__(self, reference: Reference | None) -> None:
        self.reference = reference

    def dictionary(self, step: AnyStep) -> Symbols:
        return no_symbols()

    def ready(self, step: AnyStep) -> Step:
        """For one that waits and is not in order: with what it needs of the blocks before it."""
        return step

    def expand(self, step: AnyStep, reduced: Any, layout: DnaLayout) -> Symbols:
        """Of what `read` gave, in the order of the blocks."""
        return np.asarray(reduced)

    def lose(self, step: AnyStep) -> None:
        """In place of `expand`, or after it has failed. Blocks that need what it would add then fail too."""

    def plan(
        self, steps: Mapping[int, AnyStep], wanted: Collection[int], blocks: Blocks
    ) -> dict[int, AnyStep]:
        """The steps to take, by block, if only some are wanted."""
        return {number: steps[number] for number in wanted}


class Method(NamedTuple):
    ledger: Callable[[ArchiveHeader], Ledger]
    expander: Callable[[Reference | None], Expander[Any]]
    reducer: type[Reducer] | None = None
