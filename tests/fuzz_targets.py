"""What fuzz/run.sh fuzzes. A check takes any bytes, and lets only our own errors pass."""

import io
import os
import struct
import tarfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import fields, replace
from functools import cache
from itertools import chain, pairwise
from typing import NamedTuple
from unittest import mock

import coding
import forging
import forging_version_1
import fuzz_packed
import numpy as np
import plain_expansion
import samples
from golden.check import FOLDER

import ctcomp
from ctcomp.access.extract import fetch
from ctcomp.access.members import members
from ctcomp.access.record_list import records
from ctcomp.access.records import read_records
from ctcomp.access.summary import summarise
from ctcomp.blocks import DnaLayout
from ctcomp.codecs import range_coding
from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.table import CODECS
from ctcomp.codecs.written.offers import (
    WrittenChanges,
    WrittenColumns,
    WrittenIntervals,
    WrittenNames,
    WrittenScores,
    WrittenTags,
)
from ctcomp.codecs.zstd import Zstd
from ctcomp.container.archive_header import ArchiveHeader, parse_header
from ctcomp.container.block_header import SLACK, parse_block_header
from ctcomp.container.frames import FrameType
from ctcomp.container.index import read_index
from ctcomp.container.wire import CHECKSUM, Source, number
from ctcomp.dedup.copies import DIFFERENCES
from ctcomp.dedup.reads.contigs import Contigs, Sites
from ctcomp.dedup.reads.held import HeldReads
from ctcomp.dedup.reads.placing import Fresh, map_reads, placed
from ctcomp.dedup.reads.planes import words_of
from ctcomp.dedup.reads.site_list import read_sites, write_sites
from ctcomp.dedup.reads.steps import ReadStep
from ctcomp.formats.fastq import Fastq
from ctcomp.formats.table import FASTA, FASTQ, FORMATS
from ctcomp.jobs.workers import Threads
from ctcomp.kernel.legacy.graph import Graph
from ctcomp.kernel.long_copies.copy_list import read_copies
from ctcomp.kernel.long_copies.expansion import expand
from ctcomp.kernel.long_copies.tracing import trace
from ctcomp.kernel.long_copies.window import Window
from ctcomp.kernel.names.field_model import FieldPredictor
from ctcomp.kernel.reads.columns import join_columns
from ctcomp.kernel.reads.packing import plane_of
from ctcomp.kernel.simd import available_forms
from ctcomp.kernel.text.numbers import pack
from ctcomp.legacy import container as version_1
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.encoder import Encoder
from ctcomp.pipeline.reader import decode
from ctcomp.progress import ignore_progress
from ctcomp.settings.parameters import DEEPEST, FULL_BETAS, MODELS, Parameters, Settings, resolve
from ctcomp.streams import SideInfo, StreamId, StreamSource, StreamType
from ctcomp.transforms import listing
from ctcomp.transforms.base import Piece, as_pieces
from ctcomp.transforms.classifier import Classifier
from ctcomp.transforms.cutting import Chunk, Cutter
from ctcomp.transforms.mates import MateError, Mates
from ctcomp.transforms.reading import read_piece
from ctcomp.transforms.tar import CHECKSUM_BYTES, LONGEST_NAME, ROW, bare_names, checksum

LISTS = StreamType.COPIES, StreamType.CHANGES, StreamType.SITE_CHANGES

# Larger blocks and tables are within the format's limits, and would only slow the search.
LARGEST_BLOCK = 1 << 16
MOST_MEMORY = 128 << 20
MOST_HYPOTHESES = 64
MOST_SYMBOLS = 600

DIVIDER = b"\xfe|\xfe"  # between pieces; lengths would have to change in step with what they count

BASES = samples.random_bases(150)
TEXTS = [
    samples.fasta((b"a 1", BASES + b"NNnnacgu-R" + BASES), (b"", b""), (b"a 2", BASES.lower()), width=40),
    b";note\r\nORIGIN\r\n        1 acgtacgtac gtacgtacgt\r\n       21 acgtnnnnac gtacg\r\n//\r\n",
    samples.fastq(4, length=30),
    b"title\n" + b"@r\r\nACGT\r\nACNT\r\nAC \r\n+r\r\n@III\r\n+III\r\nII\r\n\r\n" * 5,
    samples.protein(2),
    samples.fasta(("λ".encode(), BASES)).decode().encode("utf-16"),
    samples.prose(60),
    b"period" * 500,
]
WRAPPED = b"@r\nACGTACGT\n+\nIII\n@II\nII\n@s\nAC\r\nGTA \nC\n\nGTAC\n+s\n+IIIIIIIII\n" * 4
RELATIVES = samples.fasta(*samples.strains(4, 6000))
READS = samples.interleaved(*samples.pairs(20, samples.random_bases(400), length=60))
LONG_READS = b"@r 1\n%b\n+r\n%b\n" % (BASES * 4, b"I" * 600) * 4
MIXED = TEXTS[0] + TEXTS[2] + TEXTS[4]
ALIGNED = samples.fasta(*((b"%d" % row, b"..A-C--GT-A-C"[row % 2 :] * 9) for row in sorted([0, 1] * 9)))
TARS = [
    samples.tar([("a.fa", TEXTS[0]), ("d/" * 55 + "r.fq", TEXTS[2]), ("t", TEXTS[6])])[:5000],
    samples.tar([("λ", MIXED), ("l", {"type": tarfile.LNKTYPE, "linkname": "λ"})], tarfile.PAX_FORMAT)[:5000],
]
QUICK, FAST = (resolve(Parameters(level=level)) for level in (0, 1))
STRIPED, STRIPED_BASES = replace(FAST, dna_config=replace(FAST.dna_config, stripe_bits=17)), 1 << 17


