"""Archives keep opening, and are the same in every form of the vector primitives."""

import hashlib
import io
import json
import re
import tarfile
from pathlib import Path

import pytest
from command import output_of
from forging import stored_blocks
from golden.check import CHECKSUMS, FOLDER, REFERENCE, check, original_and_header

import ctcomp
from ctcomp.container.block_header import STORED
from ctcomp.formats.table import FORMATS
from ctcomp.kernel.simd import available_forms
from ctcomp.streams import StreamId

MATES = json.loads((FOLDER / "mates.json").read_text())


def archive_of(name):
    return (FOLDER / f"{name}.ctc").read_bytes()


@pytest.mark.parametrize("name", CHECKSUMS)
def test_it_decodes_to_its_checksum_and_makes_one_round_trip_in_every_form(name, monkeypatch):
    archives = set()
    for form in available_forms():
        monkeypatch.setenv("CTCOMP_SIMD", form)
        archives.add(check(name))
    assert len(archives) == 1


def test_every_archive_has_a_checksum():
    assert {path.stem for path in FOLDER.glob("*.ctc")} == CHECKSUMS.keys()


def traits_of_header(header):
    settings = header.settings
    window = {None: "early", 0: "window-0"}.get(settings.window, "window")
    traits = {settings.model, window, f"score-trees-{settings.byte_config.score_trees}"}
    flags = {"paired": header.mates > 1, "reference": header.reference, "quick": settings.dna_config.groups}
    return traits | {f"depth-{settings.depth}"} | {trait for trait, is_set in flags.items() if is_set}


def traits_of_block(block):
    header, change = block.header, getattr(block.step, "change", None)
    flags = {
        "added-line-end": StreamId.ADDED_LINE_END in header.entries,
        "hides-records": header.hides_records,
        "within-name": StreamId.CONTINUED_NAME in header.entries,
        "letters": change,
        "dropped": change and change.dropped,
        "dictionary": block.step.dictionary_length,
        "unplaced": not block.step.in_order,
    }
    traits = {FORMATS[header.format].name.upper(), *(trait for trait, is_set in flags.items() if is_set)}
    for stream_id, entry in header.entries.items():
        # A byte after the words marks the quicker of two codecs.
        coding = "stored" if entry.codec == STORED else "quick" if entry.size % 4 else "slow"
        traits |= {stream_id.name, f"{coding}-{stream_id.name}"}
    return traits


# Patterns in an original, for kinds that only the streams' content tells apart.
CONTENTS = {
    "empty": rb"\A\Z",
    "genbank": rb"\nORIGIN\n",
    "cr-cr-lf": rb"\+\r\r\n",
    "wrapped": rb"\n[ACGT]{60}\n[ACGT]+\n\+\n",
    "loose": rb"\n[ACGT]{61,}\n\+\n.{60}\n",
    "many-scores": rb"\n\+\n.*~",
    "pax": rb"@PaxHeader",
    "hard-link": rb"\0 1set/",
    "symbolic-link": rb"\0 2b\.fa",
    "sparse": rb"\0 S\0",
    "stray-bytes": rb"\0{1024}the end\Z",
    "cut-tar": rb"(?s)\A.{257}ustar.*\n[ACGT#5@FJ]+\Z",
}

