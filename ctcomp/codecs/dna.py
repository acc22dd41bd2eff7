"""The `full` model on bases: its seed and the sizes of its tables. These rules are part of the format."""

from typing import NamedTuple

from ctcomp.codecs.base import AdaptiveCodec, StreamSpec
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.simd import load_model
from ctcomp.settings.model_config import orders_in
from ctcomp.settings.parameters import Settings
from ctcomp.streams import SideInfo, StreamType

# Each reads the same backwards, to serve both strands. They skip third codon positions, which mutate most.
SEEDS = ["11011011011011", "1101101111011011", "1111101111011111"]
SEEDS_PER_BUCKET = 8  # of its 16 places
SPARSEST_TREE = 32  # nodes for each base; a deeper level would cost memory and learn nothing
FEWEST_BUCKETS, MOST_BUCKETS = 1 << 10, 1 << 23
SHORTEST_STRIPE_BITS, MOST_STRIPES = 17, 16
STRIPE_BYTES = 9 << 18  # its own index and its lists of seeds
BUCKET_BYTES, NODE_BYTES, DEEP_NODE_BYTES, G_BYTES = 128, 320, 8, 4


class DnaPlan(NamedTuple):
    length: int  # with the dictionary
    fresh_orders: list[int]
    recurring_orders: list[int]
    deep_orders: list[int]
    seed: str
    buckets: int
    stripes: int  # 0 for a stream that runs whole


def stripe_count(count: int, settings: Settings) -> int:
    """A power of two, as the usual numbers of cores are; or 0."""
    bits = settings.dna_config.stripe_bits
    fitting = min(count >> max(bits, SHORTEST_STRIPE_BITS), MOST_STRIPES) if bits else 0
    return max(1 << fitting.bit_length() - 1, 2) if fitting else 0


def plan_for(count: int, dictionary_length: int, settings: Settings) -> DnaPlan:
    config, length = settings.dna_config, count + dictionary_length
    uncrowded = [seed for seed in SEEDS if 2 * length <= config.seed_crowding * 4 ** seed.count("1")]
    buckets = (length >> config.seed_sparsity) // SEEDS_PER_BUCKET
    return DnaPlan(
        length=length,
        fresh_orders=list(range(settings.depth + 1)) if config.stride else [],
        recurring_orders=orders_in(config.recurring_orders),
        deep_orders=[order for order in orders_in(config.deep_orders) if 4**order <= SPARSEST_TREE * length],
        seed=[*uncrowded, SEEDS[-1]][0],
        buckets=min(max(buckets, FEWEST_BUCKETS), MOST_BUCKETS),
        stripes=stripe_count(count, settings),
    )


class Dna(AdaptiveCodec):
    """For a stream that is too short for stripes."""

    types = (StreamType.BASES,)

    def accepts(self, spec: StreamSpec) -> bool:
        return self._suits(spec) and not stripe_count(spec.count, spec.settings)

    def _suits(self, spec: StreamSpec) -> bool:
        return spec.type in self.types and spec.settings.model == "full"

    def memory(self, spec: StreamSpec) -> int:
        plan = plan_for(spec.count, spec.dictionary_length, spec.settings)
        interval_trees = NODE_BYTES * sum(4**order for order in plan.fresh_orders + plan.recurring_orders)
        deep_nodes = [4**order for order in plan.deep_orders]
        deep_tree = DEEP_NODE_BYTES * sum(deep_nodes) + G_BYTES * sum(deep_nodes[:-1])
        both_strands = plan.length // 2
        trees = (interval_trees + deep_tree) * (1 + plan.stripes) + STRIPE_BYTES * plan.stripes
        return int(trees + both_strands + BUCKET_BYTES * plan.buckets)

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        plan = plan_for(spec.count, len(side_info.dictionary), spec.settings)
        model: Predictor = load_model("dna").DnaPredictor(plan, side_info, spec.settings)
        return model
