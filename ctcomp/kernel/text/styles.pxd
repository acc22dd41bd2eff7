# A FASTQ record is
#
#     @ name AFTER_NAME bases AFTER_BASES + [name] AFTER_PLUS qualities AFTER_QUALITIES
#
# with LINE_BREAK after every `width` bases and qualities. All but the name, bases and qualities is its
# style, and a file has few. A style is stored as numbers: the width (0 if unwrapped), the part of the name
# that is repeated, and then each of its texts as a length and that many bytes.
#
# Lines that are broken in any other way have a wrapping. The style's LINE_BREAK is then empty, and its width
# is the wrapping's number, from 1. A wrapping lists the lines of the bases, and then those of the qualities:
# how many, and for each its length and the text after it. The last one listed repeats as far as it must.
#
# A mark is a byte of a name that is no letter or digit. A part is 0 for none. Or it is 1 + a · MARKS + b, for
# what follows the ath mark and comes before the bth, where 0 stands for the name's start and its end.

from libc.stdint cimport uint8_t

cdef enum:
    AFTER_NAME
    LINE_BREAK
    AFTER_BASES
    AFTER_PLUS
    AFTER_QUALITIES
    TEXTS

cdef enum:
    NO_STYLE = 0  # the shape of a note: text between records. A record's shape is its style's number, from 1.
    MARKS = 64


cdef inline bint is_mark(uint8_t byte) noexcept nogil:
    return not (c"0" <= byte <= c"9" or c"a" <= byte | 0x20 <= c"z")
