"""Long copies and the window, from the library's side."""

import io
import random
from contextlib import closing
from dataclasses import replace
from itertools import chain

import forging
import numpy as np
import plain_expansion
import pytest
import samples
from forging import stored, stored_blocks, stream_sizes
from samples import fasta, mutate, random_bases, reverse_complement, strains

import ctcomp
from ctcomp import Parameters
from ctcomp.access.extract import fetch
from ctcomp.access.record_list import records
from ctcomp.codecs import range_coding
from ctcomp.container.block_header import Entry
from ctcomp.container.wire import numbers
from ctcomp.dedup.copies import DIFFERENCES
from ctcomp.dedup.pages import as_fields
from ctcomp.dedup.table import LONG_COPIES
from ctcomp.formats.table import FASTA, FASTQ, PLAIN
from ctcomp.jobs.workers import Threads
from ctcomp.pipeline.block_streams import BlockStreams, outline_of, sequences_of
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reference_file import load_reference
from ctcomp.progress import ignore_progress
from ctcomp.settings.copy_costs import COPY_COSTS
from ctcomp.settings.parameters import resolve
from ctcomp.streams import StreamId
from ctcomp.transforms import cutting

FAMILY = list(strains(30, 9000))
COLLECTION = fasta(*FAMILY)


def packed(text, reference=None, **chosen):
    archive = ctcomp.compress(text, parameters=Parameters(**{"level": 1} | chosen), reference=reference)
    assert ctcomp.decompress(archive, reference=reference) == text
    return archive


def count_of(stream_id, archive):
    return sum(block.header.entries.get(stream_id, Entry(0, 0, 0)).count for block in stored_blocks(archive))


def without_long_copies(text, **chosen):
    return forging.archive_with(text, replace(resolve(Parameters(**chosen)), window=None))


@pytest.mark.parametrize(
    ("block_size", "window"), [(None, None), (20_000, None), (20_000, 30_000), (30_000, 0)]
)
def test_the_kernel_expands_as_the_format_says(block_size, window):
    archive = packed(COLLECTION, block_size=block_size, window=window)
    plain, letters = plain_expansion.Window(), b""
    for block in stored_blocks(archive):
        header, step = block.header, block.step.change
        plain.drop(step.dropped)
        dictionary = np.array(
            [base for start, stop in step.dictionary for base in plain.text[start:stop]], np.uint8
        )
        body = archive[block.body_offset :][: header.body_size]
        source = BlockStreams(block.archive, header, body, dictionary).source()
        decoded = block.step.read(source, sequences_of(header, source).layout)
        serialised, *differences = map(source.symbols, (StreamId.COPIES, *DIFFERENCES))
        starts = outline_of(header, source).starts.tolist()
        copies = plain_expansion.read_copies(serialised, len(plain.text), step.letters, starts)
        letters += plain.expand(copies, differences, decoded.novel.tobytes())
    assert letters == b"".join(letters for _, letters in FAMILY)
    assert all(count_of(stream_id, archive) for stream_id in (StreamId.COPIES, *DIFFERENCES))


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("block_size", [None, 20_000])
def test_the_model_gets_only_what_is_new(level, block_size):
    assert count_of(StreamId.BASES, packed(COLLECTION, level=level, block_size=block_size)) < 3 * 9000


def test_distant_strains_are_left_to_the_model():
    ancestor = random_bases(40_000)
    text = fasta(*((b"%d" % seed, mutate(ancestor, 0.035, seed)) for seed in range(5)))
    assert len(packed(text, level=6)) <= 1.003 * len(without_long_copies(text))


def test_the_model_hears_of_distant_strains_in_earlier_blocks():
    ancestor = random_bases(40_000)
    text = fasta(*((b"%d" % seed, mutate(ancestor, 0.035, seed)) for seed in range(3)))
    whole, primed, alone = (
        len(packed(text, level=6, **chosen))
        for chosen in [{}, {"block_size": 41_000}, {"block_size": 41_000, "window": 0}]
    )
    assert primed < 1.1 * whole < 0.7 * alone


def test_a_genome_with_holes_is_a_whole_source():
    genome = random_bases(20_000)
    holed = genome[:5000] + b"N" * 3000 + genome[8000:]
    assert count_of(StreamId.BASES, packed(fasta((b"a", genome), (b"b", holed), (b"c", genome)))) == len(
        genome
    )


def test_gaps_are_predicted_from_the_source():
    def aligned(count):
        rng, letters = random.Random(0), bytearray(random_bases(30_000))
        for at in rng.sample(range(len(letters) - 9), 800):
            size = rng.randint(1, 9)
            letters[at : at + size] = b"-" * size
        return fasta(*((b"%d" % n, bytes(letters[n * 7 :])) for n in range(count)))

    assert len(packed(aligned(9), level=6)) < len(packed(aligned(1), level=6)) + 500


