import numpy as np
import pytest

from ctcomp.dedup.page_choice import READ_PER_NOVEL, Pages
from ctcomp.dedup.pages import length_of
from ctcomp.kernel.long_copies.window import PAGE_SIZE
from ctcomp.settings.parameters import Parameters, resolve


@pytest.mark.parametrize("reference_pages", [0, 100_000])
def test_a_few_novel_letters_with_scattered_relatives_get_a_short_dictionary(reference_pages):
    pages, novel_pages = Pages(reference_pages * PAGE_SIZE, resolve(Parameters())), 20
    pages.novel = np.ones(100_000, bool)
    relatives = [1 + number // 2 * 9000 + number % 2 for number in range(novel_pages)]
    likenesses = np.column_stack([np.arange(novel_pages) * PAGE_SIZE, relatives]).astype(np.uint32)
    stretches = pages.dictionary(likenesses, novel_pages * PAGE_SIZE)
    assert length_of(stretches) <= READ_PER_NOVEL * novel_pages * PAGE_SIZE
    assert all(any(start <= page * PAGE_SIZE < stop for start, stop in stretches) for page in relatives)
