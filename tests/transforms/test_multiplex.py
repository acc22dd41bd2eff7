"""Tars and files of several formats: they come back, and their members and records are the true ones."""

import io
import random
import shutil
import subprocess
import tarfile
from pathlib import Path

import forging
import pytest
import samples
from samples import fasta, random_bases, tar

import ctcomp
from ctcomp import MemberInfo, RecordInfo
from ctcomp.formats.table import MIXED
from ctcomp.streams import StreamId
from ctcomp.transforms.tar import CHECKSUM_BYTES, ROW

pytestmark = pytest.mark.usefixtures("folder")

LONG = "deep/" + "er/" * 40 + "λ.fa"
READS = list(samples.reads(12, length=50))
RECORDS = {
    "a.fa": [(b"a1 first", random_bases(700, 1)), (b"a2", b"G" * 10)],
    LONG: [(b"b1 " + b"long name " * 40, b"T" * 10), (b"b2", random_bases(1500, 2))],
    "unended.fa": [(b"c1", random_bases(64, 3))],
    "reads.fq": [(name, bases) for name, bases, _ in READS],
    "protein.faa": [(b"p1", b"MKVLLAGEWQ" * 30)],
}
FILES = {
    "a.fa": fasta(*RECORDS["a.fa"]),
    "bare.txt": random_bases(900, 4),
    "notes.txt": samples.prose(90) + b"\n> a quotation\n",
    LONG: fasta(*RECORDS[LONG]),
    "empty": b"",
    "unended.fa": fasta(*RECORDS["unended.fa"])[:-1],
    "reads.fq": b"".join(b"@%b\n%b\n+\n%b\n" % read for read in READS)[:-1],
    "inner.tar": tar([("hidden.fa", fasta((b"h1", random_bases(3000, 5)), (b"h2", b"ACGT")))]),
    "protein.faa": fasta(*RECORDS["protein.faa"]),
}
MEMBERS = [MemberInfo(name, len(content)) for name, content in FILES.items()]
DIALECTS = [tarfile.GNU_FORMAT, tarfile.USTAR_FORMAT, tarfile.PAX_FORMAT]


def packed(text, **chosen):
    archive = ctcomp.compress(text, parameters=ctcomp.Parameters(**{"level": 1} | chosen))
    assert ctcomp.decompress(archive) == text
    return archive


def listed(records, member=None):
    return [RecordInfo(name.split()[0].decode(), len(letters), member) for name, letters in records]


def check_contents(archive):
    assert ctcomp.list_members(archive) == MEMBERS
    assert {name: ctcomp.read_member(archive, name) for name in FILES} == FILES
    assert [*ctcomp.list_records(archive)] == [row for name in RECORDS for row in listed(RECORDS[name], name)]
    for name, letters in (record for records in RECORDS.values() for record in records[-2:]):
        assert ctcomp.read_region(archive, f"{{{name.split()[0].decode()}}}:2") == letters[1:]


@pytest.mark.parametrize(
    "chosen", [{}, {"block_size": 1100}, {"level": 0, "block_size": 3001}, {"model": "pruned"}]
)
@pytest.mark.parametrize("dialect", DIALECTS)
def test_members_and_records(dialect, chosen):
    check_contents(packed(tar([("folder", {"type": tarfile.DIRTYPE}), *FILES.items()], dialect), **chosen))


@pytest.mark.parametrize("block_size", [256, 300, 512, 777])
def test_blocks_that_are_smaller_than_the_headers(block_size):
    archive = packed(
        tar([(name, FILES[name]) for name in RECORDS], tarfile.PAX_FORMAT), block_size=block_size
    )
    assert [*ctcomp.list_records(archive)] == [row for name in RECORDS for row in listed(RECORDS[name], name)]
    assert ctcomp.read_member(archive, LONG) == FILES[LONG]


