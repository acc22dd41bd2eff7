"""What is left of a damaged archive: told, written and served."""

import gzip
import io
import json
import random
import tarfile
import warnings
from itertools import product
from pathlib import Path

import forging
import pytest
import samples
from command import run, write
from golden.check import FOLDER

import ctcomp
from ctcomp.container import sequence
from ctcomp.formats.table import FASTA, FASTQ, MIXED, RECIPES

FIRST, SECOND = samples.pairs(900, samples.random_bases(4000))
FILES = {
    **{f"set/{n}.fa": samples.fasta((b"c%d" % n, samples.random_bases(9000, n))) for n in range(5)},
    "set/" + "long" * 40: samples.prose(900),
    "set/r.fq.gz": gzip.compress(b"".join(FIRST[:150]), mtime=0),
    "set/copy.fa": samples.fasta((b"copy", samples.random_bases(9000, 0))),
    "set/z.fa.gz": gzip.compress(samples.fasta((b"z", samples.random_bases(9000, 9))), mtime=0),
}
TAR = samples.tar([("set", {"type": tarfile.DIRTYPE}), *FILES.items()])
GENOME = samples.fasta(*((b"chr%d" % n, samples.random_bases(30_000, n)) for n in range(3)))


def compressed(text, *mates, block_size=20_000):
    archive, chosen = io.BytesIO(), ctcomp.Parameters(level=0, block_size=block_size)
    ctcomp.compress_file(text, archive, mates=mates, parameters=chosen)
    return archive.getvalue()


@pytest.fixture(params=["index", "no index"])
def has_index(request, monkeypatch):
    monkeypatch.setattr(sequence, "SHARE_FOR_FEW", float(request.param == "index"))
    monkeypatch.setattr(sequence, "SHARE_FOR_MANY", float(request.param == "index"))
    return request.param == "index"


def zeroed(archive, start, size=8):
    return archive[:start] + bytes(len(archive[start:][:size])) + archive[start + size :]


def of_format(archive, found):
    return [block for block in forging.stored_blocks(archive) if block.header.format == found]


def saved(archive, count=1):
    outputs = [io.BytesIO() for _ in range(count)]
    losses = ctcomp.salvage(archive, outputs[0], mates=outputs[1:], threads=2)
    return losses, *(output.getvalue() for output in outputs)


def members_of(text):
    with tarfile.open(fileobj=io.BytesIO(text)) as tar:
        return {one.name: tar.extractfile(one).read() for one in tar if one.isfile()}


def chosen(records, ranges):
    return b"".join(record for first, last in ranges for record in records[first - 1 : last])


def test_a_tar_loses_only_what_needs_the_block(has_index):
    archive = compressed(TAR)
    block = of_format(archive, FASTA)[0]
    damaged = zeroed(archive, block.body_offset)
    losses, text = saved(damaged)
    assert losses.lost == ["set/0.fa", "set/1.fa", "set/copy.fa", "set/z.fa.gz"]  # the last two share a block
    assert members_of(text) == {name: FILES[name] for name in losses.sound}
    assert losses.sound == [name for name in FILES if name not in losses.lost]
    assert losses.damaged_bytes == [(block.body_offset, block.body_offset + block.header.body_size)]
    assert ctcomp.assess(damaged) == losses


def test_a_member_whose_recipe_is_lost_comes_as_its_content():
    archive = compressed(TAR)
    losses, text = saved(zeroed(archive, of_format(archive, RECIPES)[-1].body_offset))
    assert (losses.lost, losses.unpacked) == ([], ["set/z.fa.gz"])
    assert members_of(text)["set/z.fa"] == gzip.decompress(FILES["set/z.fa.gz"])


@pytest.mark.parametrize("unpack", [False, True])
def test_the_content_of_a_member_replaces_no_other(unpack, folder):
    others = {"./set/z.fa": b">mine\nACGT\n", "set/z.fa.gz.unpacked": b"mine too"}
    archive = compressed(samples.tar((FILES | others).items()))
    damaged = zeroed(archive, of_format(archive, RECIPES)[-1].body_offset)
    ctcomp.salvage(damaged, "saved.tar", unpack=unpack)
    content = {"set/z.fa.gz.unpacked.unpacked": gzip.decompress(FILES["set/z.fa.gz"])}
    members = members_of((folder / "saved.tar").read_bytes())
    assert members.items() >= (others | content).items() and "set/z.fa" not in members


