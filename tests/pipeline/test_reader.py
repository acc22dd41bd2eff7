"""Every cut and every flipped bit is refused, and what came out before is a true prefix."""

import random
from contextlib import closing
from dataclasses import replace

import forging
import pytest
import samples

import ctcomp
from ctcomp import DamagedError, NotAnArchiveError
from ctcomp.codecs.base import AdaptiveCodec
from ctcomp.codecs.dna import stripe_count
from ctcomp.codecs.dna_stripes import DnaStripes
from ctcomp.container.archive_header import MAGIC
from ctcomp.container.block_header import STORED
from ctcomp.container.wire import Source
from ctcomp.formats.table import FASTA, FASTQ, FORMATS, PLAIN
from ctcomp.jobs.workers import Deferred, Threads
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reader import decode
from ctcomp.settings.parameters import MODELS, resolve

TEXTS = {
    FASTA: samples.fasta((b"a", b"ACGGT" * 60 + b"NNacgt"), (b"b", samples.random_bases(220))),
    FASTQ: b"".join(b"@r%d\n%b\n+\n%b\n" % (n, b"ACGGT" * 8, b"I" * 40) for n in range(5)),
    PLAIN: b"0110" * 64 + b"01" * 128 + random.Random(0).randbytes(12),
}
every_model_and_format = pytest.mark.parametrize(
    ("model", "found"), [pytest.param(m, f, id=f"{m} {FORMATS[f].name}") for m in MODELS for f in TEXTS]
)


class InTurn(Threads):
    def submit(self, job, progress):
        return Deferred(job, progress)


@pytest.fixture
def decoding(monkeypatch):
    """The intact blocks before a fault are the same each time, so they are decoded once."""

    decoded = {}

    def once(real):
        def decode(codec, coded, spec, *rest):
            if (coded, spec) not in decoded:
                decoded[coded, spec] = real(codec, coded, spec, *rest)
            return decoded[coded, spec].copy()

        return decode

    for codec in AdaptiveCodec, DnaStripes:
        monkeypatch.setattr(codec, "decode", once(codec.decode))
    with closing(InTurn(2)) as workers:
        yield Decoding(workers)


def small_archive(model, found):
    archive = ctcomp.compress(TEXTS[found], parameters=ctcomp.Parameters(model=model, block_size=256))
    headers = [header for header, _ in forging.blocks_of(archive)]
    assert (len(headers) >= 3, FORMATS[headers[0].format].name) == (True, FORMATS[found].name)
    assert not all(entry.codec == STORED for entry in headers[0].entries.values())
    return archive


def before_the_error(data, decoding, verdict):
    pieces = []
    with pytest.raises(verdict):
        pieces.extend(map(bytes, decode(Source(data), decoding)))
    return b"".join(pieces)


def sound_sizes(archive):
    """For each place in the archive, how much of the original lies in the blocks that end before it."""
    blocks = list(zip(forging.block_ends(archive), forging.blocks_of(archive), strict=True))
    return [sum(header.size for end, (header, _) in blocks if end <= place) for place in range(len(archive))]


@every_model_and_format
def test_every_cut(decoding, model, found):
    archive = small_archive(model, found)
    for place, size in enumerate(sound_sizes(archive)):
        verdict = DamagedError if place else NotAnArchiveError
        assert before_the_error(archive[:place], decoding, verdict) == TEXTS[found][:size]


@every_model_and_format
def test_every_flipped_bit(decoding, model, found):
    archive = small_archive(model, found)
    for place, size in enumerate(sound_sizes(archive)):
        verdict = DamagedError if place >= len(MAGIC) else NotAnArchiveError
        for bit in range(8):
            flipped = archive[:place] + bytes([archive[place] ^ 1 << bit]) + archive[place + 1 :]
            assert before_the_error(flipped, decoding, verdict) == TEXTS[found][:size]


UNIT = samples.random_bases(700)
NEWER_KINDS = {
    "quick": (samples.fasta((b"a", UNIT[:200] * 2)), {"level": 0}),
    "window": (
        samples.fasta((b"a", UNIT), (b"b", UNIT), (b"c", UNIT[::-1][:99])),
        {"level": 0, "block_size": 720},
    ),
    "stripes": (b"CAGT" * (1 << 15), {"level": 1}),
    "pair": (TEXTS[FASTQ].replace(b"@r4", b"@r3") * 2, {"level": 0}),
    "tar": (
        samples.tar([("a", TEXTS[FASTA][:99]), ("b", b"text")])[:3072],
        {"level": 0, "block_size": 1500},
    ),
}


def newer_archive(kind):
    text, chosen = NEWER_KINDS[kind]
    settings = resolve(ctcomp.Parameters(**chosen))
    if kind == "stripes":
        settings = replace(settings, window=None, dna_config=replace(settings.dna_config, stripe_bits=17))
        assert stripe_count(len(text), settings) == 2
    return forging.archive_with(text, settings, mates=2 if kind == "pair" else 1)


@pytest.mark.parametrize("kind", NEWER_KINDS)
def test_every_cut_and_changed_byte_of_the_newer_kinds(decoding, kind):
    archive, text = newer_archive(kind), NEWER_KINDS[kind][0]
    assert ctcomp.decompress(archive) == text
    assert before_the_error(archive[:-1], decoding, DamagedError) == text
    for place in range(len(MAGIC), len(archive)):
        bits = 7, place % 7  # the highest changes a number's length
        flips = [archive[:place] + bytes([archive[place] ^ 1 << bit]) + archive[place + 1 :] for bit in bits]
        for damaged in [archive[:place], *flips]:
            assert text.startswith(before_the_error(damaged, decoding, DamagedError))


@pytest.mark.parametrize("order", [(0, 2), (0, 1, 1, 2), (0, 2, 1), (0, 1), (1, 2)])
def test_whole_blocks_lost_repeated_or_moved(order):
    archive = small_archive("full", FASTA)
    header_size = forging.stored_blocks(archive)[0].offset
    edges = [header_size, *forging.block_ends(archive)]
    blocks = [archive[edges[n] : edges[n + 1]] for n in order]
    with pytest.raises(DamagedError, match="checksum differs"):  # a frame's checksum is seeded by its place
        ctcomp.decompress(b"".join([archive[:header_size], *blocks, archive[edges[-1] :]]))


@pytest.mark.parametrize("junk", [b"\0\1", b"\0" * 512 + b"x", MAGIC[:2], MAGIC, MAGIC + b"\2\0junk"])
def test_junk_after_the_end(junk):
    with pytest.raises(DamagedError):
        ctcomp.decompress(ctcomp.compress(b"text") + junk)
