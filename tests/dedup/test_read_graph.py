"""The bases of reads as copies, across blocks."""

import random
from dataclasses import replace

import forging
import numpy as np
import pytest
import samples
from command import output_of, write
from forging import stream_sizes
from samples import interleaved, random_bases

import ctcomp
from ctcomp.dedup.table import READ_GRAPH
from ctcomp.kernel.reads.graph import Graph
from ctcomp.kernel.text.numbers import pack
from ctcomp.settings.encoder_choices import EncoderChoices
from ctcomp.streams import StreamId
from ctcomp.transforms.cutting import Cutter, early_cuts

GENOME = random_bases(20_000)
FIRST, SECOND = samples.pairs(3000, GENOME)
PAIRS = interleaved(FIRST, SECOND)


def compressed(text, reference=None, **chosen):
    archive = ctcomp.compress(text, parameters=ctcomp.Parameters(**chosen), reference=reference)
    assert ctcomp.decompress(archive, reference=reference) == text
    return archive


def bases_cost(archive):
    sizes = stream_sizes(archive)
    return sum(
        sizes[part]
        for part in (
            StreamId.BASES,
            StreamId.PLACEMENTS,
            StreamId.COPIES,
            StreamId.CHANGES,
            StreamId.SITE_CHANGES,
        )
    )


def as_reads(sequences):
    return b"".join(b"@r%d\n%b\n+\n%b\n" % (n, bases, b"I" * len(bases)) for n, bases in enumerate(sequences))


@pytest.mark.parametrize("level", [0, 1, 6])
def test_coverage_pays_across_blocks(level):
    whole, in_blocks = (
        bases_cost(compressed(PAIRS, level=level, block_size=size)) for size in (1 << 21, 1 << 17)
    )
    assert in_blocks < 1.15 * whole
    assert bases_cost(compressed(PAIRS, level=level, block_size=1 << 17, window=0)) > 2 * in_blocks


def test_the_graph_holds_about_one_genome():
    headers = [header for header, _ in forging.blocks_of(compressed(PAIRS, block_size=1 << 17))]
    assert sum(
        header.entries[StreamId.BASES].count for header in headers if StreamId.BASES in header.entries
    ) < 1.3 * len(GENOME)


def test_a_mate_is_found_near_the_read_before_it():
    apart, together = (stream_sizes(compressed(text)) for text in (b"".join(FIRST + SECOND), PAIRS))
    assert together[StreamId.PLACEMENTS] < 0.9 * apart[StreamId.PLACEMENTS]
    assert together[StreamId.NAMES] < 0.6 * apart[StreamId.NAMES]


