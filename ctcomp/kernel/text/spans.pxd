# FASTA-like text as a list of spans, each followed by a separator: a run of blanks, line ends and other
# bytes that print nothing. Equal spans in a row make one run, so any regular layout is a few runs.
#
# A run is a shape, (separator · KINDS + kind) · 2 + repeated; a width if its kind has one; and a count if
# it is repeated. Shapes, widths and counts are three lists.

from libc.stdint cimport uint32_t

cdef enum Kind:
    RESIDUES  # has a width
    FULL_LINE  # residues, as wide as the last repeated run of them
    NAME  # '>' and the next of the names
    NOTE  # has a width: comments, titles, annotation
    NUMBER  # a coordinate in the margin; its width is its value
    COUNTER  # a coordinate that is the last one plus the residues since
    LABEL  # a note that starts a row of an alignment
    KINDS = 8

cdef struct Run:
    Kind kind
    uint32_t width
    uint32_t separator
    uint32_t count


cdef inline bint has_width(Kind kind) noexcept nogil:
    return kind == RESIDUES or kind == NOTE or kind == NUMBER or kind == LABEL
