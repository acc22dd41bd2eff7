"""Headers with right checksums: damaged, or from a newer ctcomp."""

import math

import pytest
from forging import header_fields, seal

import ctcomp
from ctcomp.container.archive_header import MAGIC, ReferenceLabel
from ctcomp.container.wire import counted, number

FIELDS = header_fields()
UP_TO_G = number(1) + number(2) + counted(b"")


def with_config(*values):
    before, block_size, _ = header_fields(block_size=0x3FFF).partition(number(0x3FFF * 64))
    return b"".join([before, block_size, *map(number, [len(values), *values])])


def test_the_forger_makes_sound_archives_too():
    assert seal(FIELDS) == ctcomp.compress(b"")


@pytest.mark.parametrize(
    ("data", "feature"),
    [
        (seal(b"anything", version=3), "format version 3"),
        (seal(number(3) + FIELDS[1:]), "model 3"),
        (seal(FIELDS + number(63) + counted(b"new")), "header field 63"),
        (seal(with_config(*[1] * 99)), "a part of the model"),
        (seal(FIELDS + number(3) + counted(number(99))), "99 mates"),
    ],
    ids=["version", "model", "field", "config", "mates"],
)
def test_newer(data, feature):
    with pytest.raises(ctcomp.UnsupportedError, match=f"needs a newer ctcomp .it uses {feature}"):
        ctcomp.decompress(data)


def test_an_optional_field_is_passed_over():
    assert ctcomp.decompress(seal(FIELDS + number(64) + counted(b"new"))) == b""


DAMAGED = {
    "depth must be": header_fields(unchecked={"depth": 1 << 60}),
    "alpha must be": header_fields(unchecked={"alpha": math.nan}),
    "g must be": header_fields(unchecked={"g": -0.5}),
    "beta must be": header_fields(unchecked={"beta": math.inf}),
    "hypotheses must be": header_fields(model="pruned", unchecked={"hypotheses": 1 << 40}),
    "block size must be": header_fields(unchecked={"block_size": (1 << 30) + 1}),
    "tables only for": header_fields(unchecked={"g": (0.5,) * 5}),
    "g must have": header_fields(model="exact", unchecked={"g": (0.5,) * 999}),
    "must be from": with_config(1 << 60),
    "reference is past its limit": header_fields(ReferenceLabel(b"", 1 << 35, bytes(16))),
    "window must be from": header_fields(unchecked={"window": 1 << 35}),
    "window needs the full model": header_fields(model="exact", unchecked={"window": 0}),
    "field 2 is malformed": FIELDS + number(2) + counted(number(0)),
    "more than one row": UP_TO_G + number(2) + number(1) + bytes(16) + FIELDS[FIELDS.index(b"\0\1\x40") :],
    "too many fields": FIELDS + (number(64) + counted(b"")) * 257,
    "no columns": UP_TO_G + number(1 << 60) + number(0),
    "cut short": UP_TO_G + number(1 << 60) + number(1 << 60),
    "number is malformed": b"\x80\0",
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_damaged(cause):
    with pytest.raises(ctcomp.DamagedError, match=f"the header is damaged .*{cause}"):
        ctcomp.decompress(seal(DAMAGED[cause]))


def test_a_length_past_the_limit_is_not_read():
    with pytest.raises(ctcomp.DamagedError, match="a length is past its limit"):
        ctcomp.decompress(MAGIC + number(2) + number(1 << 40))