def test_what_no_read_copies_leaves_a_full_window_first():
    junk = [as_reads([random_bases(100, seed)]) for seed in range(1, 1001)]
    text = b"".join(
        one + (junk[n // 3] if n % 3 == 0 else b"") for n, one in enumerate(map(bytes.__add__, FIRST, SECOND))
    )
    small, whole = (
        compressed(text, block_size=1 << 17, window=window) for window in (3 * len(GENOME), 1 << 30)
    )
    assert [header.fields[0] for header, _ in forging.blocks_of(small)][-1] == 3 * len(GENOME) // 32
    assert bases_cost(small) < 1.1 * bases_cost(whole)


def test_errors_of_the_first_read_give_way():
    true = random_bases(100)
    wrong = bytes(
        b"CGTA"[b"ACGT".index(base)] if place % 25 == 24 else base for place, base in enumerate(true)
    )
    listed = [
        forging.blocks_of(compressed(as_reads([first] + [true] * 500)))[0][0]
        .entries[StreamId.PLACEMENTS]
        .count
        for first in (true, wrong)
    ]
    assert listed[1] < listed[0] + 20


def test_reads_copy_from_a_reference(folder):
    text, reference = (
        interleaved(FIRST[:100], SECOND[:100]),
        write("genome.fa", samples.fasta((b"g", GENOME))),
    )
    assert bases_cost(compressed(text, reference)) < 0.25 * bases_cost(compressed(text))


def test_long_reads_are_copied_with_their_insertions_and_deletions(folder):
    rng = random.Random(0)
    starts = [rng.randrange(15_000) for _ in range(60)]
    reads = [samples.mutate(GENOME[start : start + 5000], 0.002, start) + b"NNnacgu" for start in starts]
    archive = compressed(as_reads(reads), block_size=1 << 16)
    assert bases_cost(archive) < 2 * len(GENOME) / 4
    assert output_of("extract", write("x.ctc", archive), "r59:4981") == b">r59:4981\n%b\n" % reads[59][4980:]


@pytest.mark.parametrize("window", [1024, 1 << 20])
@pytest.mark.parametrize(
    "reads",
    [
        [b"A" * 150] * 300,
        [b"N" * 150] * 300,
        [b"CAG" * n for n in range(300)],
        [b"", b"A", GENOME[:17], GENOME[:3000]] * 40 + [GENOME[:50]] * 200,
        [GENOME[n : n + 60] + samples.reverse_complement(GENOME[n : n + 60]) for n in range(300)],
        [
            b"".join(GENOME[k * n % 500 :][:40] for k in range(9)).lower().replace(b"t", b"u")
            for n in range(300)
        ],
    ],
    ids=["one letter", "no base", "tandem", "any length", "hairpins", "chimeras"],
)
def test_hard_reads_come_back(reads, window):
    archive = compressed(as_reads(reads), level=0, block_size=20_000, window=window)
    assert any(header.method == READ_GRAPH for header, _ in forging.blocks_of(archive))


def test_threads_and_verify_change_nothing():
    archives = {output_of("--block-size=64K", *more, data=PAIRS) for more in (["-T1"], ["-T5"], ["--verify"])}
    assert archives == {compressed(PAIRS, block_size=1 << 16)}


def test_extract_finds_a_read_in_a_late_block(folder):
    name, bases = SECOND[-7].split(b"\n")[:2]
    archive = write("x.ctc", compressed(PAIRS, block_size=1 << 16))
    assert output_of("extract", archive, name[1:].decode()) == samples.fasta((name[1:], bases))


def test_reads_are_cut_early_and_genomes_are_not():
    def sizes(text):
        reads = EncoderChoices(short_block=100_000, long_block=300_000)
        cutter = Cutter(1 << 20, early_cuts(replace(forging.DEFAULT, choices=reads)))
        return [len(chunk.text) for chunk in cutter.cut_all([text])]

    assert 99_000 < max(sizes(PAIRS)) <= 100_000
    assert 290_000 < max(sizes(as_reads([GENOME[:2000]] * 200))) <= 300_000
    assert len(sizes(samples.fasta((b"g", GENOME * 40)))) == 1


def two_reads(numbers, novel, cells):
    bases, starts = np.zeros(novel, np.uint8), np.array([0, 20], np.uint32)
    return Graph(np.empty(0, np.uint8)).expand(pack(np.array(numbers, np.uint32)), bases, starts, 40, cells)


@pytest.mark.parametrize(
    ("numbers", "novel", "cells"),
    [
        ([0, 1, 64, 0], 20, 1),  # a cell that the graph lacks
        ([0, 1, 40, 0], 20, 1),  # past the cell's last base
        ([0, 1, 2, 0], 20, 1),  # a dead end before the read's
        ([0, 1, 0, 61, 0], 20, 1),  # a change past the copy
        ([0, 3, 20, 0], 20, 1),  # too far from the mate
        ([0, 5, 20, 0, 0], 40, 1),  # no room for the copy
        ([0, 25, 0, 0], 20, 1),
        ([0, 1, 0, 0, 0], 20, 1),
        ([0, 1, 0, 0], 19, 1),
        ([0, 1, 0, 0], 21, 1),
        ([0, 1, 0, 0], 20, 0),
        ([0, 1, 0, 0], 20, 2),
    ],
)
def test_placements_that_do_not_fit_are_damage(numbers, novel, cells):
    assert (two_reads([0, 1, 0, 0], 20, 1) & 3).tolist() == [0] * 40
    with pytest.raises(ctcomp.DamagedError, match="the placements do not fit the reads"):
        two_reads(numbers, novel, cells)


def test_placements_that_end_early_are_damage():
    with pytest.raises(ctcomp.DamagedError, match="a list of numbers is malformed"):
        two_reads([0, 1, 0], 20, 1)


def test_a_head_cannot_ask_for_a_graph_past_the_window():
    archive = compressed(PAIRS[:50_000], window=4096)
    ((header, body),) = forging.blocks_of(archive)
    with pytest.raises(ctcomp.DamagedError, match="the graph of reads is past its limit"):
        ctcomp.decompress(forging.seal(forging.fields_of(archive), [(replace(header, fields=(129,)), body)]))


@pytest.mark.parametrize(
    "part",
    [
        lambda name: name.split()[0],
        lambda name: name.split(b" ", 1)[1],
        lambda name: name.split()[0] + b" length=100",
        lambda name: b":".join(name.split(b":")[2:4]),
    ],
    ids=["first word", "the rest", "and more", "some fields"],
)
def test_a_plus_line_that_repeats_a_part_of_the_name_costs_nearly_nothing(part):
    reads = [(b"SRR7.%d %b" % (7 * n, name), *rest) for n, (name, *rest) in enumerate(samples.reads(1000))]
    bare, repeating = (
        compressed(
            b"".join(
                b"@%b\n%b\n+%b\n%b\n" % (name, bases, plus(name), scores) for name, bases, scores in reads
            )
        )
        for plus in (lambda _: b"", part)
    )
    assert len(repeating) < len(bare) + 30
