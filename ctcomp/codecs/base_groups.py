"""Bases in groups under one table: the quick level."""

from ctcomp.codecs.base import AdaptiveCodec, Offer, StreamSpec
from ctcomp.kernel import groups
from ctcomp.kernel.predictor import Predictor
from ctcomp.streams import SideInfo, StreamType


class BaseGroups(AdaptiveCodec):
    types = (StreamType.BASES,)

    def offer(self, spec: StreamSpec) -> Offer:
        return Offer.TAKE if spec.settings.dna_config.groups else Offer.NONE

    def memory(self, spec: StreamSpec) -> int:
        return groups.TABLE_SIZE

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        return groups.GroupPredictor()