class Target(NamedTuple):
    check: Callable[[bytes], None]
    seeds: Callable[[], Iterator[bytes]]


class Choices:
    """Bytes read as a series of decisions. Past their end, each takes its first option."""

    def __init__(self, data: bytes) -> None:
        self.read = io.BytesIO(data).read

    def pick(self, options):
        size = (len(options).bit_length() + 7) // 8
        return options[int.from_bytes(self.read(size), "big") % len(options)]

    def pieces(self) -> list[bytes]:
        return self.read().split(DIVIDER)


def read_in_every_way(archive: bytes) -> None:
    with closing(Threads(1)) as workers:
        decoding = Decoding(workers, (), MOST_MEMORY, warn=lambda _: None)
        with suppress(ctcomp.Error):
            summarise(io.BytesIO(archive))
        with suppress(ctcomp.Error):
            for record in list(records(io.BytesIO(archive), decoding))[-1:]:
                list(fetch(io.BytesIO(archive), list(record.between(0, 99)), decoding, ignore_progress))
        with suppress(ctcomp.Error):
            for stored in members(io.BytesIO(archive), decoding)[:2]:
                list(fetch(io.BytesIO(archive), stored.stretches(), decoding, ignore_progress))
        with suppress(ctcomp.Error):
            list(decode(Source(archive), decoding))


def fitted(data: bytes, parse_archive, parse_block) -> tuple[bytes, list[tuple[bytes, bytes]]]:
    """An archive header's fields, then block headers and bodies by turns. Bodies get the length claimed."""
    header_fields, *pieces = data.split(DIVIDER)
    archive, blocks = parse_archive(header_fields), []
    for serialised, body in zip(pieces[::2], pieces[1::2], strict=False):
        header = parse_block(serialised, archive)
        if header.size > LARGEST_BLOCK or archive.settings.hypotheses > MOST_HYPOTHESES:
            break
        blocks.append((serialised, body[: header.body_size].ljust(header.body_size, b"\0")))
    return header_fields, blocks


def check_container(data: bytes) -> None:
    """Lengths and checksums are made to fit."""

    def parse_block(serialised: bytes, archive: ArchiveHeader):
        return parse_block_header(serialised, archive.settings.block_size, 0)

    with suppress(ctcomp.Error):
        read_in_every_way(forging.seal(*fitted(data, parse_header, parse_block)))


def check_version_1(data: bytes) -> None:
    """Likewise."""

    def with_checksum(serialised: bytes, body: bytes) -> bytes:
        source = Source(serialised)
        source.number(), source.number(), source.checksum()
        return (
            serialised[: source.position]
            + CHECKSUM.pack(zlib.crc32(body))
            + serialised[source.position + 4 :]
        )

    with suppress(ctcomp.Error):
        fields, blocks = fitted(data, version_1.parse_header, version_1.parse_block_header)
        read_in_every_way(forging_version_1.seal(fields, [(with_checksum(*one), one[1]) for one in blocks]))


def version_1_seeds() -> Iterator[bytes]:
    names = (
        "blocks utf16 wrapped exact-fastq v1-tar-blocks tar-links pair-mended no-window loose-fasta reads-cr"
    )
    for name in names.split():
        header_fields, blocks = forging_version_1.taken_apart((FOLDER / f"{name}.ctc").read_bytes())
        yield DIVIDER.join([header_fields, *chain(*blocks)])


@cache
def small_tar() -> bytes:
    return ctcomp.compress(TARS[0], parameters=Parameters(level=0, block_size=2500))


def check_index(data: bytes) -> None:
    """As the entries of a sound archive's index, and as its last bytes."""
    archive = small_tar()
    frames = [*forging.blocks_of(archive), (forging.fields_of(archive), data, FrameType.INDEX)]
    read_in_every_way(forging.seal(forging.fields_of(archive), frames))
    read_index(io.BytesIO(archive[: forging.block_ends(archive)[-1]] + data))


