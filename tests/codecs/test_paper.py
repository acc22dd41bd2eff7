"""`exact` and `pruned` through the container, which must carry their parameters and tables."""

from pathlib import Path

import pytest

import ctcomp
from ctcomp import Parameters

LAMBDA = (Path(__file__).parents[2] / "corpora" / "lambda.fa").read_bytes()
DIGITS = b"0110100110010110" * 50
pytestmark = pytest.mark.parametrize("model", ["exact", "pruned"])


@pytest.mark.parametrize(
    ("text", "prior"),
    [
        (LAMBDA[:3000], {"depth": 3, "alpha": 0.02, "g": 0.3, "beta": 1}),
        (LAMBDA[:3000], {"depth": 1, "g": [0.2], "beta": [[1, 2, 3, 4]] * 5}),
        (DIGITS, {"g": [0.9, 0.5, 0.1], "beta": [[0.5, 2.0]] * 7}),
        (DIGITS, {"depth": 0, "g": []}),
        (bytes(range(256)) * 4, {"depth": 24}),
        (b"x" * 500, {}),
        (b"", {}),
    ],
    ids=["DNA", "DNA tables", "binary tables", "empty table", "deep", "one symbol", "nothing"],
)
def test_round_trip(model, text, prior):
    assert ctcomp.decompress(ctcomp.compress(text, parameters=Parameters(model=model, **prior))) == text


def test_an_archive_grows_by_the_ideal_code_length(model):
    parameters = Parameters(model=model)
    short, long = (b"".join(LAMBDA.splitlines()[1:lines]) for lines in (20, 60))
    grown = [len(ctcomp.compress(text, parameters=parameters)) for text in (short, long)]
    ideal = [ctcomp.segment(text, parameters).bits / 8 for text in (short, long)]
    assert grown[1] - grown[0] == pytest.approx(ideal[1] - ideal[0], abs=8)


def test_a_table_for_another_alphabet_is_refused(model):
    with pytest.raises(ctcomp.ParameterError, match="g must have 5 values"):
        ctcomp.compress(LAMBDA[:3000], parameters=Parameters(model=model, g=[0.5] * 3))