@pytest.mark.parametrize("other", [("set/z.fa/", {"type": tarfile.DIRTYPE}), ("set/z.fa/deep/notes", b"x")])
def test_the_content_of_a_member_gives_way_to_a_folder(other, folder):
    archive = compressed(samples.tar([*FILES.items(), other]))
    ctcomp.salvage(zeroed(archive, of_format(archive, RECIPES)[-1].body_offset), "saved.tar")
    with tarfile.open(folder / "saved.tar") as tar:
        assert tar.extractfile("set/z.fa.gz.unpacked").read() == gzip.decompress(FILES["set/z.fa.gz"])


def test_a_hard_link_is_lost_with_the_latest_member_of_its_name():
    old, new = (samples.fasta((b"z", samples.random_bases(40_000, seed))) for seed in (1, 2))
    link = "b", {"type": tarfile.LNKTYPE, "linkname": "z"}
    archive = compressed(samples.tar([("z", old), ("notes", samples.prose(30_000)), ("z", new), link]))
    losses = ctcomp.salvage(zeroed(archive, of_format(archive, FASTA)[-1].body_offset), io.BytesIO())
    assert losses.lost == ["z", "b"]


def test_a_hard_link_follows_a_member_that_is_unpacked(folder):
    link = {"type": tarfile.LNKTYPE, "linkname": "set/z.fa.gz"}
    archive = compressed(samples.tar([*FILES.items(), ("set/same.fa.gz", link)]))
    ctcomp.salvage(archive[:-1], "saved.tar", unpack=True)
    with tarfile.open("saved.tar") as tar:
        assert tar.extractfile("set/same.fa").read() == gzip.decompress(FILES["set/z.fa.gz"])


def test_a_lost_header_of_a_block_costs_no_more_than_its_own(has_index):
    archive = compressed(TAR)
    damaged = zeroed(archive, of_format(archive, MIXED)[1].offset)
    losses, text = saved(damaged)
    assert members_of(text).items() <= FILES.items()
    assert {"set/0.fa", "set/r.fq.gz"} < set(losses.sound)
    assert (losses.is_complete, "set/2.fa" in losses.lost) == (has_index, has_index)


@pytest.mark.parametrize("place", ["offset", "body_offset"])
def test_mates_stay_in_step(has_index, place):
    archive = compressed(*(gzip.compress(b"".join(records)) for records in (FIRST, SECOND)))
    for block in of_format(archive, FASTQ)[1:4]:
        losses, first, second = saved(damaged := zeroed(archive, getattr(block, place)), 2)
        ((start, stop),) = losses.lost_reads
        assert losses.sound_reads == [(1, start - 1), (stop + 1, 900)]
        assert stop - start < block.header.records // 2 + 2
        assert (first, second) == (chosen(FIRST, losses.sound_reads), chosen(SECOND, losses.sound_reads))
    with warnings.catch_warnings(record=True):
        assert ctcomp.read_reads(damaged, 900, 900) == FIRST[-1] + SECOND[-1]
        with pytest.raises(ctcomp.DamagedError):
            ctcomp.read_reads(damaged, start - 1, stop + 1)


def test_the_index_stands_in_for_the_header(monkeypatch):
    monkeypatch.setattr(sequence, "SHARE_FOR_FEW", 1)
    losses, text = saved(zeroed(compressed(GENOME), 0, 20))
    assert (text, losses.lost_bytes) == (GENOME, [])


def test_an_archive_within_a_block_is_not_taken_for_the_rest():
    inner = compressed(samples.prose(3000), block_size=1000)
    text = random.Random(0).randbytes(3000) + inner + random.Random(1).randbytes(30_000)
    archive = compressed(text)
    losses, left = saved(zeroed(archive, forging.stored_blocks(archive)[0].offset))
    assert text.endswith(left) and losses.lost_bytes == [(0, len(text) - len(left))]


