"""The codecs by their ids, which stand in archives. The order says which has the first offer."""

from ctcomp.codecs.base import Codec
from ctcomp.codecs.base_groups import BaseGroups
from ctcomp.codecs.bytes import Bytes
from ctcomp.codecs.dna import Dna
from ctcomp.codecs.dna_stripes import DnaStripes
from ctcomp.codecs.fields import Fields
from ctcomp.codecs.noisy_dna import NoisyDna
from ctcomp.codecs.paper import Paper
from ctcomp.codecs.patterns import Patterns
from ctcomp.codecs.periodic import Periodic
from ctcomp.codecs.protein import Protein
from ctcomp.codecs.score_mixer import ScoreMixer
from ctcomp.codecs.score_trees import ScoreTrees
from ctcomp.codecs.stored import Stored
from ctcomp.codecs.written.offers import (
    WrittenChanges,
    WrittenColumns,
    WrittenIntervals,
    WrittenNames,
    WrittenScores,
    WrittenTags,
)
from ctcomp.codecs.zstd import Zstd
from ctcomp.container.block_header import STORED
from ctcomp.settings.dna_config import NOISY_CONFIG, SPARSE_NOISY_CONFIG

CODECS: dict[int, Codec] = {
    STORED: Stored(),
    1: Paper(),
    11: WrittenColumns(),
    12: WrittenIntervals(),
    13: WrittenScores(),
    14: WrittenTags(),
    15: WrittenNames(),
    16: Zstd(),
    17: Periodic(),
    18: WrittenChanges(),
    2: BaseGroups(),
    19: NoisyDna(NOISY_CONFIG),
    20: NoisyDna(SPARSE_NOISY_CONFIG),
    3: Dna(),
    4: DnaStripes(),
    5: Fields(),
    6: Bytes(),
    7: ScoreTrees(),
    8: ScoreMixer(),
    9: Protein(),
    10: Patterns(),
}
