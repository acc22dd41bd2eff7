import math
import random
from collections import Counter
from contextlib import suppress
from dataclasses import fields, replace
from itertools import accumulate

import coding
import numpy as np
import pytest

from ctcomp.codecs import selection
from ctcomp.codecs.base import StreamSpec
from ctcomp.errors import DamagedError
from ctcomp.kernel.simd import available_forms
from ctcomp.settings.byte_config import ByteConfig
from ctcomp.settings.parameters import Parameters, Settings, resolve
from ctcomp.streams import SideInfo, Stream, StreamType

LEVELS = [1, 6, 9]
TYPES = [StreamType.BYTES, StreamType.SIDE, StreamType.NAMES, StreamType.PROTEIN, StreamType.QUALITIES]
RESIDUES = b"ACDEFGHIKLMNPQRSTVWY"


def settings_at(level: int = 6, **config: int) -> Settings:
    settings = resolve(Parameters(level=level))
    return replace(settings, byte_config=replace(settings.byte_config, **config))


def stream_of(stream_type: StreamType, *records: bytes, bases: bytes = b"") -> Stream:
    starts = np.array([0, *accumulate(map(len, records[:-1]))], np.uint32)
    side_info = SideInfo(starts=starts, bases=np.frombuffer(bases, np.uint8))
    return Stream(stream_type, np.frombuffer(b"".join(records), np.uint8), side_info)


def encode(stream: Stream, settings: Settings) -> bytes:
    return coding.encode(stream.type, stream.symbols, stream.side_info, settings)


def decode(coded: bytes, like: Stream, settings: Settings) -> bytes:
    return coding.decode(like.type, coded, len(like.symbols), like.side_info, settings).tobytes()


def round_trip(stream: Stream, settings: Settings) -> bytes:
    coded = encode(stream, settings)
    assert decode(coded, stream, settings) == stream.symbols.tobytes()
    return coded


def entropy_bytes(values: list[int]) -> float:
    return sum(count * math.log2(len(values) / count) for count in Counter(values).values()) / 8


def varints(values: list[int]) -> bytes:
    return b"".join(bytes([128 | value >> 7, value & 127] if value > 127 else [value]) for value in values)