def test_a_full_window_drops_what_is_redundant_first():
    old, common = random_bases(20_000, 1), random_bases(20_000, 2)
    text = fasta((b"old", old), *((b"common", common) for _ in range(20)), (b"old again", old))
    archive = packed(text, block_size=21_000, window=90_000)
    assert count_of(StreamId.BASES, archive) < 45_000
    assert max(block.step.change.start for block in stored_blocks(archive)) <= 90_000


def test_a_window_of_0_makes_stored_blocksdependent():
    blocks = stored_blocks(packed(COLLECTION, block_size=20_000, window=0))
    assert {(block.step.change.start, block.step.change.dictionary) for block in blocks} == {(0, ())}


def test_other_blocks_do_not_disturb_the_window():
    odd = b">odd\n" + b"".join(
        b"A%c" % letter for letter in random.Random(0).choices(b"CCGGTTACGTRYKMNN-", k=9000)
    )
    text = COLLECTION[:60_000] + odd + b"\n" + samples.fastq(200) + samples.prose(5000) + b"\n" + COLLECTION
    blocks = stored_blocks(packed(text, block_size=15_000, window=45_000))
    assert {(block.header.format, block.header.method == LONG_COPIES) for block in blocks} >= {
        (FASTA, True),
        (FASTQ, False),
        (PLAIN, False),
    }


def test_repetitive_dna_is_cut_early(monkeypatch):
    monkeypatch.setattr(cutting, "EARLIEST_CUT", 1 << 16)
    repetitive = fasta(*[(b"a", random_bases(20_000))] * 39)
    assert len(stored_blocks(packed(repetitive, block_size=1 << 20))) == 7
    assert len(stored_blocks(packed(repetitive, block_size=1 << 20, window=0))) == 1
    assert len(stored_blocks(packed(fasta((b"a", random_bases(400_000))), block_size=1 << 20))) == 1


HARD = {
    "one letter": b">a\n" + b"A" * 3_000_000,
    "tandem": b">a\n" + b"CAG" * 500_000 + b"TTAGGGA" * 200_000,
    "palindrome": b">a\n" + b"AT" * 1_000_000,
    "equal records": (b">a\n" + random_bases(60) + b"\n") * 50_000,
}


@pytest.mark.parametrize("name", HARD)
def test_hard_inputs_are_copied_at_once(name):
    archive = packed(HARD[name])
    assert (count_of(StreamId.BASES, archive) < 2000, count_of(StreamId.COPIES, archive) < 500) == (
        True,
        True,
    )


def extracted(archive, wanted, reference=None):
    with closing(Threads(2)) as workers:
        decoding = Decoding(workers, [load_reference(reference)] if reference else [])
        found = list(records(io.BytesIO(archive), decoding))
        plans = [list(found[record].between(start, end)) for record, start, end in wanted]
        pieces = fetch(io.BytesIO(archive), [*chain(*plans)], decoding, ignore_progress)
        return [b"".join(next(pieces) for _ in plan) for plan in plans]


@pytest.mark.parametrize("window", [None, 0, 25_000, 70_000])
@pytest.mark.parametrize("block_size", [3000, 20_000, None])
def test_extract_follows_copies(window, block_size, tmp_path):
    (reference := tmp_path / "reference.fa").write_bytes(fasta((b"r", FAMILY[0][1][:5000])))
    ancestor = random_bases(9000, 7)
    family = FAMILY + [(b"far", mutate(ancestor, 0.04, seed).lower()) for seed in range(4)]
    random.Random(0).shuffle(family)
    archive = packed(fasta(*family), reference, block_size=block_size, window=window) * 2
    rng = random.Random(1)
    for _ in range(12):
        wanted = [
            (rng.randrange(2 * len(family)), at, at + rng.choice([1, 99, 9999]))
            for at in rng.sample(range(8000), rng.randint(1, 3))
        ]
        assert extracted(archive, wanted, reference) == [
            (family * 2)[record][1][start:end] for record, start, end in wanted
        ]


def test_extract_decodes_only_the_bases_that_copies_lead_to(monkeypatch):
    genomes = [random_bases(300_000, seed) for seed in range(3)]
    strain = reverse_complement(mutate(genomes[1], 0.001))
    archive = packed(fasta(*((b"x", letters) for letters in [*genomes, strain])), block_size=305_005)
    decoded = []

    def decode(predictor, coded, count, progress, stop, real=range_coding.decode):
        decoded.extend([stop] if count > 100_000 else [])
        return real(predictor, coded, count, progress, stop)

    monkeypatch.setattr(range_coding, "decode", decode)
    assert extracted(archive, [(3, 290_000, 291_000)]) == [strain[290_000:291_000]]
    assert 9000 < sum(decoded) < 15_000


def test_a_reference_is_the_first_text_and_does_not_count(tmp_path):
    genome = random_bases(100_000)
    (reference := tmp_path / "reference.fa").write_bytes(fasta((b"r", genome)))
    archive = packed(fasta((b"a", mutate(genome, 0.001))), reference, block_size=30_000, window=0)
    assert count_of(StreamId.BASES, archive) < 500