def test_one_byte_cut_from_the_end_costs_nothing():
    for archive in compressed(TAR), (FOLDER / "tar-blocks.ctc").read_bytes():
        members, records = ctcomp.list_members(archive), list(ctcomp.list_records(archive))
        with pytest.warns(UserWarning, match="only what is sound is used"):
            assert ctcomp.list_members(archive[:-1]) == members
            assert list(ctcomp.list_records(archive[:-1])) == records
            assert ctcomp.read_member(archive[:-1], members[-1].name) == ctcomp.read_member(
                archive, members[-1].name
            )
        assert saved(archive[:-1])[1] == ctcomp.decompress(archive)


@pytest.mark.filterwarnings("ignore:.*only what is sound")
def test_a_record_is_served_as_far_as_it_is_sound(has_index):
    archive = compressed(GENOME)
    damaged = zeroed(archive, of_format(archive, FASTA)[1].offset)
    assert ctcomp.read_region(damaged, "chr0:1-100") == samples.random_bases(30_000, 0)[:100]
    assert ctcomp.read_region(damaged, "chr2") == samples.random_bases(30_000, 2)
    with pytest.raises(ctcomp.DamagedError, match="block 2 is damaged"):
        ctcomp.read_region(damaged, "chr0")


def test_the_commands(folder):
    archive = compressed(gzip.compress(b"".join(FIRST)))
    block = of_format(archive, FASTQ)[2]
    write("r.fq.gz.ctc", zeroed(archive, block.body_offset))
    first, last = block.header.reads_before + 1, block.header.reads_before + block.header.records
    done = run("test", "r.fq.gz.ctc")
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert f"  lost      reads {first}-{last}\n  sound     reads 1-{first - 1}\n" in done.stdout.decode()
    told = json.loads(run("test", "--json", "r.fq.gz.ctc").stdout)
    assert (told["ok"], told["lost_reads"], told["repairable"]) == (False, [[first, last]], False)
    done = run("decompress", "--keep-going", "--rm", "r.fq.gz.ctc")
    assert (done.returncode, Path("r.fq.gz.ctc").exists()) == (1, True)
    assert done.stderr.decode().splitlines() == [
        f"ctcomp: r.fq.gz.ctc: left out reads {first}-{last}",
        "ctcomp: r.fq.gz.ctc: it is damaged; what is sound is in r.fq",
    ]
    assert Path("r.fq").read_bytes() == b"".join(FIRST[: first - 1] + FIRST[last:])


@pytest.mark.parametrize(
    ("text", "told"),
    [(GENOME[:2000], "nothing could be saved"), (samples.tar([("a.fa", GENOME[:2000])]), "no member could")],
    ids=["genome", "tar"],
)
def test_it_says_when_nothing_is_saved(text, told, folder):
    archive = ctcomp.compress(text)
    write("x.ctc", zeroed(archive, of_format(archive, FASTA)[0].body_offset))
    assert told in run("decompress", "--keep-going", "x.ctc").stderr.decode().splitlines()[-1]


def records_of(text):
    return dict(record.split(b"\n", 1) for record in text.split(b">")[1:])


def check_records(text, losses, original=GENOME):
    """Each is whole, or says that it is not; and what is missing has been told."""
    records, left = records_of(original), records_of(text)
    assert text[:1] in (b"", b">")
    for title, lines in left.items():
        if title.endswith(b" of a damaged record"):
            name = title.split(b".fragment")[0]
            assert lines in (original if name == b"unnamed" else records[name])
        else:
            assert lines == records[title]
    missing = {name.decode() for name in records.keys() - left.keys()}
    assert set(losses.lost_records) == missing if losses.is_complete else set(losses.lost_records) <= missing