# Each is some traits that one block has, with those of its archive.
KINDS = [
    *(
        "dropped",
        "dictionary",
        "empty window",
        "empty paired",
        "paired FASTA",
        "paired MIXED",
        "paired wrapped",
    ),
    *(
        "paired exact",
        "paired pruned",
        "paired window-0",
        "paired reference",
        "added-line-end full",
        "added-line-end pruned",
    ),
    *("TAR_HEADERS exact", "TAR_HEADERS pruned", "MIXED exact", "MIXED pruned", "TAR_HEADERS reference"),
    *(f"hides-records {found}" for found in ("PLAIN", "FASTA", "FASTQ", "MIXED")),
    *("within-name window", "within-name letters", "window stored-CONTENT", "window REPEATS"),
    *(f"window HIGH_BYTES {found}" for found in ("PLAIN", "FASTA", "FASTQ")),
    *("window PROTEIN_RUNS letters", "window genbank letters", "window wrapped PLACEMENTS"),
    *("window-0 COPIES", "window-0 FASTQ", "window-0 reference FASTA", "window-0 reference FASTQ"),
    *("reference quick", "reference FASTQ COPIES", "reference FASTQ letters dictionary"),
    *(f"FASTQ COPIES score-trees-{effort}" for effort in (1, 2, 3, 4)),
    *(f"many-scores quick-QUALITIES score-trees-{effort}" for effort in (1, 2, 3, 4)),
    *("many-scores slow-QUALITIES", "window FASTQ unplaced score-trees-4"),
    *(f"score-trees-1 depth-{depth}" for depth in (0, 6)),
    *(f"window {model}-{part}" for model in ("quick", "slow") for part in ("NAMES", "QUALITIES")),
    *("cr-cr-lf FASTQ", "loose PLAIN", "loose FASTA", "loose FASTQ NOTES"),
    *(
        f"TAR_HEADERS {tar}"
        for tar in ("pax", "hard-link", "symbolic-link", "sparse", "stray-bytes", "cut-tar")
    ),
]


def test_they_hold_every_kind_of_stream_and_step():
    streams, held = set(), []
    for name in CHECKSUMS:
        original, header = original_and_header(name)
        traits = traits_of_header(header) | {kind for kind in CONTENTS if re.search(CONTENTS[kind], original)}
        blocks = stored_blocks(archive_of(name))
        streams.update(stream_id for block in blocks for stream_id in block.header.entries)
        held += [traits, *(traits | traits_of_block(block) for block in blocks)]
    assert streams == {one for one in StreamId if one < StreamId.SITES} - {StreamId.WRAPPINGS}
    assert [kind for kind in KINDS if not any(traits >= set(kind.split()) for traits in held)] == []


@pytest.mark.parametrize("name", MATES)
def test_a_pair_gives_both_its_files(name, folder):
    output_of("decompress", FOLDER / f"{name}.ctc", "--ref", REFERENCE, "-o", "1", "--mate", "2")
    assert [hashlib.sha256(Path(mate).read_bytes()).hexdigest() for mate in "12"] == MATES[name]


@pytest.mark.parametrize(
    "kind", ["links", "pax", "ustar", "unended", "in-tar", "within-name", "exact", "pruned", "blocks"]
)
def test_a_tar_gives_its_files(kind):
    archive = archive_of(f"tar-{kind}")
    with tarfile.open(fileobj=io.BytesIO(ctcomp.decompress(archive))) as tar:
        files = {one.name: tar.extractfile(one).read() for one in tar if one.isfile() or one.islnk()}
    assert files
    assert {name: ctcomp.read_member(archive, name) for name in files} == files
    assert {(name, len(content)) for name, content in files.items()} <= {
        (member.name, member.size) for member in ctcomp.list_members(archive)
    }


@pytest.mark.parametrize(
    ("name", "lengths"),
    [
        ("hidden-long-read", [("r0", 1494), ("r1", 1500)]),
        ("hidden-crowded", [("a", 4), ("r", 4)] * 60),
        ("hidden-utf16-member", [("c1", 900), ("c2", 45), ("b1", 10)]),
    ],
)
def test_records_that_the_outlines_hide_are_found(name, lengths):
    assert [(record.name, record.length) for record in ctcomp.list_records(archive_of(name))] == lengths


def test_all_of_them_joined_open_as_one():
    joined = b"".join(map(archive_of, CHECKSUMS))
    originals = b"".join(original_and_header(name)[0] for name in CHECKSUMS)
    assert ctcomp.decompress(joined, reference=REFERENCE, threads=3) == originals
