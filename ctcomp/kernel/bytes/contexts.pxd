# The contexts of each kind of stream. They are listed by worth, as a preset takes only the first few.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from ctcomp.kernel.bytes.arithmetic cimport hashed
from ctcomp.kernel.bytes.copies cimport Copies
from ctcomp.kernel.bytes.fields cimport (
    LINE_FEED, Field, Fields, byte_above, byte_in, follow_fields, forecast_byte, is_digit, is_letter,
)

cdef enum Syntax:
    ANY_BYTES, VARINTS, NAMES

cdef enum:
    LONGEST_RECORD = 2048
    MOST_RECORD_VOTES = 64
    PAIR_BITS = 14

cdef struct Past:
    uint64_t history  # the last eight bytes, the latest lowest
    uint64_t older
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


cdef inline uint32_t latest(const Past* past, int count) noexcept nogil:
    return hashed(past.history << (64 - 8 * count), 0)


cdef inline uint32_t back(const uint8_t* text, uint32_t t, uint32_t distance) noexcept nogil:
    return text[t - distance] if distance - 1 < t else 0


cdef inline uint32_t pair_of(uint64_t history) noexcept nogil:
    return hashed(history & 0xFFFF, 0) >> (32 - PAIR_BITS)


cdef inline void follow_record(Past* past, uint32_t t, uint32_t byte) noexcept nogil:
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


cdef inline void follow_past(Past* past, Syntax syntax, const uint8_t* text, uint32_t t) noexcept nogil:
    """Take in text[t]."""
    cdef uint32_t byte = text[t]
    cdef bint letter = is_letter(byte), digit = is_digit(byte)
    if syntax == VARINTS:
        past.word = hashed(past.word, byte)
        if byte < 128:
            end_word(past)
    elif letter or digit and syntax == NAMES:
        past.word = hashed(past.word, byte | 32)
    elif past.word:
        end_word(past)
    if not letter:
        past.skeleton = past.skeleton << 8 | byte
    cdef uint32_t kind = (65 | byte & 32) if letter else 48 if digit else byte
    if kind != past.classes & 255:
        past.classes = past.classes << 8 | kind
    if byte == LINE_FEED:
        past.previous_line_start, past.line_start, past.line_lead = past.line_start, t + 1, 0
    elif past.line_lead == 0 and byte > 32:
        past.line_lead = byte
    follow_fields(&past.fields, text, byte, not (letter or digit) if syntax == NAMES else byte == 9 or byte == 10 or byte == 44)
    follow_record(past, t, byte)
    past.after_byte[past.history & 255] = past.after_byte[past.history & 255] << 8 | byte
    past.after_pair[pair_of(past.history)] = past.after_pair[pair_of(past.history)] << 8 | byte
    past.older = past.older << 8 | past.history >> 56
    past.history = past.history << 8 | byte


cdef inline void tree_contexts(const Past* past, uint32_t* out) noexcept nogil:
    out[0] = latest(past, 1)
    out[1] = latest(past, 2)
    out[2] = latest(past, 3)
    out[3] = latest(past, 4)
    out[4] = latest(past, 6)