@pytest.mark.parametrize("place", ["offset", "body_offset"])
def test_records_are_not_joined_across_a_hole(has_index, place):
    archive = compressed(GENOME)
    for block in forging.stored_blocks(archive):
        losses, text = saved(damaged := zeroed(archive, getattr(block, place)))
        check_records(text, losses)
        assert ctcomp.assess(damaged) == losses
        assert losses.is_complete or place == "offset"
        start, stop = block.header.bytes_before, block.header.bytes_before + block.header.size
        assert losses.lost_bytes == [
            (start, stop if has_index or losses.is_complete or stop < len(GENOME) else None)
        ]
        assert len(text) > len(GENOME) - block.header.size
    losses, text = saved(zeroed(archive, forging.stored_blocks(archive)[1].body_offset))
    assert [title.split()[0] for title in records_of(text)] == [b"chr0.fragment1", b"chr1.fragment2", b"chr2"]
    assert losses.lost_records == ["chr0", "chr1"]


def long_reads(*lengths):
    scores = random.Random(0).choices(b"@>+FI", k=max(lengths))
    return [
        b"@l%d\n%b\n+\n%b\n" % (n, samples.random_bases(length, n), bytes(scores[:length]))
        for n, length in enumerate(lengths)
    ]


ODD_READS = {  # each with other text before and after
    "fasta": (b"", [samples.fasta((b"p%d" % n, samples.random_bases(3000, n))) for n in range(30)], b""),
    "longer than a block": (b"", long_reads(5000, 26_000, 4000, 31_000, 900, 8000, 900), b""),
    "a title and a cut end": (b"# title\n", FIRST[:400], FIRST[400][:70]),
    "a mixed block": (
        b"",
        [*FIRST[:200], samples.fasta((b"g", samples.random_bases(900))), *SECOND[:200]],
        b"",
    ),
}


@pytest.mark.parametrize("kind", ODD_READS)
def test_reads_of_any_kind_are_never_torn(has_index, kind):
    before, reads, after = ODD_READS[kind]
    archive = compressed(b"".join([before, *reads, after]))
    blocks = [block for block in forging.stored_blocks(archive) if block.header.size]
    for block, is_cut in product(blocks, [False, True]):
        losses, text = saved(archive[: block.body_offset + 1] if is_cut else zeroed(archive, block.offset))
        left = [number for number, read in enumerate(reads, 1) if read in text]
        assert text.removeprefix(before).removesuffix(after) == b"".join(reads[number - 1] for number in left)
        numbered = [number for first, last in losses.sound_reads for number in range(first, last + 1)]
        lost = [
            number for first, last in losses.lost_reads for number in range(first, (last or len(reads)) + 1)
        ]
        assert (left[: len(numbered)], len(left)) == (numbered, len(numbered) + losses.unnumbered_reads)
        assert sorted(numbered + lost) == list(range(1, len(reads) + 1))
        if kind != "longer than a block" and not is_cut:
            assert not losses.unnumbered_reads and len(left) > len(reads) // 2


def test_the_report_tells_of_reads_that_have_no_numbers(folder):
    archive = compressed(b"".join(ODD_READS["longer than a block"][1]))
    write("x.ctc", zeroed(archive, forging.stored_blocks(archive)[1].offset))
    told = run("test", "x.ctc").stdout.decode()
    assert "  lost      reads from 2 on, but for 5 whose numbers are not known\n" in told
    assert "  lost      whatever else the damaged bytes held, whose names are not known\n" in told


@pytest.mark.parametrize("count", [1, 2])
def test_a_lost_header_of_recipes_costs_no_read(has_index, count):
    texts = [b"".join(records) for records in (FIRST, SECOND)[:count]]
    archive = compressed(*map(gzip.compress, texts))
    losses, *outputs = saved(damaged := zeroed(archive, of_format(archive, RECIPES)[0].offset), count)
    assert (outputs, losses.sound_reads, losses.lost_reads, losses.is_complete) == (
        texts,
        [(1, 900)],
        [],
        True,
    )
    with warnings.catch_warnings(record=True):
        assert ctcomp.read_reads(damaged, 1, 1).startswith(FIRST[0])


