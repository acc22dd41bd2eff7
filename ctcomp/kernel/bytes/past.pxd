# What is remembered of the bytes so far, for contexts to be made from.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from ctcomp.kernel.bytes.fields cimport Fields, follow_fields, is_digit, is_letter
from ctcomp.kernel.hashing cimport hashed

cdef enum Syntax:
    ANY_BYTES, VARINTS, NAMES

cdef enum:
    LONGEST_RECORD = 2048
    MOST_RECORD_VOTES = 64
    CONVINCING_VOTES = 16
    PAIR_BITS = 14
    LOWER_CASE = 32
    CONTINUED = 128  # in every byte of a varint but its last

cdef struct Past:
    uint64_t history  # the last eight bytes, the latest lowest
    uint64_t older  # the eight before those
    uint32_t word  # a digest of the letters so far, or of a varint's bytes
    uint32_t words[3]
    uint32_t word_count
    uint32_t skeleton  # the last four bytes that were not letters
    uint32_t classes  # of the last bytes, with runs of one class merged
    uint32_t line_start, previous_line_start
    uint32_t line_lead  # its first byte that is not blank
    uint32_t record  # the distance at which bytes most often come again
    uint32_t phase  # within such a record
    uint32_t last_seen[256]
    uint32_t last_gap[256]
    uint8_t record_votes[LONGEST_RECORD]
    uint32_t after_byte[256]  # what followed it the last four times
    uint16_t after_pair[1 << PAIR_BITS]
    Fields fields


cdef inline uint32_t last_pair(const Past* past) noexcept nogil:
    return hashed(past.history & 0xFFFF, 0) >> (32 - PAIR_BITS)


cdef inline bint has_records(const Past* past) noexcept nogil:
    return past.record_votes[past.record] > CONVINCING_VOTES


cdef inline void follow_records(Past* past, uint32_t t, uint32_t byte) noexcept nogil:
    """A byte that comes at the same gap twice running votes for that gap."""
    cdef uint32_t gap = t - past.last_seen[byte]
    cdef int i
    if gap == past.last_gap[byte] and 2 < gap < LONGEST_RECORD:
        past.record_votes[gap] += 1
        if past.record_votes[gap] > past.record_votes[past.record]:
            past.record = gap
        if past.record_votes[gap] == MOST_RECORD_VOTES:
            for i in range(LONGEST_RECORD):
                past.record_votes[i] >>= 1
    past.last_seen[byte] = t
    past.last_gap[byte] = gap
    past.phase = (t + 1) % past.record if past.record else 0


cdef inline void end_word(Past* past) noexcept nogil:
    past.words[2], past.words[1], past.words[0] = past.words[1], past.words[0], past.word
    past.word = 0
    past.word_count += 1


cdef inline void follow_words(Past* past, Syntax syntax, uint32_t byte) noexcept nogil:
    if syntax == VARINTS:
        past.word = hashed(past.word, byte)
        if byte < CONTINUED:
            end_word(past)
    elif is_letter(byte) or syntax == NAMES and is_digit(byte):
        past.word = hashed(past.word, byte | LOWER_CASE)
    elif past.word:
        end_word(past)


cdef inline void follow_layout(Past* past, uint32_t t, uint32_t byte) noexcept nogil:
    cdef uint32_t kind = c"0" if is_digit(byte) else byte
    if is_letter(byte):
        kind = c"A" | byte & LOWER_CASE
    else:
        past.skeleton = past.skeleton << 8 | byte
    if kind != past.classes & 255:
        past.classes = past.classes << 8 | kind
    if byte == c"\n":
        past.previous_line_start, past.line_start, past.line_lead = past.line_start, t + 1, 0
    elif past.line_lead == 0 and byte > c" ":
        past.line_lead = byte


cdef inline bint ends_field(Syntax syntax, uint32_t byte) noexcept nogil:
    if syntax == NAMES:
        return not (is_letter(byte) or is_digit(byte))
    return byte == c"\t" or byte == c"," or byte == c"\n"


cdef inline void follow_past(Past* past, Syntax syntax, const uint8_t* text, uint32_t t) noexcept nogil:
    """Take in text[t]."""
    cdef uint32_t byte = text[t], last = past.history & 255, pair = last_pair(past)
    follow_words(past, syntax, byte)
    follow_layout(past, t, byte)
    follow_fields(&past.fields, text, byte, ends_field(syntax, byte))
    if syntax != NAMES:
        follow_records(past, t, byte)
        past.after_byte[last] = past.after_byte[last] << 8 | byte
        past.after_pair[pair] = past.after_pair[pair] << 8 | byte
    past.older = past.older << 8 | past.history >> 56
    past.history = past.history << 8 | byte
