"""Names, a field at a time."""

import random
import uuid
from datetime import datetime, timedelta

import coding
import numpy as np
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st

from ctcomp.codecs import range_coding, selection
from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.bytes import Bytes
from ctcomp.codecs.fields import Fields
from ctcomp.codecs.table import CODECS
from ctcomp.codecs.written.offers import WrittenNames
from ctcomp.kernel.names.field_model import MODEL_SIZE, FieldPredictor
from ctcomp.progress import ignore_progress
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.streams import SideInfo, Stream, StreamType

COUNT = 4000
START = datetime(2024, 12, 31, 23)


def nanopore(n, rng):
    time = (START + timedelta(seconds=2 * n + rng.randrange(2))).isoformat()
    read = uuid.UUID(int=rng.getrandbits(128), version=4)
    return f"{read} runid={'8c23f' * 8} read={n} ch={rng.randrange(512)} start_time={time}Z"


# Each with the random bits that a name holds.
FORMS = {
    "old Illumina": (lambda n, rng: f"HWI-EAS9:6:{n // 999}:{rng.randrange(2048)}:{n % 999}#0/1", 11),
    "new Illumina": (
        lambda n, rng: f"A01:5:HX7V2:1:1101:{rng.randrange(4096)}:{n} 1:N:0:{rng.choice(['ACGT', 'ANGT'])}",
        13,
    ),
    "SRA": (lambda n, rng: f"SRR001666.{n + 1} {n + 1} length={rng.choice([36, 72])}", 1),
    "MGI": (
        lambda n, rng: f"V300012345L1C001R{n // 900:03}{4 * (n % 900) + rng.randrange(2):07}/1",
        1.5,
    ),
    "PacBio": (lambda n, rng: f"m64011_190830_220126/{9 * n + rng.randrange(4)}/ccs", 2.7),
    "Nanopore": (nanopore, 122 + 9 + 1.5),
    "mates": (lambda n, rng: f"r:{random.Random(n // 2).randrange(1024)}/{n % 2 + 1}", 5),
}


def as_stream(lines):
    return np.frombuffer("".join(f"{line}\n" for line in lines).encode(), np.uint8)


def chosen_codec(names, level):
    chosen = resolve(Parameters(level=level))
    entry, coded = selection.encode(Stream(StreamType.NAMES, names), chosen, ignore_progress)
    codec = CODECS[entry.codec]
    assert np.array_equal(
        coding.decode(StreamType.NAMES, coded, len(names), SideInfo(), chosen, codec=codec), names
    )
    return type(codec)


def by_fields(text):
    stream = np.frombuffer(text, np.uint8)
    words = range_coding.encode(FieldPredictor(len(stream)), stream)
    assert range_coding.decode(FieldPredictor(len(stream)), words, len(stream)).tobytes() == text
    return words


@pytest.mark.parametrize("form", FORMS)
def test_a_name_costs_little_more_than_what_is_new_in_it(form):
    make, bits = FORMS[form]
    rng = random.Random(0)
    size = len(by_fields(as_stream(make(n, rng) for n in range(COUNT)).tobytes()))
    assert 8 * size / COUNT < 1.04 * bits + 1


def test_what_is_constant_costs_nothing():
    short, long = (
        by_fields(b"".join(b"%b.%d\n" % (b"a1:" * size, n) for n in range(COUNT))) for size in (1, 40)
    )
    assert len(long) < len(short) + 200


PIECES = [
    b"0",
    b"00",
    b"7",
    b"010",
    b"9" * 13,
    b"1" + b"0" * 30,
    b":",
    b"\n",
    b"a",
    b"-",
    b"abcdef0123",
    b"\xff" * 300,
]


@settings(deadline=None)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=200), st.integers(1, 70))
def test_numbers_keep_their_form(pieces, times):
    by_fields(b"".join(pieces) * times + b"".join(reversed(pieces)))


def test_the_memory_foretold_is_that_of_the_model_that_was_chosen():
    spec = StreamSpec(StreamType.NAMES, 1 << 20, resolve(Parameters()))
    quick, slow, unknown = Fields().memory(spec), Bytes().memory(spec), selection.memory(spec)
    assert quick == MODEL_SIZE < slow == unknown


@pytest.mark.parametrize("level", [0, 6, 9])
def test_each_model_gets_the_names_that_suit_it(level):
    rng = random.Random(0)
    words = samples.prose(40_000).decode().split()
    assert chosen_codec(as_stream(" ".join(rng.sample(words, 8)) for _ in range(2000)), level) is Bytes
    alike = as_stream(FORMS["SRA"][0](n, rng) for n in range(COUNT))
    assert chosen_codec(alike, level) is (Fields if level else WrittenNames)
