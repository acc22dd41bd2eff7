"""Programs keep working."""

from itertools import zip_longest
from pathlib import Path

import pytest
from command import ENVIRONMENT
from released.survey import read_facts, survey

FACTS = {"f408150": "version-1.txt", "8716091": "version-1-window.txt"}


def side_by_side(question, release, released, today):
    rows = [(f"release {release}", "today"), *zip_longest(released, today, fillvalue="")]
    width = max(len(left.expandtabs()) for left, _ in rows)
    lines = (f"  {left.expandtabs():{width}} {'=' if left == right else '|'} {right}" for left, right in rows)
    return "\n".join([question, *lines])


def test_all_that_a_release_did_still_holds(folder, monkeypatch):
    """One test for all, since the survey is slow and each worker would repeat it."""
    monkeypatch.setenv("PYTHONPATH", ENVIRONMENT["PYTHONPATH"])
    today, changed = survey(), {}
    for release, name in FACTS.items():
        facts = read_facts(Path(__file__).with_name(name))
        assert facts
        for question, released in facts.items():
            if (answer := today.get(question, ["(gone)"])) != released:
                changed.setdefault(question, side_by_side(question, release, released, answer))
    if changed:
        pytest.fail("\n\n".join(changed.values()), pytrace=False)
