# The contexts of each kind of stream. They are listed by worth, as a preset takes only the first few.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.bytes.copies cimport Copies
from ctcomp.kernel.bytes.fields cimport Field, Fields, byte_above, byte_in, forecast_byte, place_in_line
from ctcomp.kernel.bytes.past cimport CONTINUED, Past, has_records, last_pair
from ctcomp.kernel.hashing cimport hashed


cdef inline uint32_t latest(const Past* past, int count) noexcept nogil:
    return hashed(past.history << (64 - 8 * count), 0)


cdef inline uint32_t back(const uint8_t* text, uint32_t t, uint32_t distance) noexcept nogil:
    return text[t - distance] if 0 < distance <= t else 0


cdef inline uint64_t both(uint64_t high, uint32_t low) noexcept nogil:
    return high << 32 | low


cdef inline void tree_contexts(const Past* past, uint32_t* out) noexcept nogil:
    """Every kind begins with these, which are the levels of the deep tree."""
    out[0] = latest(past, 1)
    out[1] = latest(past, 2)
    out[2] = latest(past, 3)
    out[3] = latest(past, 4)
    out[4] = latest(past, 6)


cdef inline void byte_contexts(
    const Past* past, const Copies* copies, const uint8_t* text, uint32_t t, uint32_t* out, int count
) noexcept nogil:
    if count <= 4:
        return
    cdef const Fields* fields = &past.fields
    cdef uint64_t history = past.history
    cdef uint32_t last = history & 255
    cdef uint32_t up = back(text, t, past.record), up_next = back(text, t, past.record - 1)
    out[5] = hashed(past.word, last)
    out[6] = hashed(past.word, both(past.words[0], last))
    out[7] = hashed(up, both(last >> 4, up_next >> 6)) if has_records(past) else hashed(history & 0xFFFF00, 1)
    out[8] = hashed(copies.guess, last)
    out[9] = hashed(past.after_pair[last_pair(past)], last)
    out[10] = hashed(past.after_byte[last] & 0xFFFF, last)
    out[11] = hashed(past.phase, past.record)
    out[12] = hashed(history & 0xFFFF0000u, 0)
    out[13] = hashed(past.word, both(past.words[1], last))
    out[14] = hashed(past.classes, past.line_lead)
    out[15] = hashed(place_in_line(fields, 3), both(byte_above(fields, text, 0), forecast_byte(fields, text)))
    if count <= 16:
        return
    cdef uint32_t line_up = back(text, t, past.line_start - past.previous_line_start)
    out[16] = 0
    out[17] = latest(past, 5)
    out[18] = latest(past, 8)
    out[19] = hashed(past.word, both(past.words[0], past.words[1]))
    out[20] = hashed(past.word, past.skeleton & 0xFFFFFF)
    out[21] = hashed(min(t - past.line_start, 255u), both(line_up, last))
    out[22] = hashed(history & 0xFF00, 0)
    out[23] = hashed(both(up, back(text, t, 2 * past.record)), back(text, t, 3 * past.record) >> 4)
    out[24] = hashed(both(up, up_next), last)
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
    cdef uint32_t continued = past.history & CONTINUED
    out[5] = hashed(past.word, 0)
    out[6] = hashed(past.word, past.word_count & 1)
    out[7] = hashed(past.word, past.words[0])
    out[8] = hashed(past.word, past.words[1])
    out[9] = hashed(past.word, past.words[2])
    out[10] = hashed(past.word, both(past.words[0], past.words[1]))
    out[11] = hashed(continued, 0)
    out[12] = hashed(past.history & 0x80808080u, past.word_count & 1)
    out[13] = hashed(copies.guess, continued)
    out[14] = hashed(past.history & 0xE0E0E0, 0)
    out[15] = hashed(back(text, t, past.record), continued)


cdef inline void name_contexts(
    const Past* past, const Copies* copies, const uint8_t* text, uint32_t* out, int count
) noexcept nogil:
    cdef const Fields* fields = &past.fields
    cdef const Field* above = &fields.above[fields.column]
    cdef uint32_t place = place_in_line(fields, 255), up = byte_above(fields, text, 0)
    cdef uint64_t so_far = both(fields.current.digest, fields.column)
    cdef uint32_t offset = fields.current.length
    cdef uint8_t last = past.history & 255
    out[5] = hashed(place, both(up, fields.changes & 7))
    out[6] = hashed(so_far, 0)
    out[7] = hashed(forecast_byte(fields, text), both(fields.column, above.changes & 7))
    if count <= 8:
        return
    cdef bint follows_left = last == byte_in(&fields.left, text, offset - 1)
    cdef uint8_t last_rise = last - byte_above(fields, text, -1)
    out[8] = hashed(place, min(above.length, 255u))
    out[9] = hashed(so_far, above.digest)
    out[10] = hashed(fields.current.digest, fields.left.digest)
    out[11] = hashed(place, both(byte_in(&fields.left, text, offset), follows_left))
    out[12] = hashed(both(place, up), both(byte_above(fields, text, 1), last_rise))
    out[13] = hashed(copies.guess, copies.guess_grade // 8)
    out[14] = hashed(past.word, past.words[1])
    out[15] = hashed(past.word, 0)
    if count <= 16:
        return
    out[16] = hashed(so_far, fields.line_digest)
    out[17] = hashed(fields.column, min(offset, 255u))
    out[18] = hashed(past.word, both(past.words[0], past.words[1]))
    out[19] = hashed(past.classes, 0)
    out[20] = hashed(past.word, past.words[2])
    out[21] = hashed(past.word, past.skeleton & 0xFFFF)
    out[22] = hashed(so_far, fields.changes)
    out[23] = hashed(place, both(up, above.changes & 15))
