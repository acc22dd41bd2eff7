"""The older versions by their numbers."""

from ctcomp.legacy import codecs, container, read_graph, records, repair
from ctcomp.legacy.version import Version

VERSIONS = {
    container.VERSION: Version(
        container.parse_header,
        container.read_blocks,
        codecs.CODECS,
        read_graph.METHODS,
        records.may_hide_members,
        records.hides_records,
        repair.mend_chain,
    )
}
