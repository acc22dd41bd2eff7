"""A constriction that is missing, or not the right one."""

import pytest
import samples
from command import complaint_of, listing, output_of, write

pytestmark = pytest.mark.usefixtures("folder")

ROUNDS_OTHERWISE = """
import constriction, types
real = constriction.stream.queue.RangeEncoder
def stand_in():
    encoder = real()
    def encode(symbols, family, weights):
        encoder.encode(symbols, family, weights + 0.75)
    return types.SimpleNamespace(encode=encode, get_compressed=encoder.get_compressed)
constriction.stream.queue.RangeEncoder = stand_in
"""


@pytest.mark.parametrize(
    "prelude", [ROUNDS_OTHERWISE, "import constriction; del constriction.stream"], ids=["rounds", "lacks"]
)
def test_a_constriction_that_works_otherwise_is_caught(genome, prelude):
    pytest.importorskip("constriction")
    assert "install that version" in complaint_of("--rm", genome, prelude=prelude)
    assert listing() == ["x.fa"]


@pytest.mark.parametrize("level", ["-0", "-6"])
def test_without_constriction_the_archive_is_the_same(level):
    text = samples.tar(
        [("g", samples.LAMBDA.read_bytes()), ("r", samples.fastq(300)), ("t", samples.prose(900))]
    )
    without = "import sys; sys.modules['constriction'] = None"
    assert output_of(level, data=text, prelude=without) == output_of(level, data=text)


@pytest.mark.parametrize("error", [b"ImportError", b"OSError"])
def test_a_constriction_that_cannot_be_loaded_is_done_without(genome, error):
    archive = output_of("-c", genome)
    write("constriction.py", b"raise %b('built for another C library')" % error)
    assert output_of("-c", genome) == archive
