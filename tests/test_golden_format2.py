"""Archives of format 2 keep opening, and between them hold all that the encoder can write."""

import hashlib
import io
import tarfile
from pathlib import Path

import pytest
from forging import blocks_of, fields_of, stored_blocks
from golden.format2.cases import CASES, FOLDER, archive_of, checksums_of, decoded, encoded_again, files_of

import ctcomp
from ctcomp.codecs.table import CODECS
from ctcomp.container import archive_header
from ctcomp.container.archive_header import LARGEST_HEADER, parse_header, read_envelope
from ctcomp.container.frames import FrameType, read_frame
from ctcomp.container.recipes import MEMBERS, read_recipes
from ctcomp.container.wire import Source
from ctcomp.dedup.reads.suitability import ASSEMBLY
from ctcomp.dedup.table import LONG_COPIES, METHODS
from ctcomp.formats.table import CONTIGS, FORMATS, RECIPES
from ctcomp.kernel.simd import available_forms
from ctcomp.settings.dna_config import DNA_CONFIGS
from ctcomp.settings.parameters import MODELS
from ctcomp.streams import StreamId
from ctcomp.transforms.gzip.instructions import VERBATIM
from ctcomp.transforms.gzip.writers import Style, writers

SECTOR = 4096


@pytest.mark.parametrize("name", CASES)
def test_it_decodes_to_its_checksums_in_every_form_and_makes_a_round_trip(name, monkeypatch):
    """That all forms encode alike is left to golden/check.py, for the time that it takes."""
    for form in available_forms():
        with monkeypatch.context() as patch:
            patch.setenv("CTCOMP_SIMD", form)
            files = decoded(archive_of(name), name)
        assert checksums_of(files) == CASES[name]["files"], form
    encoded_again(name, files)


def test_every_archive_has_checksums_and_is_of_format_2():
    assert {path.stem for path in FOLDER.glob("*.ctc")} == CASES.keys()
    assert {read_envelope(Source(archive_of(name))).version for name in CASES} == {2}


def headers_of(*names):
    return [block.header for name in names for block in stored_blocks(archive_of(name))]


def codecs_of(*names):
    return {entry.codec for header in headers_of(*names) for entry in header.entries.values()}


def frame_types_of(archive):
    source = Source(archive)
    place = len(read_envelope(source).to_bytes())
    while not source.at_end():
        frame = read_frame(source, place, LARGEST_HEADER)
        place += len(frame.to_bytes()) + len(source.take(frame.body_size))
        yield frame.type


def recipes_of(name):
    blocks = [(header, body) for header, body in blocks_of(archive_of(name)) if header.format == RECIPES]
    return [
        recipe for header, body in blocks for recipe in read_recipes(header.coded(StreamId.RECIPES, body))
    ]


def test_they_hold_every_codec():
    assert codecs_of(*CASES) == CODECS.keys()


def test_they_hold_every_stream_format_and_method():
    headers = headers_of(*CASES)
    assert {stream_id for header in headers for stream_id in header.entries} == set(StreamId)
    assert {header.format for header in headers} == FORMATS.keys()
    assert {header.method for header in headers} == METHODS.keys()


def test_they_hold_every_frame_type():
    assert {found for name in CASES for found in frame_types_of(archive_of(name))} == set(FrameType)


def test_they_hold_every_model_and_header_tag(monkeypatch):
    tags, read_extras = set(), archive_header.read_extras

    def noting_tags(source):
        for tag, value in read_extras(source):
            tags.add(tag)
            yield tag, value

    monkeypatch.setattr(archive_header, "read_extras", noting_tags)
    assert {parse_header(fields_of(archive_of(name))).settings.model for name in CASES} == set(MODELS)
    known = {tag for name, tag in vars(archive_header).items() if name.endswith("_TAG")}
    assert tags == known - {archive_header.FIRST_OPTIONAL_TAG}


def test_they_hold_every_preset_of_the_dna_model():
    held = {parse_header(fields_of(archive_of(name))).settings.dna_config for name in CASES}
    assert held >= set(DNA_CONFIGS.values())


@pytest.mark.parametrize("level", [0, 1, 6, 9])
def test_each_level_has_long_copies(level):
    assert any(StreamId.COPIES in header.entries for header in headers_of(f"collection-{level}"))


def test_they_hold_every_step_of_the_assembly():
    assert any(StreamId.SITES in header.entries for header in headers_of("sites"))
    assert any(header.format == CONTIGS and header.fields for header in headers_of("contigs-anew"))
    head, contigs, *_ = headers_of("head")
    assert (head.records > 0, contigs.format) == (True, CONTIGS)
    assert {header.method for header in headers_of("reference-reads")} == {ASSEMBLY}
    assert {header.method for header in headers_of("reference-genome")} == {LONG_COPIES}


def test_they_hold_every_kind_of_recipe():
    recipes = [recipe for name in CASES for recipe in recipes_of(name)]
    assert {recipe.layer for recipe in recipes} >= {0, 1, 2, MEMBERS}
    assert all(any(recipe.is_faulty for recipe in recipes_of(name)) for name in ("gz-cut", "gz-trailing"))
    carries, histories, habits = set(), set(), []
    for source in (Source(recipe.instructions) for recipe in recipes if recipe.packed_size):
        carries.add(carry := source.number())
        if carry != VERBATIM:
            histories.add(source.number())
            habits.append(writers()[source.number()])
    assert VERBATIM in carries and max(carries) > 1 and max(histories) > 0
    assert {one.style for one in habits} == set(Style)
    assert any(one.relinks for one in habits) and any(one.hash_bits < 15 for one in habits)


def test_writers_of_gzip_keep_their_numbers():
    """Recipes name them so, and they are too many to have an archive each."""
    listed = repr([[*map(int, habits)] for habits in writers()[:969]]).encode()
    assert hashlib.sha256(listed).hexdigest().startswith("22f803fa34a3f1809019432e177eb7d9")


@pytest.mark.parametrize("count", [2, 3, 8])
def test_mates_come_back_under_their_names(count, folder):
    ctcomp.decompress_file(archive_of(f"mates-{count}"), folder)
    paths = sorted(folder.iterdir())
    assert [path.name for path in paths] == [f"s_{mate + 1}.fq" for mate in range(count)]
    assert checksums_of(map(Path.read_bytes, paths)) == CASES[f"mates-{count}"]["files"]
    attributes = {(path.stat().st_mode & 0o777, int(path.stat().st_mtime)) for path in paths}
    assert attributes == {(0o640, 1_700_000_000)}
    assert any(StreamId.INDEX_READS in one.entries for one in headers_of(f"mates-{count}")) == (count > 2)


@pytest.mark.parametrize("name", ["appended-tar", "gz-in-tar", "tar-links"])
def test_a_tar_gives_its_files(name):
    with tarfile.open(fileobj=io.BytesIO(*files_of(name))) as tar:
        files = {one.name: tar.extractfile(one).read() for one in tar if one.isfile()}
    assert files
    assert {member: ctcomp.read_member(archive_of(name), member) for member in files} == files


@pytest.mark.parametrize("start", [0, SECTOR, 2 * SECTOR])
def test_parity_repairs_a_zeroed_sector(start):
    archive, repaired = archive_of("parity"), io.BytesIO()
    damaged = archive[:start] + bytes(SECTOR) + archive[start + SECTOR :]
    assert damaged != archive and len(damaged) == len(archive)
    ctcomp.repair(damaged, repaired)
    assert repaired.getvalue() == archive
