"""One block of reads, to encode: where they match the contigs, and then the streams that say so."""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ctcomp.blocks import Reduction
from ctcomp.dedup.reads.assembler import Assembly
from ctcomp.dedup.reads.contigs import Contigs, Sites
from ctcomp.dedup.reads.held import HeldReads
from ctcomp.dedup.reads.planes import Places
from ctcomp.dedup.reads.suitability import ASSEMBLY
from ctcomp.kernel.reads.columns import ColumnReader, ColumnWriter, join_columns, split_columns
from ctcomp.kernel.reads.differences import write_differences
from ctcomp.kernel.reads.mapper import Mapper
from ctcomp.kernel.reads.placements import MatchWriter, expand, novel_bases, read_matches
from ctcomp.kernel.reads.sites import Alleles, well_read_changes
from ctcomp.kernel.text.bare_bases import mark_others
from ctcomp.progress import Progress, scaled
from ctcomp.streams import StreamId, Streams, Symbols, no_symbols

DIFFERENCE_FLOORS = 5, 12, 18, 26, 33  # in Phred: the lowest score of each grade of differences but the first
SHORTEST_UNPLACED = 32  # bases; a shorter stretch could not be assembled


class Fresh(NamedTuple):
    """The contigs whose first reads are in one block."""

    edges: Places
    first_reads: Places  # counted within the block

    @staticmethod
    def of(assembly: Assembly, origin: int, first_read: int, stop_read: int) -> "Fresh":
        first, stop = np.searchsorted(assembly.first_reads, [first_read, stop_read])
        return Fresh(origin + assembly.edges[first : stop + 1], assembly.first_reads[first:stop] - first_read)


class Mapped(NamedTuple):
    placements: Symbols  # without alleles and differences
    matches: Places
    changes: Places

    def unplaced(self, edges: Places) -> Places:
        """Rows of start and stop."""
        starts = np.sort(np.concatenate([edges[:-1], self.matches[:, 1]]), kind="stable")
        stops = np.sort(np.concatenate([edges[1:], self.matches[:, 0]]), kind="stable")
        return np.column_stack([starts, stops])[stops - starts >= SHORTEST_UNPLACED]


def map_reads(
    reads: HeldReads, contigs: Contigs, fresh: Fresh, read_length: float, progress: Progress
) -> Mapped:
    edges, grades, silently = reads.edges, reads.grades(), scaled(progress, 0)
    mapper = Mapper(contigs.index(read_length, silently), contigs.size, reads.plane, grades)
    matches, columns = mapper.match(edges, scaled(progress, 1 / (len(edges) - 1))), ColumnWriter()
    horizons = fresh.edges[np.searchsorted(fresh.first_reads, np.arange(len(edges) - 1), side="right")]
    MatchWriter(columns, contigs.size, fresh.edges[0]).write(matches, edges, horizons)
    return Mapped(
        columns.serialised(), matches, well_read_changes(matches, contigs.plane, reads.plane, grades)
    )


def placed(
    reads: HeldReads, scores: Symbols | None, placements: Symbols, contigs: Contigs, sites: Sites
) -> Reduction | None:
    """None if no read is. The steps are those of the decoder."""
    matches = read_matches(ColumnReader(placements), reads.edges, contigs.size)
    if not len(matches):
        return None
    bases, columns, streams = reads.bases(), ColumnWriter(), Streams()
    novel = novel_bases(matches, bases)
    marked = expand(matches, contigs.plane, novel, len(bases))
    Alleles(sites.all, sites.pages).write(columns, matches, marked, bases)
    mark_others(marked, reads.others)
    floors = np.add(DIFFERENCE_FLOORS, reads.packed_scores.offset if reads.packed_scores else 0).tolist()
    write_differences(columns, marked, bases, np.zeros_like(bases) if scores is None else scores, floors)
    streams.add(StreamId.PLACEMENTS, _together(placements, columns.serialised()))
    streams.add(StreamId.BASES, novel)
    streams.add_numbers(StreamId.OTHER_LETTERS, reads.others)
    return Reduction(ASSEMBLY, streams, len(bases), marked=marked)


def _together(*lists: Symbols) -> Symbols:
    columns = zip_longest(*map(split_columns, lists), fillvalue=no_symbols())
    return join_columns([np.concatenate(pieces) for pieces in columns])