@pytest.mark.skipif(not shutil.which("tar"), reason="needs tar")
@pytest.mark.parametrize("dialect", ["gnu", "oldgnu", "posix", "ustar", "v7"])
def test_what_tar_writes(dialect):
    names = [name for name in FILES if dialect != "v7" or name != LONG]
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(FILES[name])
    text = subprocess.run(
        ["tar", "-c", f"--format={dialect}", *names], capture_output=True, check=True
    ).stdout
    archive = packed(text)
    assert ctcomp.list_members(archive) == [member for member in MEMBERS if member.name in names]
    assert ctcomp.read_region(archive, "a2") == b"G" * 10


@pytest.mark.skipif(not shutil.which("tar"), reason="needs tar")
@pytest.mark.parametrize("dialect", ["gnu", "posix"])
def test_a_sparse_member_is_listed_and_not_given_without_its_holes(dialect):
    with Path("holes").open("wb") as file:
        for place in range(30):
            file.seek(place << 16)
            file.write(b"x")
    Path("a.fa").write_bytes(FILES["a.fa"])
    made = subprocess.run(
        ["tar", "-cS", f"--format={dialect}", "holes", "a.fa"], capture_output=True, check=True
    )
    archive = packed(made.stdout, level=0)
    assert ctcomp.list_members(archive) == [MemberInfo("holes", (29 << 16) + 1), MEMBERS[0]]
    if len(made.stdout) < 1 << 20:  # the file system has holes
        with pytest.raises(ctcomp.InputError, match="holes is stored as a sparse file"):
            ctcomp.read_member(archive, "holes")


def with_header(text, field, value, checksum=b"%06o\0 ", signed=False):
    row = bytearray(text[:ROW])
    row[field : field + len(value)] = value
    row[CHECKSUM_BYTES] = b" " * 8
    row[CHECKSUM_BYTES] = checksum % sum(byte - 256 * (signed and byte > 127) for byte in row)
    return bytes(row) + text[ROW:]


@pytest.mark.parametrize(
    "change",
    [
        (124, b"\x80" + len(FILES["a.fa"]).to_bytes(11, "big")),
        (124, b"%11o " % len(FILES["a.fa"]), b"%6o\0 "),
        (265, "øystein".encode(), b"%07o\0", True),
        (156, b"\0"),
    ],
)
def test_other_forms_of_a_header(change):
    check_contents(packed(with_header(tar(FILES.items()), *change)))


def test_links_and_names_that_come_twice():
    links = [
        ("d/hard", {"type": tarfile.LNKTYPE, "linkname": "d/x"}),
        ("d/soft", {"type": tarfile.SYMTYPE, "linkname": "../d/hard"}),
        ("loop", {"type": tarfile.SYMTYPE, "linkname": "loop"}),
    ]
    archive = packed(tar([("d/x", b">r\nAAAA\n"), *links, ("./d/x", b">r\nCC\n"), ("a\tb\n", b"odd")]))
    assert [member.size for member in ctcomp.list_members(archive)] == [8, 8, 0, 0, 6, 3]
    assert ctcomp.read_member(archive, "d/soft") == b">r\nAAAA\n"
    assert ctcomp.read_member(archive, "d/x") == b">r\nCC\n"
    assert ctcomp.read_member(archive, "a\tb\n") == b"odd"
    assert ctcomp.read_region(archive, "r", member="d/hard") == b"AAAA"
    with pytest.raises(ctcomp.InputError, match="loop is a link to loop, which is no file in the archive"):
        ctcomp.read_member(archive, "loop")


def test_a_tar_that_is_cut_short_or_damaged_anywhere_comes_back():
    text, rng = tar([*FILES.items()][:5], tarfile.PAX_FORMAT), random.Random(0)
    for place in range(1, len(text) - 8000, 193):
        packed(text[:place], level=0)
        packed(text[:place] + rng.randbytes(3) + text[place + 3 :], level=0, block_size=4000)


def test_a_member_that_is_cut_short_is_not_given():
    with pytest.raises(ctcomp.InputError, match=r"cut short: a\.fa has 100 of its"):
        ctcomp.read_member(packed(tar(FILES.items())[: ROW + 100]), "a.fa")


