"""Names as templates and columns, and long tags."""

import random

import coding
import numpy as np
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st

import ctcomp
from ctcomp.codecs.fields import Fields
from ctcomp.codecs.written.offers import WrittenNames, WrittenTags
from ctcomp.kernel.written.names import fill_templates, put_lists
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.streams import SideInfo, StreamType

QUICK, COUNT = resolve(Parameters(level=0)), 20_000


def size_by(codec, text):
    """0 if it declines."""
    symbols = np.frombuffer(text, np.uint8)
    if coded := coding.encode(StreamType.NAMES, symbols, SideInfo(), QUICK, codec=codec):
        assert (
            coding.decode(StreamType.NAMES, coded, len(text), SideInfo(), QUICK, codec=codec).tobytes()
            == text
        )
    return len(coded)


def illumina(n, _):
    rng = random.Random(n // 2)
    index = rng.choice(["ACGT+TTGA"] * 9 + ["ANGT+TTGA"])
    place = f"{1101 + n // 5000}:{1000 + 9 * rng.randrange(2048)}:{n // 2 % 2500 * 15}"
    return f"A01:5:HX7V2:1:{place} {n % 2 + 1}:N:0:{index}"


# Each with the random bits that a name holds.
FORMS = {
    "old Illumina": (lambda n, rng: f"HWI-EAS9:6:{n // 999}:{rng.randrange(2048)}:{n % 999}#0/1", 11),
    "pairs": (illumina, 11.5 / 2),
    "pairs from the second mate": (lambda n, rng: illumina(n + 1, rng), 11.5 / 2),
    "SRA": (lambda n, rng: f"SRR001666.{n + 1} {n + 1} length={rng.choice([36, 72])}", 1),
    "MGI": (lambda n, rng: f"V300012345L1C001R{n // 900:03}{4 * (n % 900) + rng.randrange(2):07}/1", 2),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_name_costs_little_more_than_what_is_new_in_it(form):
    (make, bits), rng = FORMS[form], random.Random(0)
    size = size_by(WrittenNames(), "".join(f"{make(n, rng)}\n" for n in range(COUNT)).encode())
    assert 0 < 8 * size / COUNT < 1.05 * bits + 0.6


PIECES = [
    b"0",
    b"00",
    b"7",
    b"010",
    b"99999999",
    b"4294967296",
    b":",
    b",",
    b",1" * 16,
    b",0,07",
    b"\n",
    b"ab" * 20,
    b"\xff",
]


@settings(deadline=None, derandomize=True, database=None, max_examples=300)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=90), st.randoms())
def test_numbers_keep_their_form(pieces, rng):
    text = b"".join(pieces).replace(b"7", b"%d") + b" and more to fill it\n"
    text = b"".join(text % tuple(rng.choices([0, 5, 77], k=text.count(b"%"))) for _ in range(4)) * 600
    assert size_by(WrittenNames(), text) < len(text) / 4
    assert size_by(WrittenTags(), text) < len(text) / 4


@pytest.mark.parametrize(
    "text",
    [
        samples.prose(40_000).replace(b" ", b"\n", 3000) + b"\n",
        b"a\x031\n" * 3000,
        b"r1\n" * 3000 + b"r",
        b"1:2:3\n" * 9,
    ],
    ids=["words", "control bytes", "no end", "few"],
)
def test_names_that_do_not_suit_are_declined(text):
    assert size_by(WrittenNames(), text) == size_by(WrittenTags(), text) == 0


def tagged(count):
    rng = random.Random(0)
    for number in range(count):
        skips = [min(int(rng.expovariate(0.4)), 300) for _ in range(rng.randrange(900))]
        lists = (
            "".join(f",{value}" for value in values)
            for values in (skips, rng.choices(range(256), k=len(skips)))
        )
        yield "{}\tMM:Z:C+m?{};\tML:B:C{}".format(f"r{number}", *lists).encode(), len(skips)


def test_the_tags_of_modified_bases_cost_their_entropy():
    lines, counts = zip(*tagged(200), strict=True)
    text = b"\n".join([*lines, b""])
    assert 0 < size_by(WrittenTags(), text) < min(1.03 * sum(counts) * (2.8 + 8) / 8, size_by(Fields(), text))


@pytest.mark.parametrize("level", [0, 6])
def test_tagged_reads_come_back_and_are_listed(level):
    text = b"".join(b"@%b\nACGT\n+\nIIII\n" % name for name, _ in tagged(30))
    archive = ctcomp.compress(text, preset=level)
    assert (ctcomp.decompress(archive), ctcomp.read_region(archive, "r29")) == (text, b"ACGT")


def as_array(values, dtype=np.uint32):
    return np.array(values, dtype)


@pytest.mark.parametrize(
    ("template", "chosen", "value", "size"),
    [
        (b"r\1\n", 1, 7, 3),
        (b"r\1\n", 0, 77, 3),
        (b"r\1\n", 0, 7, 4),
        (b"r\1\n", 0, 10**8, 10),
        (b"\1\1\n", 0, 7, 3),
        (b"r\0\n", 0, 7, 3),
        (b"rr\1", 0, 7, 3),
    ],
)
def test_names_that_do_not_fit_their_templates_are_damage(template, chosen, value, size):
    def filled(template, chosen, value, size):
        given = (
            as_array([*template], np.uint8),
            as_array([chosen]),
            as_array([[value]]),
            as_array([1], np.uint8),
        )
        return fill_templates(*given, size).tobytes()

    assert filled(b"r\1\n", 0, 7, 3) == b"r7\n"
    with pytest.raises(ctcomp.DamagedError, match="the names do not fit their templates"):
        filled(template, chosen, value, size)


@pytest.mark.parametrize(("lengths", "size"), [([], 6), ([3], 8), ([2], 5), ([2], 7)])
def test_lists_that_do_not_fit_are_damage(lengths, size):
    rest, lists = as_array([*b"r\0\n"], np.uint8), [as_array([4, 5]), *[as_array([])] * 7]
    assert put_lists(rest, as_array([2]), lists, 6).tobytes() == b"r,4,5\n"
    with pytest.raises(ctcomp.DamagedError, match="the lists do not fit the names"):
        put_lists(rest, as_array(lengths), lists, size)
