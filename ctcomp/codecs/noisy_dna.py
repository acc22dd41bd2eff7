"""The bases of noisy long reads, under a lighter model than a genome's."""

from dataclasses import replace

from ctcomp.codecs.base import Codec, Offer, StreamSpec
from ctcomp.codecs.dna_stripes import DnaStripes
from ctcomp.progress import Progress
from ctcomp.settings.dna_config import DnaConfig
from ctcomp.streams import SideInfo, Symbols


class NoisyDna(Codec):
    """Stripes, with this configuration in place of the header's."""

    types = DnaStripes.types

    def __init__(self, config: DnaConfig) -> None:
        self._config, self._stripes = config, DnaStripes()

    def _with_config(self, spec: StreamSpec) -> StreamSpec:
        return replace(spec, settings=replace(spec.settings, dna_config=self._config))

    def accepts(self, spec: StreamSpec) -> bool:
        return self._stripes.accepts(self._with_config(spec))

    def offer(self, spec: StreamSpec) -> Offer:
        choices = spec.settings.choices
        return (
            Offer.TAKE if choices.has_long_reads and choices.long_read_config == self._config else Offer.NONE
        )

    def memory(self, spec: StreamSpec) -> int:
        return self._stripes.memory(self._with_config(spec))

    def encode(self, symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
        return self._stripes.encode(symbols, self._with_config(spec), side_info, progress)

    def decode(self, coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
        return self._stripes.decode(coded, self._with_config(spec), side_info, progress)
