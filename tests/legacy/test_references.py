"""A file is the same reference to an archive of version 1 as it was to the release that made it."""

import hashlib
import io

import pytest
import samples

from ctcomp.legacy import references
from ctcomp.pipeline import reference_file

BASES = samples.random_bases(3000)
READS = [BASES[start : start + 100] for start in range(0, 3000, 100)]


def digest(letters):
    return hashlib.sha256(samples.as_symbols(letters)).digest()[:16]


def digests(text):
    reference = reference_file.read_reference(io.BytesIO(text), "ref", pytest.fail)
    return [one.label.digest for one in (reference, *reference.other_readings)]


@pytest.fixture(autouse=True, params=[1000, 1 << 20])
def piece_size(request, monkeypatch):
    for module in references, reference_file:
        monkeypatch.setattr(module, "PIECE_SIZE", request.param)


def test_fasta_and_plain_reads_have_one_reading():
    assert digests(samples.fasta((b"a@b s c", BASES))) == [digest(BASES)]
    assert digests(b"".join(b"@r\n%b\n+\n%b\n" % (read, b"I" * 100) for read in READS)) == [digest(BASES)]


def test_the_scores_of_reads_that_it_did_not_see_counted_as_bases():
    text = b"".join(b"@r\n%b\n+\n%b" % (read, samples.wrap(b"A" * 100)) for read in READS)
    assert digests(text) == [digest(BASES), digest(b"".join(read + b"A" * 100 for read in READS))]
