"""How much time and memory each preset spends. These are the encoder's alone."""

from dataclasses import dataclass

from ctcomp.settings.dna_config import NOISY_CONFIG, SPARSE_NOISY_CONFIG, DnaConfig


@dataclass(frozen=True)
class EncoderChoices:
    """Blocks of reads are cut at these sizes, if the block size is not given and the window is as long."""

    short_block: int = 8 << 20
    # Noisy long reads overlap too loosely for long copies, so only the model, within a block, gains by it.
    long_block: int = 64 << 20
    short_names: int = 1 << 16  # bytes of names, up to which they go through both their models
    # Names and qualities go through both their models, and the last block is also tried without contigs.
    thorough: bool = False
    # Quick to decode, whatever that costs in size: tables are written down, and bytes go to zstd.
    quick: bool = False
    long_read_config: DnaConfig | None = None  # for the bases of a large block of them
    has_long_reads: bool = False  # the block at hand is such a one


NO_EARLY_CUT = 1 << 30
BEST = EncoderChoices(NO_EARLY_CUT, NO_EARLY_CUT, thorough=True)
QUICK = EncoderChoices(short_names=1 << 10, quick=True)
FAST = EncoderChoices(long_read_config=SPARSE_NOISY_CONFIG)
DEFAULT = EncoderChoices(long_read_config=NOISY_CONFIG)
ENCODER_CHOICES = {"quick": QUICK, "fast": FAST, "default": DEFAULT, "best": BEST}
