"""Input and output files: names, links, modes, and disks that refuse."""

import ctypes
import os
import resource
import stat
import threading
from pathlib import Path

import pytest
from command import complaint_of, listing, output_of, partial_files, run, running, wait_until, write
from samples import LAMBDA

import ctcomp

TEXT = LAMBDA.read_bytes()
pytestmark = pytest.mark.usefixtures("folder")


def test_a_round_trip_keeps_each_input(genome):
    assert output_of("compress", genome) == b""
    assert listing() == ["x.fa", "x.fa.ctc"]
    genome.unlink()
    assert output_of("decompress", "x.fa.ctc") == b""
    assert (listing(), genome.read_bytes()) == (["x.fa", "x.fa.ctc"], TEXT)


def test_a_missing_file_and_a_folder_do_not_stop_the_others(genome):
    Path("folder").mkdir()
    write("y.fa", TEXT[:500])
    done = run("compress", "gone.fa", genome, "folder", "y.fa")
    assert done.returncode == 1
    assert done.stderr.decode().splitlines() == [
        "ctcomp: gone.fa: No such file or directory",
        "ctcomp: folder: Is a directory; -r compresses each file in it, and --tar makes one archive of it",
    ]
    assert ctcomp.decompress(Path("x.fa.ctc").read_bytes()) == TEXT
    assert listing() == ["folder", "x.fa", "x.fa.ctc", "y.fa", "y.fa.ctc"]


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_the_output_may_not_be_the_input(genome, link):
    output = "other" if link else "./x.fa"
    if link:
        link(genome, output)
    assert complaint_of("compress", "-f", genome, "-o", output).endswith(
        "is the input too; choose another output"
    )
    assert genome.read_bytes() == TEXT


def test_nor_through_redirection(genome):
    with genome.open("ab") as appended:
        assert "is the input too" in complaint_of("-c", genome, stdout=appended)
    with genome.open("rb") as read:
        assert "is the input too" in complaint_of("-f", "-o", genome, stdin=read)
    assert genome.read_bytes() == TEXT


def test_an_output_that_exists_needs_force(genome):
    old = write("x.fa.ctc", b"old")
    assert complaint_of(genome) == "x.fa.ctc: already exists; -f overwrites it"
    assert old.read_bytes() == b"old"
    output_of("-f", genome)
    assert ctcomp.decompress(old.read_bytes()) == TEXT


def test_a_failure_leaves_the_old_output_even_with_force(archive):
    archive.write_bytes(archive.read_bytes()[:-9])
    old = write("x.fa", b"old")
    assert "cut short" in complaint_of("-df", archive)
    assert (listing(), old.read_bytes()) == (["x.fa", "x.fa.ctc"], b"old")


def test_an_output_that_appears_in_the_meantime_is_not_overwritten():
    with running("-o", "out") as process:
        wait_until(partial_files)
        rival = write("out", b"rival")
        assert b"already exists" in process.communicate(TEXT)[1]
    assert (listing(), rival.read_bytes()) == (["out"], b"rival")


def test_a_link_in_the_outputs_place_is_replaced_and_not_followed(genome):
    Path("x.fa.ctc").symlink_to("elsewhere")
    assert "already exists" in complaint_of(genome)
    bystander = write("elsewhere", b"precious")
    output_of("-f", genome)
    assert (Path("x.fa.ctc").is_symlink(), bystander.read_bytes()) == (False, b"precious")


def test_a_named_pipe_is_written_and_not_replaced(archive):
    os.mkfifo("pipe")
    received = []
    reader = threading.Thread(target=lambda: received.append(Path("pipe").read_bytes()), daemon=True)
    reader.start()
    output_of("-df", archive, "-o", "pipe")
    reader.join()
    assert (received, Path("pipe").is_fifo()) == ([TEXT], True)


def test_a_descriptor_named_as_the_output_is_written_and_not_replaced(archive):
    with write("log", b"first\n").open("ab") as log:
        output_of("-d", archive, "-o", "/dev/fd/1", stdout=log)
    assert Path("log").read_bytes() == b"first\n" + TEXT


@pytest.mark.parametrize(("action", "name"), [("compress", "x.fa"), ("decompress", "x.fa.ctc")])
def test_a_full_disk_loses_nothing(genome, archive, action, name):
    def fill_up():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    assert complaint_of(action, "--rm", name, "-o", "out", preexec_fn=fill_up) == "out: File too large"
    assert listing() == ["x.fa", "x.fa.ctc"]


@pytest.mark.skipif(not Path("/dev/full").is_char_device(), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [["-c"], ["-dc"], ["info"], ["info", "--records"]])
def test_a_full_standard_output(archive, arguments):
    with Path("/dev/full").open("wb") as full:
        assert complaint_of(*arguments, archive, stdout=full).endswith("No space left on device")


def obey_modes():
    """Root obeys them too, once it has given up the two capabilities that override them."""
    drop_capability, override, read_and_search = 24, 1, 2
    if os.geteuid() == 0:
        for capability in (override, read_and_search):
            assert ctypes.CDLL(None).prctl(drop_capability, capability, 0, 0, 0) == 0


def test_a_read_only_folder(genome, folder):
    folder.chmod(0o555)
    assert complaint_of("--rm", genome, preexec_fn=obey_modes) == "x.fa.ctc: Permission denied"
    assert listing() == ["x.fa"]


def test_an_unreadable_input(genome):
    genome.chmod(0)
    assert complaint_of(genome, preexec_fn=obey_modes) == "x.fa: Permission denied"


def test_the_output_takes_the_mode_and_times_of_the_input(genome):
    genome.chmod(0o4640)
    os.utime(genome, ns=(10**18, 10**18 + 123))
    output_of("--rm", genome)
    output_of("-d", "x.fa.ctc")
    for status in (Path("x.fa.ctc").stat(), genome.stat()):
        assert (stat.S_IMODE(status.st_mode), status.st_mtime_ns) == (0o640, 10**18 + 123)


def test_the_output_is_private_until_it_is_whole():
    with running("-o", "out", umask=0o022) as process:
        (partial,) = wait_until(partial_files)
        assert (stat.S_IMODE(partial.stat().st_mode), listing()) == (0o600, [partial.name])
        process.communicate(TEXT)
    assert stat.S_IMODE(Path("out").stat().st_mode) == 0o644


def test_no_temporary_folder_is_needed(genome):
    only_here = """
import os, sys
def watch(event, arguments):
    creates = event == "open" and arguments[2] & os.O_CREAT
    if event.startswith("tempfile.") or creates and "/" in str(arguments[0]):
        os._exit(99)
sys.dont_write_bytecode = True
sys.addaudithook(watch)
"""
    output_of("--verify", genome, prelude=only_here, env={"TMPDIR": "/nowhere"})
    assert output_of("-dc", "x.fa.ctc", prelude=only_here, env={"TMPDIR": "/nowhere"}) == TEXT


@pytest.mark.parametrize("name", ["-x", "n" * 251, "gène \udcff.fa"])
def test_odd_names(name):
    write(name, b"text")
    output_of("--rm", "--", name)
    output_of("-d", "--rm", "--", name + ".ctc")
    assert (listing(), Path(name).read_bytes()) == ([name], b"text")


def test_control_characters_in_a_name_are_escaped():
    assert complaint_of("a\x1b[2J\n\udcff") == r"a\x1b[2J\n\xff: No such file or directory"


def test_an_archive_without_the_suffix_needs_a_name_for_its_output(archive):
    archive.rename("plain")
    assert complaint_of("-d", "plain") == "plain: does not end in .ctc, so name the output with -o, or use -c"
