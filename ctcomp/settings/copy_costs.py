"""What the parse takes each choice to cost. They set the trade between long copies and the model.

They are the encoder's alone, so they may be retuned without a change to the format.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class CopyCosts:
    """In bits."""

    # For the likeliest pattern: kernel/long_copies/viterbi.pxd.
    novel: float = 1.0  # θ
    miss: float = 12
    shift: float = 30
    jump: float = 45
    enter: float = 400
    resume: float = 30
    leave: float = 300
    slack: float = 40
    effort: int = 8
    tries: int = 4
    # In their place among near-identical genomes, where a miss is rare and the search is most of the work.
    near_miss: float = 12  # at more, a recombined stretch would be taken for novel
    near_tries: int = 8
    glance: int = 8  # words; a copy that is worth its toll is long enough to be found all the same
    # Changes at sites are cheap, but `extract` must then expand all that a block copies from. So they are
    # listed as such only after a block of which copies cover this share.
    site_share: float = 0
    # For which of its copies are kept: kernel/long_copies/thinning.pxd.
    worth: float = 0.8  # of the model's time on a base
    early_worth: float = 0.35  # until the model has had so many letters, as no one waits long for those
    early_letters: int = 16 << 20
    short_worth: float = 0.15  # likewise, in short records, each of which must pay for a new copy
    small_worth: float = 0.25  # in an input of at most so many letters
    small_letters: int = 8 << 20
    tandem_worth: float = 0.05  # a unit of a tandem repeat has many relatives, and few bases are such
    copy_loss: float = 120
    switch_loss: float = 600
    hole_loss: float = 12


# The quick level's model finds no repeats, so every copy that clearly pays is taken. A new source is priced
# above what it takes to write: the likeliest of many is often so by chance, and each takes time to decode.
QUICK = CopyCosts(
    novel=1.9,
    miss=8,
    shift=44,
    jump=72,
    enter=100,
    resume=60,
    leave=4,
    near_tries=2,
    glance=1,
    site_share=0.5,
    worth=9,
    early_worth=9,
    short_worth=9,
    small_worth=9,
    tandem_worth=9,
    copy_loss=0,
    switch_loss=0,
)
BEST = CopyCosts(worth=0.45, early_worth=0.25)
FAST = CopyCosts(near_tries=4, worth=1.0, short_worth=0.35, small_worth=0.35, tandem_worth=0.35)
COPY_COSTS = {"quick": QUICK, "fast": FAST, "default": CopyCosts(), "best": BEST}
