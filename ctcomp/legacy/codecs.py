"""Version 1 named no codec. A stream's type, its length and the archive's settings tell which made it."""

from ctcomp.codecs.base import AdaptiveCodec, Codec, StreamSpec
from ctcomp.codecs.dna import stripe_count
from ctcomp.codecs.fields import Fields
from ctcomp.codecs.score_trees import ScoreTrees
from ctcomp.codecs.table import CODECS as TODAYS
from ctcomp.container.block_header import STORED, WORD_SIZE
from ctcomp.kernel.legacy import placement_model
from ctcomp.kernel.predictor import Predictor
from ctcomp.progress import Progress
from ctcomp.settings.parameters import Settings
from ctcomp.streams import SideInfo, StreamType, Symbols

PAPER, BASE_GROUPS, DNA, DNA_STRIPES, FIELDS, BYTES = 1, 2, 3, 4, 5, 6
SCORE_MIXER, PROTEIN, PATTERNS = 8, 9, 10
MARKED_FIELDS, MARKED_SCORE_TREES, PLACEMENTS = -1, -2, -3  # no archive can name these
MARK = b"\0"  # follows the words of the quicker of two codecs


class MarkedFields(Fields):
    def decode(self, coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
        return super().decode(coded.removesuffix(MARK), spec, side_info, progress)


class MarkedScoreTrees(ScoreTrees):
    def decode(self, coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
        return super().decode(coded.removesuffix(MARK), spec, side_info, progress)


class Placements(AdaptiveCodec):
    """The list of numbers that places short reads in the graph."""

    types = (StreamType.COLUMNS,)

    def memory(self, spec: StreamSpec) -> int:
        return placement_model.MODEL_SIZE

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        return placement_model.PlacementPredictor(spec.count)


CODECS: dict[int, Codec] = TODAYS | {
    MARKED_FIELDS: MarkedFields(),
    MARKED_SCORE_TREES: MarkedScoreTrees(),
    PLACEMENTS: Placements(),
}

_MARKED = {StreamType.NAMES: MARKED_FIELDS, StreamType.QUALITIES: MARKED_SCORE_TREES}
_UNMARKED = {
    StreamType.QUALITIES: SCORE_MIXER,
    StreamType.PROTEIN: PROTEIN,
    StreamType.COPIES: PATTERNS,
    StreamType.CHANGES: PATTERNS,
    StreamType.SITE_CHANGES: PATTERNS,
    StreamType.COLUMNS: PLACEMENTS,
    StreamType.FIELDS: FIELDS,
}


def codec_of(stream_type: StreamType, count: int, size: int, settings: Settings) -> int:
    if size == count:
        return STORED
    if settings.model != "full" and stream_type in (StreamType.BASES, StreamType.BYTES):
        return PAPER
    if stream_type is StreamType.BASES:
        return (
            BASE_GROUPS
            if settings.dna_config.groups
            else DNA_STRIPES
            if stripe_count(count, settings)
            else DNA
        )
    if size % WORD_SIZE and stream_type in _MARKED:
        return _MARKED[stream_type]
    return _UNMARKED.get(stream_type, BYTES)
