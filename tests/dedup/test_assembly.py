"""Short reads, placed on the contigs that they are assembled into."""

import random
from dataclasses import replace

import forging
import numpy as np
import pytest
import samples
from command import complaint_of, output_of, write
from forging import stream_sizes
from samples import interleaved, random_bases

import ctcomp
from ctcomp.container.block_header import STORED, Entry
from ctcomp.formats.table import CONTIGS
from ctcomp.kernel.reads.columns import join_columns, split_columns
from ctcomp.kernel.text.numbers import pack
from ctcomp.pipeline import look_ahead
from ctcomp.pipeline.block_streams import BlockStreams
from ctcomp.settings.encoder_choices import EncoderChoices
from ctcomp.streams import StreamId
from ctcomp.transforms.base import as_pieces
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
            StreamId.SITES,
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


def contig_headers(archive):
    return [header for header, _ in forging.blocks_of(archive) if header.format == CONTIGS]


def sampled(genome, depth, seed=0, length=100):
    rng = random.Random(seed)
    starts = (rng.randrange(len(genome) - length) for _ in range(int(depth * len(genome) / length)))
    reads = (genome[start : start + length] for start in starts)
    return [rng.choice([read, samples.reverse_complement(read)]) for read in reads]


@pytest.mark.parametrize("depth", [1, 7, 30, 300])
def test_the_genome_is_paid_for_once_at_any_depth(depth):
    genome = random_bases(600_000 // max(depth, 7))
    reads = sampled(genome, depth)
    archive = compressed(as_reads(reads), level=0, block_size=1 << 18)
    assert sum(header.letters for header in contig_headers(archive)) < 1.05 * len(genome)
    pointer_bits = (2 * len(genome)).bit_length() + 3
    assert bases_cost(archive) < 1.05 * len(genome) / 4 + pointer_bits * len(reads) / 8


def test_reads_that_share_nothing_have_no_contigs():
    archive = compressed(as_reads([random_bases(100, seed) for seed in range(2000)]), level=0)
    assert not contig_headers(archive)
    assert bases_cost(archive) < 1.01 * 2000 * 100 / 4


def test_a_heterozygous_site_costs_about_a_bit_for_each_read():
    other = bytearray(GENOME)
    for place in range(50, len(other), 100):
        other[place] = b"CGTA"[b"ACGT".index(other[place])]
    one, two = (
        bases_cost(compressed(as_reads(random.Random(0).sample(reads, len(reads)))))
        for second in (GENOME, bytes(other))
        for reads in [sampled(GENOME, 20) + sampled(second, 20, seed=1)]
    )
    assert two - one < 3 * 8000 / 8


def test_a_difference_is_cheap_where_the_score_is_low():
    def cost(are_flagged):
        rng, records = random.Random(0), []
        for read in map(bytearray, sampled(GENOME, 30)):
            wrong, low = rng.sample(range(100), 2)
            read[wrong], scores = b"CGTA"[b"ACGT".index(read[wrong])], bytearray(b"F" * 100)
            scores[wrong if are_flagged else low] = ord("#")
            records.append(b"@\n%b\n+\n%b\n" % (read, scores))
        return bases_cost(compressed(b"".join(records), level=0))

    assert cost(True) < cost(False) - 6000 * 5 / 8


@pytest.mark.parametrize(
    "edit",
    [
        lambda read, at: read[:at] + b"GT" + read[at:],
        lambda read, at: read[:at] + read[at + 3 :],
        lambda read, at: (read[: at + 20] + b"AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC" + b"G" * 50)[:100],
    ],
    ids=["insertion", "deletion", "adapter"],
)
def test_a_read_that_matches_in_parts_is_placed(edit):
    rng, plain = random.Random(0), sampled(GENOME, 30)
    edited = [edit(read, rng.randrange(25, 70)) for read in sampled(GENOME, 2, seed=1)]
    assert (
        bases_cost(compressed(as_reads(plain + edited))) < bases_cost(compressed(as_reads(plain))) + 11 * 400
    )


@pytest.mark.parametrize("shortest", [100, 30])
def test_reads_in_fasta_cost_what_they_cost_in_fastq(shortest):
    rng = random.Random(0)
    reads = [read[: rng.randint(shortest, 100)] for read in sampled(GENOME, 15)]
    as_fasta = samples.fasta(*((b"r%d" % n, read) for n, read in enumerate(reads)), width=100)
    assert len(compressed(as_fasta)) < 1.01 * len(compressed(as_reads(reads)))


@pytest.mark.parametrize("level", [0, 6])
def test_short_records_after_a_genome_copy_from_it(level):
    genome = random_bases(120_000)
    genes = samples.fasta(*((b"g%d" % n, genome[n : n + 400]) for n in range(0, len(genome), 400)))
    members = {"genome.fa": samples.fasta((b"all", genome)), "genes.fa": genes}
    assert bases_cost(compressed(samples.tar(members.items()), level=level)) < 1.1 * len(genome) / 4


def test_records_of_uneven_lengths_are_no_reads():
    genome, rng = random_bases(120_000), random.Random(0)
    exons = [(b"e%d" % n, genome[n : n + rng.randrange(60, 400)]) for n in range(0, len(genome), 400)]
    members = {"exons.fa": samples.fasta(*exons), "genome.fa": samples.fasta((b"all", genome))}
    assert bases_cost(compressed(samples.tar(members.items()), level=0)) < 1.1 * len(genome) / 4


def test_small_rna_is_stored_once():
    rng, kinds = random.Random(0), [random_bases(21, seed) for seed in range(200)]
    reads = rng.choices(kinds, k=10_000)
    # A pointer into 4,200 bases takes about 13 bits, and a read's own bases 42.
    assert 8 * bases_cost(compressed(as_reads(reads), level=0)) < 15 * len(reads)


def test_reads_that_overlap_none_share_a_stretch_within_them():
    reads = [random_bases(25, 2 * n) + GENOME[:100] + random_bases(25, 2 * n + 1) for n in range(1, 2001)]
    assert bases_cost(compressed(as_reads(reads), level=0)) < 1.15 * len(reads) * 50 / 4


def test_a_mate_is_found_near_the_read_before_it():
    apart, together = (stream_sizes(compressed(text)) for text in (b"".join(FIRST + SECOND), PAIRS))
    assert together[StreamId.PLACEMENTS] < 0.9 * apart[StreamId.PLACEMENTS]
    assert together[StreamId.NAMES] < 0.6 * apart[StreamId.NAMES]


def test_later_look_aheads_use_the_contigs_of_the_first():
    text = as_reads(sampled(GENOME, 100))
    small, whole = (compressed(text, block_size=1 << 17, window=window) for window in (32 << 10, 1 << 30))
    assert sum(header.letters for header in contig_headers(small)) < 1.2 * len(GENOME)
    assert bases_cost(small) < 1.1 * bases_cost(whole)


def test_contigs_that_serve_no_longer_make_way():
    text = as_reads(sampled(GENOME, 60) + sampled(random_bases(20_000, seed=1), 60))
    small, whole = (compressed(text, block_size=1 << 17, window=window) for window in (24 << 10, 1 << 30))
    assert any(header.fields for header in contig_headers(small))
    assert bases_cost(small) < 1.4 * bases_cost(whole)
    assert ctcomp.read_reads(small, 23_991, 23_992) == b"".join(text.splitlines(True)[-40:-32])


def test_a_large_input_starts_with_reads_that_need_no_contigs(monkeypatch):
    monkeypatch.setattr(look_ahead, "LARGE_INPUT", len(PAIRS))
    archive = compressed(PAIRS, level=0, block_size=600_000)
    first, second, *_ = (header for header, _ in forging.blocks_of(archive))
    assert (first.method, second.format) == (0, CONTIGS)
    assert 0 < first.size <= look_ahead.HEAD


def test_a_block_of_reads_needs_no_other():
    archive = bytearray(compressed(PAIRS, block_size=1 << 17))
    blocks = [block for block in forging.stored_blocks(bytes(archive)) if block.header.size]
    for block in blocks[:-1]:
        archive[block.body_offset] ^= 1
    assert ctcomp.read_reads(archive, 5999, 6000) == FIRST[-1] + SECOND[-1]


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
        [b"G" * 150] * 300,
        [GENOME[:150]] * 300,
        [b"N" * 150] * 300,
        [b"CAG" * n for n in range(300)],
        [b"", b"A", GENOME[:17], GENOME[:3000]] * 40 + [GENOME[:50]] * 200,
        [GENOME[n : n + 60] + samples.reverse_complement(GENOME[n : n + 60]) for n in range(300)],
        [
            b"".join(GENOME[k * n % 500 :][:40] for k in range(9)).lower().replace(b"t", b"u")
            for n in range(300)
        ],
    ],
    ids=["poly-G", "all equal", "no base", "tandem", "any length", "hairpins", "chimeras"],
)
def test_hard_reads_come_back(reads, window):
    archive = compressed(as_reads(reads), level=0, block_size=20_000, window=window)
    assert bases_cost(archive) < sum(map(len, reads)) / 3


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
        return [len(chunk.text) for chunk in cutter.cut_all(as_pieces([text]))]

    assert 99_000 < max(sizes(PAIRS)) <= 100_000
    assert 290_000 < max(sizes(as_reads([GENOME[:2000]] * 200))) <= 300_000
    assert len(sizes(samples.fasta((b"g", GENOME * 40)))) == 1


