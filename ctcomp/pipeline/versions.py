"""The versions of the format that can be read."""

from ctcomp.codecs.table import CODECS
from ctcomp.container import archive_header, sequence
from ctcomp.dedup.table import METHODS
from ctcomp.errors import needs_newer
from ctcomp.legacy.version import Version

TODAYS = Version(archive_header.parse_header, sequence.read_blocks, CODECS, METHODS)


def version_of(number: int) -> Version:
    if number == archive_header.VERSION:
        return TODAYS
    from ctcomp.legacy.versions import VERSIONS

    if number not in VERSIONS:
        raise needs_newer(f"format version {number}")
    return VERSIONS[number]
