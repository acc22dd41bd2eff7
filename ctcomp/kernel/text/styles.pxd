# A FASTQ record is
#
#     @ name AFTER_NAME bases AFTER_BASES + [name] AFTER_PLUS qualities AFTER_QUALITIES
#
# with LINE_BREAK after every `width` bases and qualities. All but the name, bases and qualities is its
# style, and a file has few. A style is spelled as numbers: the width (0 if unwrapped), whether the name is
# repeated, and then each of its texts as a length and that many bytes.

cdef enum:
    AFTER_NAME
    LINE_BREAK
    AFTER_BASES
    AFTER_PLUS
    AFTER_QUALITIES
    TEXTS

cdef enum:
    NO_STYLE = 0  # the shape of a note: text between records. A record's shape is its style's number, from 1.
