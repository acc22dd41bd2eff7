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
    # For which of its copies are kept: kernel/long_copies/thinning.pxd.
    worth: float = 1.0  # of the model's time on a base
    early_worth: float = 0.35  # until the model has had so many letters, as no one waits long for those
    early_letters: int = 16 << 20
    copy_loss: float = 120
    switch_loss: float = 600


COPY_COSTS = {"fast": CopyCosts(), "default": CopyCosts(), "best": CopyCosts()}
