"""Version 1's graph of reads."""

import numpy as np
import pytest

import ctcomp
from ctcomp.kernel.legacy.graph import Graph
from ctcomp.kernel.text.numbers import pack


def two_reads(numbers, novel, cells):
    bases, starts = np.zeros(novel, np.uint8), np.array([0, 20], np.uint32)
    return Graph(np.empty(0, np.uint8)).expand(pack(np.array(numbers, np.uint32)), bases, starts, 40, cells)


@pytest.mark.parametrize(
    ("numbers", "novel", "cells"),
    [
        ([0, 1, 64, 0], 20, 1),  # a cell that the graph lacks
        ([0, 1, 40, 0], 20, 1),  # past the cell's last base
        ([0, 1, 2, 0], 20, 1),  # a dead end before the read's
        ([0, 1, 0, 61, 0], 20, 1),  # a change past the copy
        ([0, 3, 20, 0], 20, 1),  # too far from the mate
        ([0, 5, 20, 0, 0], 40, 1),  # no room for the copy
        ([0, 25, 0, 0], 20, 1),
        ([0, 1, 0, 0, 0], 20, 1),
        ([0, 1, 0, 0], 19, 1),
        ([0, 1, 0, 0], 21, 1),
        ([0, 1, 0, 0], 20, 0),
        ([0, 1, 0, 0], 20, 2),
    ],
)
def test_placements_that_do_not_fit_are_damage(numbers, novel, cells):
    assert (two_reads([0, 1, 0, 0], 20, 1) & 3).tolist() == [0] * 40
    with pytest.raises(ctcomp.DamagedError, match="the placements do not fit the reads"):
        two_reads(numbers, novel, cells)


def test_placements_that_end_early_are_damage():
    with pytest.raises(ctcomp.DamagedError, match="a list of numbers is malformed"):
        two_reads([0, 1, 0], 20, 1)
