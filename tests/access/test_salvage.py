"""What is left of a damaged archive: told, written and served."""

import gzip
import io
import json
import random
import tarfile
import warnings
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
    assert text.endswith(left) and not losses.is_complete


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
    texts = [GENOME[: block.header.size] for block in forging.stored_blocks(genome)]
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
        else:
            left, start = outputs[0], 0
            for size in map(len, texts):
                left, start = left.removeprefix(GENOME[start : start + size]), start + size
            assert not left


def test_random_damage_never_gives_a_wrong_byte(has_index):
    check_random_damages(90)