def prose(size: int) -> bytes:
    rng = random.Random(1)
    words = [bytes(rng.choices(b"etaoinshrdlu", k=rng.randint(2, 8))) for _ in range(200)]
    return b" ".join(rng.choices(words, [1 / rank for rank in range(1, 201)], k=size // 3))[:size]


def homolog(protein: bytes, rng: random.Random) -> bytes:
    """With a fifth of the residues redrawn, and a deletion."""
    changed = bytes(rng.choice(RESIDUES) if rng.random() < 0.2 else residue for residue in protein)
    return changed[:150] + changed[153:]


def sample(stream_type: StreamType) -> Stream:
    rng = random.Random(2)
    if stream_type is StreamType.SIDE:
        return stream_of(stream_type, varints([rng.randrange(400) for _ in range(2000)]))
    if stream_type is StreamType.NAMES:
        return stream_of(stream_type, *(b"run7:%d:%d len=36\n" % (i, rng.randrange(999)) for i in range(600)))
    if stream_type is StreamType.PROTEIN:
        proteins = [bytes(rng.choices(RESIDUES, k=300)) for _ in range(20)]
        return stream_of(stream_type, *proteins, *(homolog(protein, rng) for protein in proteins))
    if stream_type is StreamType.QUALITIES:
        bases = bytes(rng.choices(range(4), k=40_000))
        scores = bytes(35 + 10 * base + rng.randrange(4) for base in bases)
        return stream_of(stream_type, *(scores[i : i + 100] for i in range(0, len(scores), 100)), bases=bases)
    return stream_of(stream_type, prose(9000) + rng.randbytes(500))


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("stream_type", TYPES)
def test_every_form_writes_and_reads_the_same_words(
    stream_type: StreamType, level: int, monkeypatch: pytest.MonkeyPatch
) -> None:
    stream, written = sample(stream_type), set()
    for form in available_forms():
        monkeypatch.setenv("CTCOMP_SIMD", form)
        written.add(round_trip(stream, settings_at(level)))
    assert len(written) == 1
    assert len(written.pop()) < 0.85 * len(stream.symbols)


AWKWARD = {
    "one byte": [b"\xff"],
    "every byte": [bytes(range(256)) * 33],
    "empty records": [b"", b"", b"AB", b"", b"C", b""],
    "a run over two batches": [bytes(70_000)],
    "long numbers": [b"%d\n" % (10**digits - 1) for digits in range(1, 40)] * 2,
    "many fields": [b"1:" * 200 + b"\n"] * 3,
    "ever rarer bytes": [bytes([byte]) * (1 << byte // 2) for byte in range(24)],
}


@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.parametrize("stream_type", TYPES)
def test_any_bytes_round_trip_as_any_type(stream_type: StreamType, case: str) -> None:
    round_trip(stream_of(stream_type, *AWKWARD[case]), settings_at(9))


@pytest.mark.parametrize("letters", [15, 16, 47, 48, 63, 64, 95, 96])
def test_scores_round_trip_at_each_width_of_alphabet(letters: int) -> None:
    scores = bytes(random.Random(3).choices(range(33, 33 + letters), k=3000))
    round_trip(stream_of(StreamType.QUALITIES, scores), settings_at(9))


@pytest.mark.parametrize("stream_type", TYPES)
def test_the_ends_of_each_config_field_round_trip(stream_type: StreamType) -> None:
    stream = sample(stream_type)
    for member in fields(ByteConfig):
        allowed = member.metadata["range"]
        for value in (allowed[0], allowed[-1]):
            round_trip(stream, settings_at(1, **{member.name: value}))


@pytest.mark.parametrize("level", LEVELS)
def test_each_of_the_papers_parameters_changes_the_words(level: int) -> None:
    stream, settings = sample(StreamType.BYTES), settings_at(level)
    changes = [{}, {"depth": 3}, {"alpha": 0.01}, {"g": 0.25}, {"beta": 0.5}]
    assert len({encode(stream, replace(settings, **change)) for change in changes}) == len(changes)


@pytest.mark.parametrize("stream_type", [StreamType.BYTES, StreamType.QUALITIES])
@pytest.mark.parametrize(
    ("depth", "alpha", "g", "beta"),
    [(0, 0, 0, 0.001), (6, 1 - 1e-16, 1, 0.001), (6, 1e-300, 1e-300, 1000), (3, 0.5, 0, 1000)],
)
def test_extreme_priors_round_trip_and_do_little_harm(
    stream_type: StreamType, depth: int, alpha: float, g: float, beta: float
) -> None:
    stream, usual = sample(stream_type), settings_at(9)
    extreme = replace(usual, depth=depth, alpha=alpha, g=g, beta=beta)
    harm = 1.1 if stream_type is StreamType.QUALITIES else 1.05  # their trees have no mixer to overrule them
    assert len(round_trip(stream, extreme)) < harm * len(encode(stream, usual))


@pytest.mark.parametrize("stream_type", TYPES)
def test_words_that_no_encoder_wrote_are_survived(stream_type: StreamType) -> None:
    stream = sample(stream_type)
    for seed in range(4):
        with suppress(DamagedError):
            decoded = decode(random.Random(seed).randbytes(12_000), stream, settings_at(9))
            assert decoded != stream.symbols.tobytes()


def test_switching_intervals_gain_on_a_source_that_changes() -> None:
    rng = random.Random(4)
    pieces = [bytes(rng.choices(range(16), [rng.random() ** 4 for _ in range(16)], k=500)) for _ in range(30)]
    stream, settings = stream_of(StreamType.BYTES, *pieces), settings_at()
    assert len(encode(stream, settings)) < 0.99 * len(encode(stream, replace(settings, alpha=0)))


@pytest.mark.parametrize("level", LEVELS)
def test_random_lengths_cost_little_more_than_their_entropy(level: int) -> None:
    rng = random.Random(5)
    for lengths in (rng.choices([60, 61], k=8000), [int(rng.expovariate(1 / 300)) for _ in range(12_000)]):
        coded = encode(stream_of(StreamType.SIDE, varints(lengths)), settings_at(level))
        assert len(coded) < 1.03 * entropy_bytes(lengths)


@pytest.mark.parametrize("level", LEVELS)
def test_regular_streams_cost_almost_nothing(level: int) -> None:
    periodic = stream_of(StreamType.SIDE, varints([1, 300, 7, 7, 9000] * 4000))
    counting = stream_of(StreamType.NAMES, *(b"SRR1.%d %05d length=36\n" % (i, 3 * i) for i in range(5000)))
    constant = stream_of(StreamType.QUALITIES, *[b"I" * 100] * 1000)
    for stream in (periodic, counting, constant):
        assert len(encode(stream, settings_at(level))) < 120


@pytest.mark.parametrize("level", LEVELS)
def test_copy_intervals_follow_a_homolog_through_its_changes(level: int) -> None:
    stream = sample(StreamType.PROTEIN)
    assert len(encode(stream, settings_at(level))) < 0.8 * len(encode(stream, settings_at(level, seeds=0)))


@pytest.mark.parametrize("level", LEVELS)
def test_scores_are_predicted_from_their_bases(level: int) -> None:
    stream, settings = sample(StreamType.QUALITIES), settings_at(level)
    without_bases = replace(stream, side_info=SideInfo(starts=stream.side_info.starts))
    assert len(encode(stream, settings)) < 0.85 * len(encode(without_bases, settings))


@pytest.mark.parametrize(("level", "megabytes"), [(1, 64), (6, 300), (9, 1000)])
@pytest.mark.parametrize("stream_type", TYPES)
def test_tables_are_capped(stream_type: StreamType, level: int, megabytes: int) -> None:
    assert selection.memory(StreamSpec(stream_type, 1 << 30, settings_at(level))) < megabytes * 10**6


def test_a_tiny_side_stream_gets_small_tables() -> None:
    assert selection.memory(StreamSpec(StreamType.SIDE, 50, settings_at(9))) < 500_000