def test_members_after_a_damaged_header_and_in_a_second_tar_are_found():
    first, second = tar([*FILES.items()][:3]), tar([*FILES.items()][3:])
    damaged = first.replace(b"bare.txt", b"bore.txt") + second + bytes(100_000) + b"rest"
    for archive in packed(damaged), packed(first.replace(b"bare", b"bore")) + packed(second):
        assert ctcomp.list_members(archive) == MEMBERS[:1] + MEMBERS[2:]
        assert ctcomp.read_region(archive, "b2", member=LONG) == RECORDS[LONG][1][1]


def test_members_share_the_window_and_cost_little():
    strains = [
        (f"strains/{name.decode()}.fa", fasta((name, bases))) for name, bases in samples.strains(200, 6000)
    ]
    joined = packed(b"".join(text for _, text in strains))
    assert len(packed(tar(strains))) < len(joined) + 10 * len(strains)
    assert len(packed(tar(strains), block_size=200_000)) < 1.5 * len(joined)


def test_each_format_goes_to_its_own_model():
    texts = [fasta((b"g", random_bases(60_000))), samples.fastq(400), samples.prose(6000)]
    apart = sum(len(packed(text)) for text in texts)
    assert len(packed(tar(zip("abc", texts, strict=True)))) < 1.01 * apart
    assert len(packed(texts[0] + texts[1])) < 1.01 * (apart - len(packed(texts[2])))


def test_listing_reads_no_body():
    archive = bytearray(packed(tar(FILES.items())))
    for end in forging.block_ends(bytes(archive))[:-1]:  # the closing zeros have none
        archive[end - 1] ^= 1
    assert ctcomp.list_members(io.BytesIO(archive)) == MEMBERS


def as_reads(records):
    return b"".join(b"@%b\n%b\n+\n%b\n" % (name, bases, b">" * len(bases)) for name, bases in records)


@pytest.mark.parametrize("block_size", [None, 256, 1000])
@pytest.mark.parametrize("pattern", ["aq", "qa", "qqqqqqqqqaqqqqqqq", "aaaaaaaaqaaaaaa", "aq" * 16])
@pytest.mark.parametrize("length", [4, 70, 1500])
def test_fasta_among_fastq_and_reads_longer_than_a_block(pattern, length, block_size):
    records = [(b"r%d" % n, random_bases(length + n, n)) for n in range(len(pattern))]
    writers = {"a": fasta, "q": lambda record: as_reads([record])}
    text = b"".join(writers[kind](record) for kind, record in zip(pattern, records, strict=True))
    archive = packed(text, level=0, block_size=block_size)
    assert [*ctcomp.list_records(archive)] == listed(records)
    for name, letters in records[:2] + records[-1:]:
        assert ctcomp.read_region(archive, name.decode()) == letters
    assert [(one.name, one.length) for one in ctcomp.segment(text).records] == [
        (one.name, one.length) for one in listed(records)
    ]


def test_a_member_in_utf_16():
    archive = packed(tar([("w.fa", FILES["a.fa"].decode().encode("utf-16")), (LONG, FILES[LONG])]))
    assert [*ctcomp.list_records(archive)] == listed(RECORDS["a.fa"], "w.fa") + listed(RECORDS[LONG], LONG)
    assert ctcomp.read_region(archive, "a2", member="w.fa") == b"G" * 10


