"""The codecs, and when each is used. Their work is in modules that are loaded once they are needed."""

from importlib import import_module
from typing import cast

from ctcomp.codecs.base import Codec, Offer, StreamSpec
from ctcomp.kernel.names import field_model
from ctcomp.progress import Progress
from ctcomp.settings.parameters import LARGEST_BLOCK
from ctcomp.streams import SideInfo, StreamType, Symbols

TABLES_SIZE = 2 << 20


class Written(Codec):
    module: str
    shortest: int  # a shorter stream would not repay its tables
    longest = 1 << 26  # a longer one goes to a model whose memory does not follow its length
    memory_per_symbol: int

    def offer(self, spec: StreamSpec) -> Offer:
        return (
            Offer.FIRST if self.shortest <= spec.count <= self.longest and self._suits(spec) else Offer.NONE
        )

    def _suits(self, spec: StreamSpec) -> bool:
        return True

    def memory(self, spec: StreamSpec) -> int:
        fields = field_model.MODEL_SIZE if spec.type is StreamType.NAMES else 0
        return self.memory_per_symbol * spec.count + TABLES_SIZE + fields

    def encode(self, symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
        return cast(bytes, import_module(self.module, __package__).encode(symbols, spec, side_info, progress))

    def decode(self, coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
        return cast(Symbols, import_module(self.module, __package__).decode(coded, spec, side_info, progress))


class WrittenIntervals(Written):
    types, module = (StreamType.BASES,), ".bases"
    shortest, longest, memory_per_symbol = 1 << 12, LARGEST_BLOCK, 3

    def accepts(self, spec: StreamSpec) -> bool:
        return super().accepts(spec) and spec.settings.model == "full"

    def _suits(self, spec: StreamSpec) -> bool:
        return bool(spec.settings.dna_config.groups)


class WrittenScores(Written):
    types, module = (StreamType.QUALITIES,), ".scores"
    shortest, memory_per_symbol = 1 << 15, 4

    def _suits(self, spec: StreamSpec) -> bool:
        return not spec.settings.choices.thorough


class WrittenNames(Written):
    types, module = (StreamType.NAMES,), ".names"
    shortest, memory_per_symbol = 1 << 12, 3

    def offer(self, spec: StreamSpec) -> Offer:
        """Above the quick level it is only tried: the adaptive model learns more from names in order."""
        offer = super().offer(spec)
        return offer if offer is Offer.NONE or spec.settings.choices.quick else Offer.TRY


class WrittenTags(Written):
    types, module = (StreamType.NAMES,), ".tags"
    shortest, memory_per_symbol = 1 << 12, 5


class WrittenColumns(Written):
    types, module = (StreamType.COLUMNS,), ".number_columns"
    shortest, longest, memory_per_symbol = 1 << 6, LARGEST_BLOCK, 8


class WrittenChanges(Written):
    types, module = (StreamType.CHANGES, StreamType.SITE_CHANGES), ".changes"
    shortest, memory_per_symbol = 1 << 13, 10

    def offer(self, spec: StreamSpec) -> Offer:
        return (
            Offer.QUICKER
            if spec.settings.choices.quick and super().offer(spec) is Offer.FIRST
            else Offer.NONE
        )