def index_seeds() -> Iterator[bytes]:
    blocks, archive = forging.stored_blocks(small_tar()), small_tar()
    steps = np.diff([0, *(block.offset for block in blocks)]).tolist()
    entries = b"".join(
        number(step) + block.header.for_index(2500) for step, block in zip(steps, blocks, strict=True)
    )
    indexed = forging.seal(
        forging.fields_of(archive),
        [*forging.blocks_of(archive), (forging.fields_of(archive), entries, FrameType.INDEX)],
    )
    yield from [entries, indexed[forging.block_ends(archive)[-1] :]]


def container_seeds() -> Iterator[bytes]:
    chosen = [
        Parameters(level=1, block_size=400),
        Parameters(level=0),
        Parameters(model="pruned"),
        Parameters(model="exact"),
    ]
    cases = [(text, parameters) for text in TEXTS[:-1] for parameters in chosen]
    cases += [(b"0110" * 20, Parameters(model="exact", depth=1, g=[0.5], beta=[[1, 2]] * 3))]
    cases += [(READS, Parameters(level=0, block_size=2000, window=window)) for window in (1024, 1 << 20)]
    cases += [(LONG_READS, Parameters(level=0, block_size=3000))]
    cases += [(RELATIVES, Parameters(level=1, block_size=9000, window=window)) for window in (4096, 1 << 20)]
    cases += [(text, Parameters(level=0, block_size=2500)) for text in [*TARS, MIXED, ALIGNED]]
    for text, parameters in cases:
        archive = ctcomp.compress(text, parameters=parameters)
        size = resolve(parameters).block_size
        pieces = [
            piece for header, body in forging.blocks_of(archive) for piece in (header.to_bytes(size), body)
        ]
        yield DIVIDER.join([forging.fields_of(archive), *pieces])


def stream_source(streams: dict[StreamId, bytes]) -> StreamSource:
    """It holds each side_info to what the models take on trust."""

    def symbols(stream_id: StreamId, side_info: SideInfo):
        count = len(streams[stream_id])
        assert all(a <= b for a, b in pairwise([*side_info.starts.tolist(), count]))
        assert len(side_info.bases) in (0, count)
        assert side_info.bases.max(initial=0) < 16
        return np.frombuffer(streams[stream_id], np.uint8).copy()  # its own allocation, for the sanitizer

    return StreamSource({stream_id: len(data) for stream_id, data in streams.items() if data}, symbols)


def check_joins(data: bytes) -> None:
    """A format, a size and a piece for each part, as if a model had decoded them."""
    choices = Choices(data)
    found, size = choices.pick(sorted(FORMATS)), choices.pick(range(1, LARGEST_BLOCK))
    streams = dict(zip(StreamId, choices.pieces(), strict=False))
    if len(streams.get(StreamId.ALPHABET, b"")) > 256:  # a block's header refuses it
        return
    source = stream_source(streams)
    with suppress(ctcomp.DamagedError):
        if outline := FORMATS[found].outline(source, size):
            outline.records()
    with suppress(ctcomp.DamagedError):
        coding.join(found, source, size)


def split(text: bytes, for_paper: bool = False) -> tuple[int, dict[StreamId, bytes]]:
    found, streams = coding.split(text, "pruned" if for_paper else "full")
    return found, {stream_id: stream.symbols.tobytes() for stream_id, stream in streams.items()}


def join_seeds() -> Iterator[bytes]:
    noisy = np.random.default_rng(0).bytes(17_000)
    for text, for_paper in [*((text, False) for text in [*TEXTS, ALIGNED, WRAPPED, noisy]), (b"0110", True)]:
        found, streams = split(text, for_paper)
        pieces = DIVIDER.join(streams.get(stream_id, b"") for stream_id in StreamId)
        yield struct.pack(">BH", found, len(text) - 1) + pieces