def test_memlimit_counts_the_window():
    archive = packed(fasta(*[(b"a", random_bases(1 << 18))] * 160), block_size=1 << 20)
    need = 34 * 2**20 + max(block.memory for block in stored_blocks(archive))
    with pytest.raises(ctcomp.LimitError, match=r"block \d\d needs"):
        ctcomp.decompress(archive, memlimit=need + (10 << 20))
    assert len(ctcomp.decompress(archive, memlimit=need + (21 << 20))) > 160 << 18


@pytest.mark.parametrize(
    "chosen", [{"window": -1}, {"window": 1 << 35}, {"window": 1.5}, {"window": 0, "model": "exact"}]
)
def test_a_bad_window_is_refused(chosen):
    with pytest.raises(ctcomp.ParameterError, match="window"):
        Parameters(**chosen)


def step(letters=100, dropped=(), dictionary=()):
    return {
        "method": LONG_COPIES,
        "letters": letters,
        "fields": (*as_fields(dropped), *as_fields(dictionary)),
    }


def forged(change, streams=None, found=FASTA):
    """A block of 100 letters, of which 40 are novel."""
    layout = {StreamId.SHAPES: stored(0), StreamId.WIDTHS: stored(100), StreamId.BASES: stored(*[0] * 40)}
    header, body = forging.block(100, layout | (streams or {}), found)
    return replace(header, **change), body


ADDS, FORWARD, REVERSE = step(), 6, 7  # after novel letters, and with a length
SOUND = {StreamId.COPIES: stored(FORWARD, 40, 0, 59)}
DAMAGED = [
    (
        "points outside the window, or past itself",
        forged(ADDS, {StreamId.COPIES: stored(FORWARD, 40, 50, 59)}),
    ),
    (
        "points outside the window, or past itself",
        forged(ADDS, {StreamId.COPIES: stored(FORWARD, 40, 20, 59)}),
    ),
    (
        "points outside the window, or past itself",
        forged(ADDS, {StreamId.COPIES: stored(REVERSE, 40, 39, 59)}),
    ),
    ("copies do not fit the block", forged(ADDS, {StreamId.COPIES: stored(FORWARD, 40, 0, 60)})),
    ("changes do not fit the copies", forged(ADDS, SOUND | {StreamId.CHANGES: stored(3 * 60)})),
    ("changes do not fit the copies", forged(ADDS, SOUND | {StreamId.SITE_CHANGES: stored(0)})),
    ("changes do not fit the copies", forged(ADDS, SOUND | {StreamId.EDGES: stored(2, 0, ord("A"))})),
    ("bases do not fit the layout", forged(ADDS)),
    ("letters do not fit the layout", forged(step(letters=99), SOUND)),
    ("its header is malformed", (numbers([FASTA * 8, 2 * 100, 2 * LONG_COPIES, 101, 0]), b"")),
    ("step of the window is malformed", forged(step(letters=0))),
    ("step of the window is malformed", forged(ADDS | {"fields": (0, 0, 0)})),
    ("drops what the window does not hold", forged(step(dropped=((0, 1024),)))),
    ("dictionary lies outside the window", forged(step(dictionary=((0, 1024),)))),
    ("too many stretches", forged(step(dictionary=((0, 0),) * 99))),
    ("and has none", forged(ADDS, found=PLAIN)),
]


@pytest.mark.parametrize(("cause", "block"), DAMAGED)
def test_damage(cause, block):
    with pytest.raises(ctcomp.DamagedError, match=f"block 1 is damaged .*{cause}"):
        ctcomp.decompress(forging.seal(forging.header_fields(block_size=1000), [block]))


def test_a_window_that_outgrows_its_header_is_damage():
    blocks = forging.blocks_of(packed(COLLECTION, block_size=20_000))
    with pytest.raises(ctcomp.DamagedError, match=r"block 3 is damaged .the window is past its limit"):
        ctcomp.decompress(
            forging.seal(forging.header_fields(level=1, block_size=20_000, window=30_000), blocks)
        )


@pytest.mark.parametrize(("rate", "is_near"), [(0.0001, True), (0.003, False)])
def test_the_search_changes_only_among_near_identical_genomes(monkeypatch, rate, is_near):
    text = fasta(*strains(500, 30_000, rate))
    archive, costs = packed(text, level=0), COPY_COSTS["quick"]
    monkeypatch.setitem(COPY_COSTS, "quick", replace(costs, near_miss=costs.miss, near_tries=costs.tries))
    assert (packed(text, level=0) != archive) == is_near


def test_a_tandem_repeat_is_left_to_the_model(monkeypatch):
    monkeypatch.setitem(COPY_COSTS, "default", replace(COPY_COSTS["default"], small_letters=0))
    unit = samples.random_bases(2000)
    units = [samples.mutate(unit, 0.005, seed) for seed in range(100)]
    in_tandem, apart = [(b"all", b"".join(units))], [(b"%d" % n, 5 * one) for n, one in enumerate(units)]
    assert not stream_sizes(ctcomp.compress(samples.fasta(*in_tandem)))[StreamId.COPIES]
    assert stream_sizes(ctcomp.compress(samples.fasta(*apart)))[StreamId.COPIES]
