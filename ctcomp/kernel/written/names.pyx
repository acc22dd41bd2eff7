"""Names as templates and the numbers that fill them; and long lists of numbers, taken out of names."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy

from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.text.numbers cimport Numbers

import numpy as np

from ctcomp.errors import DamagedError

cdef enum:
    # In a template, a byte from 1 to MOST_DIGITS is a hole: a number of at least so many digits.
    MOST_DIGITS = 8
    HOLES = 32
    TEMPLATE_BITS = 16
    SPARE = 32  # bytes that a copy may write past its end
    LIST_MARK = 0
    SHORTEST_LIST = 16
    LIST_KINDS = 8

MOST_HOLES, MOST_TEMPLATES, MOST_LISTS = HOLES, 1 << TEMPLATE_BITS - 1, LIST_KINDS


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return <uint8_t>(byte - c"0") < 10


cdef inline int read_number(const uint8_t* at, const uint8_t* end, uint32_t* value) noexcept nogil:
    cdef int digits = 0
    value[0] = 0
    while digits < MOST_DIGITS and at + digits < end and is_digit(at[digits]):
        value[0] = 10 * value[0] + at[digits] - c"0"
        digits += 1
    return digits


cdef inline int write_number(uint8_t* out, uint32_t value, int fewest) noexcept nogil:
    """Of at most eight digits. It writes eight bytes, and returns how many count."""
    cdef uint64_t halves = value // 10000 | <uint64_t>(value % 10000) << 32
    cdef uint64_t high = halves * 10486 >> 20 & 0x0000007F0000007FULL
    cdef uint64_t twos = high | halves - 100 * high << 16
    cdef uint64_t tens = twos * 103 >> 10 & 0x000F000F000F000FULL
    cdef uint64_t digits = tens | twos - 10 * tens << 8
    cdef int zeros = trailing_zeros(digits | <uint64_t>1 << 8 * (MOST_DIGITS - fewest)) // 8
    digits = (digits | 0x3030303030303030ULL) >> 8 * zeros
    memcpy(out, &digits, 8)
    return MOST_DIGITS - zeros


cdef extern from *:
    int trailing_zeros "__builtin_ctzll"(uint64_t) nogil


def cut_templates(const uint8_t[::1] names, int64_t count, int64_t most_templates):
    """For `count` names: the distinct templates, each one's number, and a row of values for each hole.

    A name with fewer holes has the values of the one before. None if the names do not suit.
    """
    cdef uint8_t[::1] templates = np.empty(names.shape[0] + 1, np.uint8)
    cdef int64_t[::1] ends = np.zeros(most_templates + 2, np.int64)
    cdef uint32_t[::1] slots = np.zeros(1 << TEMPLATE_BITS, np.uint32), chosen = np.empty(count, np.uint32)
    cdef uint32_t[:, ::1] values = np.zeros((HOLES, count), np.uint32)
    cdef uint8_t widths[HOLES]
    cdef const uint8_t* at = &names[0]
    cdef const uint8_t* end = at + names.shape[0]
    cdef uint8_t* out
    cdef uint64_t hashed
    cdef int64_t name, known = 0, size
    cdef int hole, holes = 0, digits
    cdef uint32_t slot
    cdef bint suits = True
    for hole in range(HOLES):
        widths[hole] = 1
    with nogil:
        for name in range(count):
            out, hole, hashed = &templates[ends[known]], 0, 0
            while suits:
                if is_digit(at[0]) and hole < HOLES:
                    digits = read_number(at, end, &values[hole, name])
                    # It keeps the width that it had, if it can, so that the template stays.
                    if digits > 1 and at[0] == c"0":
                        widths[hole] = digits
                    elif widths[hole] > digits:
                        widths[hole] = 1
                    out[0], at, hole = widths[hole], at + digits, hole + 1
                else:
                    out[0], at, suits = at[0], at + 1, at[0] > MOST_DIGITS
                hashed, out = 31 * hashed + out[0], out + 1
                if (out - 1)[0] == c"\n":
                    break
            holes, size = max(holes, hole), out - &templates[ends[known]]
            for hole in range(hole, holes if name else 0):
                values[hole, name] = values[hole, name - 1]
            slot = hashed * GOLDEN_RATIO >> 64 - TEMPLATE_BITS
            while slots[slot] and (
                ends[slots[slot]] - ends[slots[slot] - 1] != size
                or memcmp(&templates[ends[slots[slot] - 1]], out - size, size)
            ):
                slot = (slot + 1) % (1 << TEMPLATE_BITS)
            if not slots[slot]:
                known += 1
                slots[slot], ends[known] = known, ends[known - 1] + size
            chosen[name] = slots[slot] - 1
            if known > most_templates or not suits:
                break
    if known > most_templates or not suits:
        return None
    return np.asarray(templates[:ends[known]]), np.asarray(chosen), np.asarray(values)[:holes]


cdef struct Run:  # of a template: some text, and the hole after it
    uint32_t start, length, hole, digits  # no digits end the template


def fill_templates(
    const uint8_t[::1] templates, const uint32_t[::1] chosen, const uint32_t[:, ::1] values,
    const uint8_t[::1] varies, int64_t size,
):
    """`values` has a row for each hole. One that never `varies` is written into the templates beforehand."""
    cdef int64_t at, name, count = chosen.shape[0], written = 0, listed = 0, known = 0
    cdef uint8_t[::1] text = np.empty(MOST_DIGITS * templates.shape[0] + SPARE, np.uint8)
    cdef Run[::1] runs = np.empty(templates.shape[0] + 1, "u4,u4,u4,u4")
    cdef uint32_t[::1] first_runs = np.zeros(templates.shape[0] + 1, np.uint32)
    cdef uint32_t hole = 0, start = 0
    cdef uint8_t byte
    if np.asarray(values).max(initial=0) >= 10**<object>MOST_DIGITS:
        raise DamagedError("the names do not fit their templates")
    for at in range(templates.shape[0]):
        byte = templates[at]
        if byte > MOST_DIGITS:
            text[written], written = byte, written + 1
        elif not byte or hole == values.shape[0]:
            raise DamagedError("the names do not fit their templates")
        elif varies[hole]:
            runs[listed], listed, start = Run(start, written - start, hole, byte), listed + 1, written
        else:
            written += write_number(&text[written], values[hole, 0], byte)
        hole += byte <= MOST_DIGITS
        if byte == c"\n":
            runs[listed], listed, start, hole = Run(start, written - start, 0, 0), listed + 1, written, 0
            known += 1
            first_runs[known] = listed
    names = np.empty(size + MOST_DIGITS + SPARE, np.uint8)
    cdef uint8_t[::1] view = names
    cdef uint8_t* out = &view[0]
    cdef uint8_t* end = out + size
    cdef const Run* run
    cdef bint fits = np.asarray(chosen).max() < known
    with nogil:
        for name in range(count if fits else 0):
            run = &runs[first_runs[chosen[name]]]
            while out + run.length <= end:
                if run.length <= SPARE:  # a constant size makes it two moves
                    memcpy(out, &text[run.start], SPARE)
                else:
                    memcpy(out, &text[run.start], run.length)
                out += run.length
                if not run.digits:
                    break
                out += write_number(out, values[run.hole, name], run.digits)
                run += 1
            else:
                fits = False
                break
    if not fits or out != end:
        raise DamagedError("the names do not fit their templates")
    return names[:size]


def take_lists(const uint8_t[::1] names):
    """The names with a mark for each long list of `,NUMBER`; the lists' lengths; and their numbers.

    Those are apart for a name's first list, its second, and so on. None if the names have the mark already.
    """
    cdef const uint8_t* at = &names[0]
    cdef const uint8_t* end = at + names.shape[0]
    if memchr(at, LIST_MARK, names.shape[0]) or not memchr(at, c",", names.shape[0]):
        return None
    rest = np.empty(names.shape[0], np.uint8)
    cdef uint8_t[::1] out = rest
    cdef const uint8_t* after
    cdef int64_t written = 0, before
    cdef int kind = 0, digits
    cdef uint32_t value = 0
    lists = [Numbers() for _ in range(LIST_KINDS)]
    cdef Numbers lengths = Numbers(), numbers = lists[0]
    with nogil:
        while at < end:
            after, before = at, numbers.count
            while after < end and after[0] == c",":
                digits = read_number(after + 1, end, &value)
                if not digits or digits > 1 and after[1] == c"0":
                    break
                numbers.add(value)
                after += 1 + digits
            if numbers.count - before >= SHORTEST_LIST:
                lengths.add(numbers.count - before)
                out[written], at = LIST_MARK, after
            else:
                numbers.count, out[written], at = before, at[0], at + 1
            written += 1
            if out[written - 1] == LIST_MARK or kind and out[written - 1] == c"\n":
                kind = min(kind + 1, LIST_KINDS - 1) if out[written - 1] == LIST_MARK else 0
                with gil:
                    numbers = lists[kind]
    return rest[:written], lengths.array(), [(<Numbers>one).array() for one in lists]


def put_lists(const uint8_t[::1] rest, const uint32_t[::1] lengths, lists, int64_t size):
    cdef const uint32_t[::1] numbers = np.concatenate(lists)
    cdef int64_t[::1] stops = np.cumsum([len(one) for one in lists], dtype=np.int64)
    cdef int64_t[::1] places = np.append(0, stops)
    names = np.empty(size + 1 + MOST_DIGITS, np.uint8)
    cdef uint8_t[::1] view = names
    cdef uint8_t* out = &view[0]
    cdef uint8_t* end = out + size
    cdef int64_t at, place, listed = 0
    cdef int kind = 0
    cdef bint fits = np.asarray(numbers).max(initial=0) < 10**<object>MOST_DIGITS
    with nogil:
        for at in range(rest.shape[0]):
            if not (fits and out < end):
                fits = False
                break
            if rest[at] != LIST_MARK:
                out[0], out, kind = rest[at], out + 1, 0 if rest[at] == c"\n" else kind
                continue
            fits = listed < lengths.shape[0] and places[kind] + lengths[listed] <= stops[kind]
            for place in range(places[kind], places[kind] + lengths[listed] if fits else 0):
                if out >= end:
                    fits = False
                    break
                out[0] = c","
                out += 1 + write_number(out + 1, numbers[place], 1)
                places[kind] += 1
            listed, kind = listed + 1, min(kind + 1, LIST_KINDS - 1)
    if not fits or out != end:
        raise DamagedError("the lists do not fit the names")
    return names[:size]