def check_splitters(data: bytes) -> None:
    """Any text comes back from its streams, whole and in blocks, and its outline is that of its records."""
    blocks = [bytes(chunk.text) for chunk in Cutter(len(data) // 2 + 1).cut_all(as_pieces([data]))]
    assert b"".join(blocks) == data
    for text in filter(None, [data, *blocks]):
        found, streams = split(text, for_paper=len(text) % 4 == 0)
        source = stream_source(streams)
        assert coding.join(found, source, len(text)).tobytes() == text
        if found in (FASTA, FASTQ):
            expected = read_piece(np.frombuffer(text, np.uint8))[0].records()
            assert FORMATS[found].outline(source, len(text) + SLACK).records() == expected


def check_patterns(data: bytes) -> None:
    """Blocks of five pieces: the lists of a pattern, and novel letters. The plain expansion must agree."""
    choices = Choices(data)
    count, record_length = choices.pick(range(1, LARGEST_BLOCK // 2)), choices.pick(range(50, 8000))
    starts, pieces = np.arange(0, count, record_length, np.uint32), choices.pieces()
    window, plain = Window(np.empty(0, np.uint8)), plain_expansion.Window()
    for first in range(0, min(len(pieces), 15) - 4, 5):
        serialised, *differences, novel = (
            np.array(list(piece), np.uint8) for piece in pieces[first : first + 5]
        )
        novel = np.append(novel[novel > 0], np.uint8(ord("A")))  # no scanner makes a letter of 0
        expected = letters = None
        with suppress(plain_expansion.Refused):
            copies = plain_expansion.read_copies(serialised, window.size, count, starts.tolist())
            left = np.resize(novel, count - sum(stop - start for start, stop, _ in copies))
            expected = plain.expand(copies, differences, left.tobytes())
        with suppress(ctcomp.DamagedError):
            rows = read_copies(serialised, window.size, count, starts)
            trace(rows, window.size, count, np.array([[window.size + count // 2, window.size + count]]))
            left = np.resize(novel, count - np.diff(rows[:, :2]).sum())
            letters = expand(window, rows, differences, left, True).tobytes()
        assert letters == expected
        if letters is None:
            return


def pattern_seeds() -> Iterator[bytes]:
    settings = resolve(Parameters())
    eager = replace(settings, copy_costs=replace(settings.copy_costs, enter=30, leave=10, switch_loss=0))
    for seed in range(6):
        encoder, pieces = Encoder(ArchiveHeader(eager), None), []
        family = [
            (name, letters[:600].ljust(600, b"N")) for name, letters in samples.strains(9, 600, seed=seed)
        ]
        for first in 0, 3, 6:
            chunk = Chunk(bytearray(samples.fasta(*family[first : first + 3])), False)
            (block,) = encoder.blocks(chunk, ignore_progress)
            streams = {
                stream_id: stream.symbols.tobytes() for stream_id, stream in block.reduction.streams.items()
            }
            pieces += [
                *(streams.get(stream_id, b"") for stream_id in (StreamId.COPIES, *DIFFERENCES)),
                BASES + b"NN",
            ]
        yield struct.pack(">HH", 3 * 600 - 1, 600 - 50) + DIVIDER.join(pieces)


def check_parser(data: bytes) -> None:
    """Any edits of a text, under any window and blocks, come back."""
    choices, text = Choices(data), bytearray(BASES)
    chosen = Parameters(
        level=1, block_size=choices.pick([9000, 256, 1500]), window=choices.pick([1 << 20, 0, 2048])
    )
    for _ in range(min(len(data) // 6, 60)):
        start = choices.pick(range(len(text)))
        piece = bytes(text[start : start + choices.pick(range(1, 1500))])
        piece *= choices.pick([1, 1, 1, 1, 400 // len(piece) + 1])
        text += choices.pick([piece, samples.reverse_complement(piece)])
        text += choices.pick([b"", b"A", b"C", b"GT", b"N", b"N" * 40, b"-", b"\n", b"\n>name\n", b"acgu"])
    settings = resolve(chosen)
    eager = replace(settings.copy_costs, enter=30, leave=10, switch_loss=0, copy_loss=0)
    assert (
        ctcomp.decompress(forging.archive_with(text, replace(settings, copy_costs=eager)), threads=1) == text
    )


def check_graph(data: bytes) -> None:
    """Version 1's blocks of placements, on one graph of any size."""
    choices = Choices(data)
    count, length, cells = (
        choices.pick(range(1, 9000)),
        choices.pick(range(1, 1500)),
        choices.pick(range(300)),
    )
    graph = Graph(np.frombuffer(bytes(range(256)), np.uint8)[: choices.pick([0, 256])].copy())
    starts, novel = np.arange(0, count, length, np.uint32), np.resize(samples.as_symbols(BASES), count)
    for piece in choices.pieces()[:3]:
        with suppress(ctcomp.DamagedError):  # at the latest for the novel bases that are left over
            graph.expand(np.array(list(piece), np.uint8), novel, starts, count, cells)
    assert graph.size <= cells


def graph_seeds() -> Iterator[bytes]:
    for numbers in [0, 1, 0, 0], [0, 5, 3, 0, 7, 0, 3, 2, 0], [0, 17, 0, 9, 0, 2, 38, 4, 0, 0]:
        yield struct.pack(">HHHB", 79, 19, 9, 0) + pack(np.array(numbers, np.uint32)).tobytes()


CONTIGS = Contigs([words_of(plane_of(samples.as_symbols(samples.random_bases(400))))])


def check_placements(data: bytes) -> None:
    """Sites, placements and novel bases, for reads of any length."""
    choices = Choices(data)
    count, length = choices.pick(range(1, 9000)), choices.pick(range(1, 1500))
    streams = dict(zip([StreamId.SITES, StreamId.PLACEMENTS, StreamId.BASES], choices.pieces(), strict=False))
    source = stream_source(streams | {StreamId.QUALITIES: (b"FFF#:F," * count)[:count]})
    with suppress(ctcomp.DamagedError):
        sites = Sites([read_sites(source.symbols(StreamId.SITES), CONTIGS.size)], CONTIGS.size)
        step = ReadStep(size=CONTIGS.size, shared=(CONTIGS, sites))
        assert len(step.read(source, DnaLayout(count, np.arange(0, count, length, np.uint32), True))) == count


def placement_seeds() -> Iterator[bytes]:
    sites, none = np.arange(5, 400, 37) * 64 + 17, np.zeros(1, np.int64)
    for rate in 0.004, 0.05:
        text = samples.interleaved(*samples.pairs(20, samples.random_bases(400), length=60, rate=rate))
        reads = HeldReads.of(Fastq().split(np.frombuffer(text, np.uint8)).dna, None)
        mapped = map_reads(reads, CONTIGS, Fresh(none, none[:0]), 60, ignore_progress)
        streams = placed(reads, None, mapped.placements, CONTIGS, Sites([sites], CONTIGS.size)).streams
        pieces = [write_sites(sites), *(stream.symbols for stream in list(streams.values())[:2])]
        yield struct.pack(">HH", reads.layout.count - 1, 59) + DIVIDER.join(map(bytes, pieces))


def check_mapper(data: bytes) -> None:
    """Any reads made from pieces of one another come back, under any window."""
    choices, seen, text = Choices(data), BASES * 2, b""
    chosen = Parameters(
        level=0, block_size=choices.pick([1 << 16, 2000]), window=choices.pick([1 << 20, 1024])
    )
    for _ in range(min(len(data) // 8, 80)):
        read = b""
        for _ in range(choices.pick([1, 1, 2, 4])):
            piece = seen[choices.pick(range(len(seen))) :][: choices.pick(range(200))]
            read += choices.pick([piece, samples.reverse_complement(piece)])
            read += choices.pick(
                [b"", b"A", b"C", b"GT", b"N", b"N" * 40, b"acgu", samples.random_bases(40, len(text))]
            )
        seen, text = seen + read, text + b"@\n%b\n+\n%b\n" % (read, b"I" * len(read))
    assert ctcomp.decompress(ctcomp.compress(text, parameters=chosen, threads=1), threads=1) == text


def check_names(data: bytes) -> None:
    """As words, and as names."""
    with suppress(ctcomp.DamagedError):
        range_coding.decode(FieldPredictor(MOST_SYMBOLS), data[: len(data) // 4 * 4], MOST_SYMBOLS)
    names = np.array(list(data + b"\n"), np.uint8)
    words = range_coding.encode(FieldPredictor(len(names)), names)
    assert np.array_equal(range_coding.decode(FieldPredictor(len(names)), words, len(names)), names)


def name_seeds() -> Iterator[bytes]:
    names = b"\n".join([*READS.split(b"\n")[::4], b"83ccd09b-02bf-4623 x=007"] * 2)[:MOST_SYMBOLS]
    yield from [names, range_coding.encode(FieldPredictor(len(names)), np.frombuffer(names, np.uint8))]


def check_pairs(data: bytes) -> None:
    """Two files are refused, or come back; and any text may claim to be a pair."""
    first, _, second = data.partition(DIVIDER)
    size = len(data) % 50 + 1

    def in_pieces(text: bytes) -> Iterator[Piece]:
        return as_pieces(text[start : start + size] for start in range(0, len(text), size))

    def separated(text: bytes, side_data) -> list[bytes]:
        pieces = Mates(2).inverse([*in_pieces(text), Piece(memoryview(b""), side_data)])
        return [b"".join(piece.text for piece in file) for file in zip(*pieces, strict=True)]

    with suppress(ctcomp.DamagedError):
        separated(data, {StreamId.ADDED_LINE_END: b""})
    with suppress(MateError):
        pieces = [Piece(memoryview(b"")), *Mates(2).forward(in_pieces(first), in_pieces(second))]
        assert separated(b"".join(piece.text for piece in pieces), pieces[-1].side_data) == [first, second]


def check_tars(data: bytes) -> None:
    """Any text is reassembled from its runs, in chunks of any size. Checksums of headers are made to fit."""
    text, classifier, reassembled = bytearray(data[1:]), Classifier(thrifty=True), b""
    for start in range(0, len(text) - ROW + 1, ROW):
        if text[start + CHECKSUM_BYTES.stop - 2 : start + CHECKSUM_BYTES.stop] == b"\0 ":
            row = memoryview(text)[start : start + ROW]
            row[CHECKSUM_BYTES] = b"%06o\0 " % checksum(bytes(row))
    for chunk in Cutter(256 + 31 * sum(data[:1])).cut_all(as_pieces([bytes(text)])):
        if (found := classifier.classify(chunk).listing) is None:
            reassembled += chunk.text
            continue
        streams, sections = listing.take_apart(chunk.text, found)
        assert max(map(len, sections), default=0) <= len(chunk.text)
        assert listing.read_listing(streams[StreamId.LISTING], len(chunk.text)) == found
        reassembled += listing.reassemble(streams, [*map(memoryview, sections)], len(chunk.text))
    assert reassembled == text
    assert all(len(name) <= LONGEST_NAME for name in bare_names(bytes(text)))
    read_records(text)


def check_listings(data: bytes) -> None:
    """A size, and then a listing, tar headers and sections, as if a model had decoded them."""
    choices = Choices(data)
    size, pieces = choices.pick(range(1, LARGEST_BLOCK)), choices.pieces()
    with suppress(ctcomp.DamagedError):
        streams = dict(zip([StreamId.LISTING, StreamId.TAR_HEADERS], pieces, strict=False))
        assert len(listing.reassemble(streams, [*map(memoryview, pieces[2:])], size)) == size


def listing_seeds() -> Iterator[bytes]:
    for chunk, *_ in (Cutter(LARGEST_BLOCK).cut_all(as_pieces([text])) for text in [*TARS, MIXED]):
        streams, sections = listing.take_apart(chunk.text, Classifier(thrifty=True).classify(chunk).listing)
        lines = [streams.get(stream_id, b"") for stream_id in (StreamId.LISTING, StreamId.TAR_HEADERS)]
        yield struct.pack(">H", len(chunk.text) - 1) + DIVIDER.join([*lines, *sections])


def any_settings(choices: Choices) -> Settings:
    """From all over the ranges that a header allows, and above all from their ends."""
    model, probabilities = choices.pick(MODELS), [0.5, 1 / 512, 0.0, 5e-324, 1e-40, 1 - 2**-53]
    settings = resolve(Parameters(model=model, level=choices.pick([1, 6, 9, 0])))
    configs = {}
    for name in ("dna_config", "byte_config"):
        config = getattr(settings, name)
        for member in fields(config):
            allowed = member.metadata["range"]
            value = choices.pick(
                [getattr(config, member.name), allowed[0], allowed[-1], choices.pick(allowed)]
            )
            with suppress(ctcomp.ParameterError):
                config = replace(config, **{member.name: value})
        configs[name] = config
    return replace(
        settings,
        depth=choices.pick(range(DEEPEST[model] + 1)),
        alpha=choices.pick(probabilities),
        g=choices.pick([*probabilities, 1.0]),
        beta=choices.pick([0.5, *(FULL_BETAS if model == "full" else (1e-9, 1e9))]),
        hypotheses=choices.pick(range(1, MOST_HYPOTHESES)) if model == "pruned" else 0,
        **configs,
    )


def check_decoders(data: bytes) -> None:
    """Under any settings, a model survives any words, and decodes what it has encoded."""
    choices = Choices(data)
    stream_type, count = choices.pick(list(StreamType)), choices.pick(range(1, MOST_SYMBOLS))
    settings, forms = any_settings(choices), [choices.pick(available_forms()) for _ in range(2)]
    able = [codec for codec in CODECS.values() if codec.accepts(StreamSpec(stream_type, count, settings))]
    codec = choices.pick(able[1:] or able)  # any that an archive may name; the first only stores
    size = choices.pick(range(256, 0, -1)) if stream_type is StreamType.BYTES else 256
    starts = sorted(choices.pick(range(count + 1)) for _ in range(choices.pick(range(6))))
    reference_length = choices.pick(range(200))
    rest = choices.read().ljust(4, b"\0")
    symbols = np.resize(np.frombuffer(rest, np.uint8), count)
    bases, reference = symbols & 3, 3 - symbols[:reference_length][::-1] % 4
    side_info = SideInfo(
        np.array(starts, np.uint32),
        (symbols & 15)[: count * (stream_type is StreamType.QUALITIES)],
        reference,
        size,
    )
    symbols = bases if stream_type is StreamType.BASES else (symbols.astype(int) % size).astype(np.uint8)
    if stream_type in LISTS:
        symbols = pack(symbols.astype(np.uint32) << symbols % 25)
    if stream_type is StreamType.COLUMNS:
        symbols = join_columns([pack(column) for column in np.array_split(symbols.astype(np.uint32), 5)])
    count = len(symbols)

    def in_form(form: str, work, *given):
        with mock.patch.dict(os.environ, CTCOMP_SIMD=form):
            return work(stream_type, *given, side_info, settings, codec=codec)

    with suppress(ctcomp.LimitError):
        if codec.memory(StreamSpec(stream_type, count, settings, size, len(reference))) > MOST_MEMORY:
            return
        with suppress(ctcomp.DamagedError):
            in_form(forms[0], coding.decode, rest[: len(rest) // 4 * 4], count)
        words = in_form(forms[0], coding.encode, symbols)
        assert not words or np.array_equal(in_form(forms[1], coding.decode, words, count), symbols)


def check_stripes(data: bytes) -> None:
    """Any words, as the shortest stream that has stripes."""
    with suppress(ctcomp.DamagedError):
        coding.decode(StreamType.BASES, data, STRIPED_BASES, SideInfo(), STRIPED, ignore_progress)


def stripe_seeds() -> Iterator[bytes]:
    for unit in BASES, b"CAG", BASES + samples.reverse_complement(BASES):
        bases = np.resize(samples.as_symbols(unit), STRIPED_BASES)
        yield coding.encode(StreamType.BASES, bases, SideInfo(), STRIPED, ignore_progress)


def survives_and_restores(
    stream_type: StreamType, words: bytes, symbols, side_info: SideInfo, settings: Settings
) -> None:
    with suppress(ctcomp.DamagedError):
        coding.decode(stream_type, words, len(symbols), side_info, settings, ignore_progress)
    words = coding.encode(stream_type, symbols, side_info, settings, ignore_progress)
    assert np.array_equal(
        coding.decode(stream_type, words, len(symbols), side_info, settings, ignore_progress), symbols
    )


def check_quick_level(data: bytes) -> None:
    """As words and as bases, through many intervals. And as a text, through the whole level."""
    choices = Choices(data)
    count, rest = choices.pick(range(1, LARGEST_BLOCK)), choices.read()
    bases = np.resize(np.frombuffer(rest or b"\0", np.uint8), count) & 3
    survives_and_restores(StreamType.BASES, rest, bases, SideInfo(), QUICK)
    text = rest + rest[::-1] + rest
    chosen = Parameters(level=0, block_size=max(len(text) // 2, 256))
    assert ctcomp.decompress(ctcomp.compress(text, parameters=chosen, threads=1), threads=1) == text


def quick_level_seeds() -> Iterator[bytes]:
    bases = samples.as_symbols(samples.lambda_bases()[:9000])
    yield struct.pack(">H", len(bases) - 1) + coding.encode(
        StreamType.BASES, bases, SideInfo(), QUICK, ignore_progress
    )
    yield from (b"\xff\xf0" + text for text in [*TEXTS[:4], ALIGNED])


def check_qualities(data: bytes) -> None:
    """As words and as scores, at any effort, for reads of any length."""
    choices = Choices(data)
    effort, form = choices.pick(range(1, 5)), choices.pick(available_forms())
    count, length, rest = choices.pick(range(1, 3000)), choices.pick(range(1, 400)), choices.read()
    scores = np.resize(np.frombuffer(rest or b"!", np.uint8), count)
    side_info = SideInfo(np.arange(0, count, length, np.uint32), np.arange(count).astype(np.uint8) * 7 & 15)
    settings = replace(QUICK, byte_config=replace(QUICK.byte_config, score_trees=effort))
    with mock.patch.dict(os.environ, CTCOMP_SIMD=form):
        survives_and_restores(StreamType.QUALITIES, rest[: len(rest) // 4 * 4], scores, side_info, settings)


def quality_seeds() -> Iterator[bytes]:
    for effort, scores in enumerate([bytes(range(256)), *READS.split(b"\n")[3:15:4]]):
        yield struct.pack(">BBHH", effort, 0, 999, 59) + scores


def looked_up(
    codec, stream_type: StreamType, as_symbols: Callable[[bytes], bytes], texts: list[bytes]
) -> Target:
    """For the quick level: a count and a length of reads; then the rest as words, and as symbols."""

    def side_info(count: int, length: int) -> SideInfo:
        return SideInfo(np.arange(0, count, length, np.uint32), np.arange(count).astype(np.uint8) * 7 & 15)

    def encoded(symbols, length: int) -> bytes:
        with mock.patch("ctcomp.codecs.written.names.FEWEST_NAMES", 8):
            return coding.encode(stream_type, symbols, side_info(len(symbols), length), QUICK, codec=codec)

    def check(data: bytes) -> None:
        choices = Choices(data)
        count, length, rest = (
            choices.pick(range(1, LARGEST_BLOCK // 4)),
            choices.pick(range(1, 900)),
            choices.read(),
        )
        with suppress(ctcomp.DamagedError):
            assert (
                len(coding.decode(stream_type, rest, count, side_info(count, length), QUICK, codec=codec))
                == count
            )
        symbols = np.array(list(as_symbols(rest or b"0")), np.uint8)
        if words := encoded(symbols, length):
            found = coding.decode(
                stream_type, words, len(symbols), side_info(len(symbols), length), QUICK, codec=codec
            )
            assert np.array_equal(found, symbols)

    def seeds() -> Iterator[bytes]:
        for text, length in zip(texts, [60, 600] * len(texts), strict=False):
            start = struct.pack(">HH", len(text) - 1, length - 1)
            yield from [start + text, start + encoded(np.frombuffer(text, np.uint8), length)]

    return Target(check, seeds)


def as_columns(data: bytes) -> bytes:
    return join_columns(np.array_split(np.frombuffer(data, np.uint8), data[0] % 7 + 1)).tobytes()


PAIRED_NAMES = b"".join(
    b"r%02d:%d:x%d/%d\n" % (n // 90, n // 2 * 77 % 900, n % 50 // 49, n % 2) for n in range(300)
)
TAGS = b"".join(b"r%d\tMM:Z:C%b;\tML:B:C%b\n" % (n, b",1,0,22" * 9, b",255,3" * n) for n in range(5, 15))
SCORES = [b"".join(READS.split(b"\n")[3::4]), bytes(range(33, 99)) * 20, b"FF:FFF,F#FFFFF" * 99]


def decoder_seeds() -> Iterator[bytes]:
    for place, text in enumerate(TEXTS * 3):
        yield (
            struct.pack(">BHBB", place % len(StreamType), 500, place // len(TEXTS), place % 3)
            + bytes(60)
            + text[:500]
        )


TARGETS = {
    "container": Target(check_container, container_seeds),
    "index": Target(check_index, index_seeds),
    "version1": Target(check_version_1, version_1_seeds),
    "joins": Target(check_joins, join_seeds),
    "splitters": Target(
        check_splitters,
        lambda: iter(
            [
                *TEXTS,
                TEXTS[2].replace(b"\n", b"\r\r\n"),
                ALIGNED,
                WRAPPED,
                b"a\ns x.1 0 150 + 999 %b\n" % BASES,
            ]
        ),
    ),
    "decoders": Target(check_decoders, decoder_seeds),
    "intervals": looked_up(
        WrittenIntervals(),
        StreamType.BASES,
        lambda data: bytes(byte & 3 for byte in data),
        [samples.as_symbols(samples.lambda_bases()[:size]).tobytes() for size in (50, 4000)],
    ),
    "scores": looked_up(WrittenScores(), StreamType.QUALITIES, bytes, SCORES),
    "templates": looked_up(WrittenNames(), StreamType.NAMES, lambda data: (data + b"\n") * 9, [PAIRED_NAMES]),
    "tags": looked_up(WrittenTags(), StreamType.NAMES, bytes, [TAGS]),
    "changes": looked_up(
        WrittenChanges(),
        StreamType.CHANGES,
        lambda data: pack([byte << byte % 25 for byte in data]).tobytes(),
        [bytes(range(128)) * 3, bytes([7, 25, 7, 61]) * 99],
    ),
    "columns": looked_up(WrittenColumns(), StreamType.COLUMNS, as_columns, [*map(as_columns, SCORES)]),
    "zstd": looked_up(Zstd(), StreamType.BYTES, bytes, TEXTS[-2:]),
    "stripes": Target(check_stripes, stripe_seeds),
    "quick": Target(check_quick_level, quick_level_seeds),
    "qualities": Target(check_qualities, quality_seeds),
    "patterns": Target(check_patterns, pattern_seeds),
    "graph": Target(check_graph, graph_seeds),
    "placements": Target(check_placements, placement_seeds),
    "mapper": Target(check_mapper, lambda: (np.random.default_rng(seed).bytes(400) for seed in range(9))),
    "names": Target(check_names, name_seeds),
    "pairs": Target(
        check_pairs, lambda: (text + DIVIDER + text for text in [*TEXTS[:3], TEXTS[3][6:], TEXTS[2][:-1]])
    ),
    "tars": Target(check_tars, lambda: (b"\7" + text for text in [*TARS, MIXED])),
    "inflater": Target(
        fuzz_packed.check_inflater, lambda: (bytes([n]) + one for one in fuzz_packed.PACKED for n in (0, 7))
    ),
    "rebuilding": Target(fuzz_packed.check_rebuilding, fuzz_packed.rebuilding_seeds),
    "recipes": Target(fuzz_packed.check_recipes, fuzz_packed.recipe_seeds),
    "indexreads": Target(fuzz_packed.check_index_reads, fuzz_packed.index_read_seeds),
    "damage": Target(
        fuzz_packed.check_damage, lambda: (np.random.default_rng(seed).bytes(5 + seed) for seed in range(9))
    ),
    "parity": Target(fuzz_packed.check_parity, fuzz_packed.parity_seeds),
    "listings": Target(check_listings, listing_seeds),
    "parser": Target(check_parser, lambda: (np.random.default_rng(seed).bytes(300) for seed in range(9))),
}