def test_reads_are_numbered_on_through_joined_archives():
    archives = [compressed(b"".join(records)) for records in (FIRST, SECOND)]
    blocks = [of_format(archive, FASTQ)[2] for archive in archives]
    losses, text = saved(
        b"".join(zeroed(one, block.offset) for one, block in zip(archives, blocks, strict=True))
    )
    assert text == chosen(FIRST + SECOND, losses.sound_reads)
    assert [first for first, _ in losses.lost_reads] == [
        blocks[0].header.reads_before + 1,
        blocks[1].header.reads_before + 901,
    ]


def test_a_sound_archive_between_damaged_ones_is_sound():
    first, middle, last = (compressed(b"".join(FIRST[start : start + 300])) for start in (0, 300, 600))
    damaged = zeroed(first, len(first) - 9, 4) + middle + zeroed(last, of_format(last, FASTQ)[1].offset)
    losses, text = saved(damaged)
    assert all(stop <= len(first) or start >= len(first + middle) for start, stop in losses.damaged_bytes)
    assert b"".join(FIRST[300:600]) in text


@pytest.mark.parametrize("number", [0, 1, 2])
def test_a_lost_header_costs_only_its_own_archive(has_index, number):
    texts = [b"".join(FIRST[start : start + 300]) for start in (0, 300, 600)]
    archives = [compressed(text) for text in texts]
    archives[number] = zeroed(archives[number], 0, 30)
    losses, text = saved(b"".join(archives))
    assert text == b"".join(texts if has_index else texts[:number] + texts[number + 1 :])
    assert losses.is_complete == has_index


def test_damage_across_a_join(has_index):
    first, second = (compressed(b"".join(records[:300])) for records in (FIRST, SECOND))
    _, text = saved(zeroed(first + second, len(first) - 6, 30))
    assert text == b"".join(FIRST[:300] + (SECOND[:300] if has_index else []))


def test_a_flipped_bit_in_the_header_costs_nothing():
    for archive in compressed(FIRST[0]), (FOLDER / "blocks.ctc").read_bytes():
        for place in 0, 5, 13:
            damaged = archive[:place] + bytes([archive[place] ^ 4]) + archive[place + 1 :]
            assert saved(damaged)[1] == ctcomp.decompress(archive)
        losses = ctcomp.assess(damaged)
        assert losses.damaged_bytes == [(0, forging.stored_blocks(archive)[0].offset)]
        assert losses.is_complete and losses.repairable


def test_a_header_that_is_lost_for_good_is_told_as_damaged():
    archive = compressed(FIRST[0])
    for damaged in zeroed(archive, 9), b"other" * 4 + archive[20:]:
        losses = ctcomp.assess(damaged)
        assert (losses.damaged_bytes, losses.is_complete) == (
            [(0, forging.stored_blocks(archive)[0].offset)],
            False,
        )
    with pytest.raises(ctcomp.NotAnArchiveError):
        ctcomp.assess(samples.tar([("x.ctc", archive)]))


def test_other_data_after_the_end_costs_nothing():
    archive = compressed(b"".join(FIRST))
    losses, text = saved(longer := archive + b"other data")
    assert (text, losses.damaged_bytes) == (b"".join(FIRST), [(len(archive), len(longer))])
    assert ctcomp.assess(longer) == losses == ctcomp.Losses(losses.damaged_bytes, sound_reads=[(1, 900)])
    with pytest.raises(
        ctcomp.DamagedError, match=f"what follows its first {len(archive):,} bytes is other data"
    ):
        ctcomp.repair(longer, io.BytesIO())


@pytest.mark.filterwarnings("ignore:.*only what is sound")
@pytest.mark.parametrize("place", ["offset", "body_offset"])
def test_a_member_is_served_just_if_it_is_sound(has_index, place):
    files = {
        f"{n}.fa.gz": gzip.compress(samples.fasta((b"g", samples.random_bases(size, n))), mtime=0)
        for n, size in enumerate([15_000, 15_000, 26_000, 3000, 15_000])
    }
    archive = compressed(samples.tar(files.items()))
    for block in forging.stored_blocks(archive)[:-1]:
        losses = ctcomp.assess(damaged := zeroed(archive, getattr(block, place), 4))
        for name, packed in files.items():
            try:
                assert ctcomp.read_member(damaged, name) == packed
            except ctcomp.DamagedError:
                assert name not in losses.sound or name in losses.unpacked