COARSE_POINTERS = 9


def test_a_pointer_outside_the_contigs_is_damage(folder):
    archive = compressed(PAIRS, level=0)
    *shared, (header, body) = forging.blocks_of(archive)
    streams = BlockStreams(forging.stored_blocks(archive)[0].archive, header, body)
    columns = split_columns(streams.source().symbols(StreamId.PLACEMENTS))
    columns[COARSE_POINTERS] = pack(np.full(3000, 1 << 14, np.uint32))
    forged = join_columns(columns).tobytes()
    entries = header.entries | {StreamId.PLACEMENTS: Entry(STORED, len(forged), len(forged))}
    block = replace(header, entries=entries), body[: -header.entries[StreamId.PLACEMENTS].size] + forged
    write("x.ctc", forging.seal(forging.fields_of(archive), [*shared, block]))
    complaint = complaint_of("-dc", "x.ctc")
    assert complaint == f"x.ctc: block {len(shared) + 1} is damaged (a read is placed outside the contigs)"


def test_contigs_past_the_window_are_damage():
    blocks = forging.blocks_of(compressed(PAIRS))
    with pytest.raises(ctcomp.DamagedError, match="the contigs are past their limit"):
        ctcomp.decompress(forging.seal(forging.header_fields(window=4096), blocks))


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