@pytest.mark.parametrize(
    ("listing", "fault"),
    [
        (b"0\n0 000 5 0\n", "block 1 is damaged .the listing does not fit the block"),
        (b"0\n0 300 9 0\n", "block 1 is damaged .the listing is malformed"),
        (b"9\n3 000 9 0\n", "block 1 is damaged .the listing is malformed"),
        (b"0\n9 000 0 0\n", "block 1 is damaged .the tar headers do not fit the listing"),
        (b"0\n0 000 9 0\n", "block 1 is damaged .the sections do not fit the listing"),
        (
            b"0\n" + b"0 000 0 0\n" * 99,
            "block 1 is damaged .the listing or the tar headers have too many lines",
        ),
    ],
)
def test_a_forged_listing(listing, fault):
    block = forging.block(9, {StreamId.LISTING: (len(listing), listing)}, MIXED)
    with pytest.raises(ctcomp.DamagedError, match=fault):
        ctcomp.decompress(forging.seal(forging.header_fields(), [block]))


def test_a_missing_section():
    archive = packed(tar(FILES.items()))
    with pytest.raises(ctcomp.DamagedError, match=r"block 4 is damaged \(it is missing"):
        ctcomp.decompress(forging.seal(forging.fields_of(archive), forging.blocks_of(archive)[:3]))


def test_reads_that_are_assembled_beside_a_tar_of_reads_that_are_not():
    novel = as_reads((b"n%d" % n, random_bases(100, n)) for n in range(150))
    deep = b"".join(samples.pairs(300, random_bases(1500, 999))[0])
    packed(tar([("inner.tar", tar([("novel.fq", novel)])), ("deep.fq", deep)]), level=9)


@pytest.mark.parametrize(
    "content", [b"\0\0\0@" * 100_000 + b"\n.", b"@@ -1 +1 @@\n+foo\n" * 3000], ids=["floats", "diff"]
)
def test_other_text_is_not_taken_for_a_read_that_is_cut(content):
    for text in content, tar([("x", content)]):
        headers = forging.blocks_of(packed(text, level=0, block_size=len(content) * 3 // 4))
        assert not any(header.hides_records for header, _ in headers)


@pytest.mark.parametrize(
    "text",
    [
        b">c1\nACGTACGT\n@bad\nACGTACGT\n+\nIIII\n" + FILES["reads.fq"],
        FILES["reads.fq"] + b"\n# contigs\n>c1\nACGTACGT\n" + FILES["reads.fq"],
        tar([("x.gff", b"c1\tsource\tgene\t1\t8\t.\t+\t.\tID=gene\n" * 99 + b"##FASTA\n>c1\nACGTACGT\n")]),
    ],
    ids=["before a broken read", "after a comment", "after annotation"],
)
def test_a_record_in_odd_company(text):
    assert ctcomp.read_region(packed(text), "c1") == b"ACGTACGT"


def test_a_rule_under_a_quotation_is_no_record_and_a_line_of_gaps_may_start_one():
    mail = samples.prose(3000) + b"\n> as you wrote\n\n--------\nSo it is.\n> and again\n\n-- \nJOHN\n"
    aligned = samples.prose(3000) + b"\n>row\n--------\n--ACGTAC\n"
    archive = packed(tar([("mail", mail), ("aligned", aligned)]))
    assert [one.name for one in ctcomp.list_records(archive)] == ["row"]


def test_joined_archives_that_must_be_decoded():
    wide = packed(tar([("w.fa", FILES["a.fa"].decode().encode("utf-16"))]) + b"stray" * 999, block_size=3000)
    strains = packed(tar([(name, b">chr\n%b\n" % (name.encode() * 8)) for name in "ACG"]))
    loose = [packed(fasta((name, b"ACGT"))) for name in (b"first", b"last")]
    joined = b"".join([loose[0], wide, strains, loose[1]])
    assert [one.name for one in ctcomp.list_records(joined)] == ["first", "a1", "a2", *["chr"] * 3, "last"]
    assert [ctcomp.read_region(joined, "chr:1-2", member=name) for name in "ACG"] == [b"AA", b"CC", b"GG"]


def test_the_records_of_a_member_that_is_cut_short_come_with_a_warning():
    with pytest.warns(UserWarning, match=r"cut short: a\.fa has 100 of its"):
        assert len(ctcomp.read_region(packed(tar(FILES.items())[: ROW + 100]), "a1")) < 100