cdef inline void byte_contexts(
    const Past* past, const Copies* copies, const uint8_t* text, uint32_t t, uint32_t* out, int count
) noexcept nogil:
    cdef uint64_t history = past.history
    cdef uint32_t last = history & 255
    cdef uint32_t up = back(text, t, past.record), up_twice = back(text, t, 2 * past.record)
    cdef uint32_t up_next = back(text, t, past.record - 1)
    cdef const Fields* fields = &past.fields
    out[5] = hashed(past.word, last)
    out[6] = hashed(past.word, <uint64_t>past.words[0] << 8 | last)
    out[7] = hashed(up, last >> 4 << 8 | up_next >> 6) if past.record_votes[past.record] > 16 else hashed(history & 0xFFFF00, 1)
    if count <= 8:
        return
    cdef uint32_t column = t - past.line_start
    cdef uint32_t line_up = back(text, t, past.line_start - past.previous_line_start)
    out[8] = hashed(copies.guess, last)
    out[9] = hashed(past.after_pair[pair_of(history)], last)
    out[10] = hashed(past.after_byte[last] & 0xFFFF, last)
    out[11] = hashed(past.phase, past.record)
    out[12] = hashed(history & 0xFFFF0000u, 0)
    out[13] = hashed(past.word, <uint64_t>past.words[1] << 8 | last)
    out[14] = hashed(past.classes, past.line_lead)
    out[15] = hashed(fields.column << 16 | fields.order << 8 | byte_above(fields, text, 0), forecast_byte(fields, text) << 8 | min(fields.current.length, 3u))
    if count <= 16:
        return
    out[16] = 0
    out[17] = latest(past, 5)
    out[18] = latest(past, 8)
    out[19] = hashed(past.word, <uint64_t>past.words[0] << 32 | past.words[1])
    out[20] = hashed(past.word, past.skeleton & 0xFFFFFF)
    out[21] = hashed(min(column, 255u), line_up << 8 | last)
    out[22] = hashed(history & 0xFF00, 0)
    out[23] = hashed(up << 8 | up_twice, back(text, t, 3 * past.record) >> 4)
    out[24] = hashed(up << 8 | up_next, last)
    out[25] = hashed(history & 0xFF0000FFu, 0)
    out[26] = hashed(history & 0xF0F0F0F0u, t & 3)
    out[27] = hashed(history & 0xFF00FF, 0)
    out[28] = hashed(past.phase, up)
    out[29] = hashed(past.word, past.words[2])
    out[30] = hashed(fields.current.digest, fields.column)
    out[31] = hashed(past.after_byte[last], 0)


cdef inline void varint_contexts(
    const Past* past, const Copies* copies, const uint8_t* text, uint32_t t, uint32_t* out
) noexcept nogil:
    cdef uint32_t continued = past.history & 128
    out[5] = hashed(past.word, 0)
    out[6] = hashed(past.word, past.word_count & 1)
    out[7] = hashed(past.word, past.words[0])
    out[8] = hashed(past.word, past.words[1])
    out[9] = hashed(past.word, past.words[2])
    out[10] = hashed(past.word, <uint64_t>past.words[0] << 32 | past.words[1])
    out[11] = hashed(continued, 0)
    out[12] = hashed(past.history & 0x80808080u, past.word_count & 1)
    out[13] = hashed(copies.guess, continued)
    out[14] = hashed(past.history & 0xE0E0E0, 0)
    out[15] = hashed(back(text, t, past.record), continued)


cdef inline uint32_t place_in_name(const Fields* fields) noexcept nogil:
    return fields.column << 10 | min(fields.current.length, 255u) << 2 | fields.order


cdef inline void name_contexts(
    const Past* past, const Copies* copies, const uint8_t* text, uint32_t* out, int count
) noexcept nogil:
    cdef const Fields* fields = &past.fields
    cdef const Field* above = &fields.above[fields.column]
    cdef uint32_t place = place_in_name(fields), up = byte_above(fields, text, 0)
    cdef uint64_t so_far = <uint64_t>fields.current.digest << 8 | fields.column
    cdef uint32_t changes = fields.changes & 7, last = past.history & 255
    cdef uint32_t left = byte_in(&fields.left, text, fields.current.length)
    out[5] = hashed(place, up << 8 | changes)
    out[6] = hashed(so_far, 0)
    out[7] = hashed(forecast_byte(fields, text), fields.column << 8 | above.changes & 7)
    out[8] = hashed(place >> 2, min(above.length, 255u) << 8 | fields.order)
    out[9] = hashed(so_far, above.digest)
    out[10] = hashed(fields.current.digest, fields.left.digest)
    out[11] = hashed(left, place << 1 | (last == byte_in(&fields.left, text, fields.current.length - 1)))
    out[12] = hashed(place, up << 16 | byte_above(fields, text, 1) << 8 | (last - byte_above(fields, text, -1)) & 255)
    out[13] = hashed(copies.guess, copies.guess_grade // 8)
    out[14] = hashed(past.word, past.words[1])
    out[15] = hashed(past.word, 0)
    if count <= 16:
        return
    out[16] = hashed(so_far, fields.line_digest)
    out[17] = hashed(place >> 2, 0)
    out[18] = hashed(past.word, <uint64_t>past.words[0] << 32 | past.words[1])
    out[19] = hashed(past.classes, 0)
    out[20] = hashed(past.word, past.words[2])
    out[21] = hashed(past.word, past.skeleton & 0xFFFF)
    out[22] = hashed(so_far, fields.changes)
    out[23] = hashed(place, up << 8 | above.changes & 15)