@pytest.mark.filterwarnings("ignore:.*only what is sound")
def test_a_member_whose_listing_is_lost_is_damaged_not_absent():
    archive = compressed(TAR)
    cut = archive[: of_format(archive, MIXED)[1].offset]
    with pytest.raises(ctcomp.DamagedError, match=r"set/copy\.fa is not among the members that are left"):
        ctcomp.read_member(cut, "set/copy.fa")
    with pytest.raises(ctcomp.DamagedError, match=r"set/copy\.fa is not among the members that are left"):
        ctcomp.read_region(cut, "copy", member="set/copy.fa")


@pytest.mark.filterwarnings("ignore:.*only what is sound")
def test_a_record_whose_name_is_lost_is_damaged_not_absent():
    archive, told = compressed(GENOME), "chr2 is not among the records that are left"
    with ctcomp.Archive(archive[: of_format(archive, FASTA)[1].offset]) as cut:
        for ask in cut.read_region, cut.read_regions:
            with pytest.raises(ctcomp.DamagedError, match=told):
                ask("chr2:1-10")
        with pytest.warns(UserWarning, match=told):
            assert [one.region for one in cut.read_regions(bed=b"chr2 0 9\nchr0 0 9\n")] == ["chr0:0-9"]


def test_damage_is_told_without_the_reference(folder):
    sound = ctcomp.compress(samples.LAMBDA.read_bytes()[:3000], reference=samples.LAMBDA)
    start = forging.stored_blocks(sound)[0].body_offset
    assert b"damaged" not in run("test", write("sound.ctc", sound)).stderr
    done = run("test", write("x.ctc", sound[:start] + bytes([sound[start] ^ 1]) + sound[start + 1 :]))
    assert f"  damaged   bytes {start}-".encode() in done.stdout and b"can mend it" in done.stdout
    assert done.stderr.startswith(f"ctcomp: x.ctc: it is damaged from byte {start}, and ".encode())
    assert done.stderr.endswith(b"give it with --ref\n")


def damage(archive, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start, size = rng.randrange(len(archive) + 1), int(2 ** rng.uniform(0, 14))
        filling = rng.choice(
            [bytes(size), rng.randbytes(size), b"", archive[rng.randrange(start + 1) :][:size]]
        )
        archive = archive[:start] + (filling + archive[start + size :] if rng.random() < 0.9 else b"")
    return archive


def check_random_damages(count):
    tar, pair, genome = compressed(TAR), compressed(b"".join(FIRST), b"".join(SECOND)), compressed(GENOME)
    for seed in range(count):
        rng = random.Random(seed)
        archive = damage(sound := [tar, pair, genome][seed % 3], rng)
        try:
            losses, *outputs = saved(archive, 1 + (sound is pair))
        except (ctcomp.DamagedError, ctcomp.NotAnArchiveError):
            assert archive[: (start := forging.stored_blocks(sound)[0].offset)] != sound[:start]
            continue
        if sound is pair:
            assert outputs == [chosen(records, losses.sound_reads) for records in (FIRST, SECOND)]
        elif sound is tar and outputs[0]:
            unpacked = {name[:-3]: gzip.decompress(FILES[name]) for name in losses.unpacked}
            whole = {name: FILES[name] for name in losses.sound if name not in losses.unpacked}
            assert members_of(outputs[0]) == whole | unpacked
        elif sound is genome:
            check_records(outputs[0], losses)


def test_random_damage_never_gives_a_wrong_byte(has_index):
    check_random_damages(90)


def test_an_empty_file_is_not_sound():
    with pytest.raises(ctcomp.NotAnArchiveError):
        ctcomp.assess(b"")


def test_assessing_needs_no_temporary_file(monkeypatch):
    monkeypatch.delattr("ctcomp.access.salvage.fragments.SpooledTemporaryFile")
    archive = bytearray(compressed(GENOME))
    archive[len(archive) // 2] ^= 3
    assert ctcomp.assess(bytes(archive)).lost_records == ["chr1"]
