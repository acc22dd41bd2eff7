"""The paper's algorithm alone: `exact` and `pruned`, on the sequence itself. See ctcomp/paper/."""

from ctcomp.codecs.base import AdaptiveCodec, StreamSpec
from ctcomp.kernel.predictor import Predictor
from ctcomp.paper import predictors
from ctcomp.settings.parameters import Settings
from ctcomp.streams import SideInfo, StreamType


class Paper(AdaptiveCodec):
    types = StreamType.BASES, StreamType.BYTES

    def accepts(self, spec: StreamSpec) -> bool:
        return super().accepts(spec) and spec.settings.model != "full"

    def memory(self, spec: StreamSpec) -> int:
        predictors.check(*_task(spec))
        return predictors.memory(*_task(spec))

    def excess(self, spec: StreamSpec) -> str | None:
        return predictors.excess(*_task(spec))

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        return predictors.predictor(*_task(spec))


def _task(spec: StreamSpec) -> tuple[int, int, Settings]:
    return spec.count, 4 if spec.type is StreamType.BASES else spec.alphabet_size, spec.settings
