"""Steps to words: by constriction, or where that is not installed, by the kernel's copy of its arithmetic."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ctcomp.errors import Error
from ctcomp.kernel.range_encoder import StepEncoder, as_weights

Steps = NDArray[np.uint32]  # rows of low and width
Words = NDArray[np.uint32]

SLOTS = 1 << 24
TRIAL_STEPS = 256


class ConstrictionEncoder:
    def __init__(self) -> None:
        import constriction  # only encoding needs it

        self._encoder = constriction.stream.queue.RangeEncoder()
        self._family = constriction.stream.model.Categorical(perfect=False)

    def encode(self, steps: Steps) -> None:
        self._encoder.encode(np.ones(len(steps), np.int32), self._family, as_weights(steps))

    def finish(self) -> Words:
        words: Words = self._encoder.get_compressed()
        return words


@cache
def chosen_encoder() -> Callable[[], ConstrictionEncoder | StepEncoder]:
    """The kernel decodes, so a constriction that rounded otherwise would write what nothing can read."""
    counts = np.arange(TRIAL_STEPS, dtype=np.uint32)
    widths = 1 + (counts**3 >> 1 + counts % 20)
    steps = np.column_stack([1 + counts**4 % (SLOTS - 1 - widths), widths])
    try:
        agrees = np.array_equal(_words(ConstrictionEncoder(), steps), _words(StepEncoder(), steps))
    except (ImportError, OSError):  # it is absent, or was built for another system
        return StepEncoder
    except (AttributeError, TypeError, ValueError):  # it has another interface
        agrees = False
    if not agrees:
        raise Error("the installed constriction codes otherwise than version 0.5; install that version")
    return ConstrictionEncoder


def _words(encoder: ConstrictionEncoder | StepEncoder, steps: Steps) -> Words:
    encoder.encode(steps)
    return encoder.finish()
