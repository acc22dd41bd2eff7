# A name as fields. Each is some text and then a number, and may lack one of the two.

from libc.stdint cimport int64_t, uint8_t, uint32_t

cdef enum:
    MOST_FIELDS = 64  # a name that has more counts as several
    LONGEST_TEXT = 255
    MOST_DIGITS = 12
    SHORTEST_HEX = 16  # so many hexadecimal digits and dashes are text, as in a UUID

cdef struct Text:
    uint32_t start  # in the stream
    uint32_t length

cdef struct Field:
    Text text
    int64_t value
    int width  # the fewest digits, with zeros in front; 0 if there is no number


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline bint is_hex_letter(uint8_t byte) noexcept nogil:
    return c"a" <= byte <= c"f"


cdef inline uint32_t hex_end(const uint8_t* names, uint32_t start, uint32_t limit) noexcept nogil:
    """The end of a long hexadecimal word that starts here; or else the start."""
    cdef uint32_t at = start, letters = 0
    while at < limit and (is_digit(names[at]) or is_hex_letter(names[at]) or names[at] == c"-"):
        letters += is_hex_letter(names[at])
        at += 1
    return at if letters and at - start >= SHORTEST_HEX else start


cdef inline uint32_t cut_field(
    const uint8_t* names, uint32_t start, uint32_t count, int last_width, Field* field
) noexcept nogil:
    """Returns its end. It keeps the width that this field had in the last name, if it fits."""
    cdef uint32_t digits, at = hex_end(names, start, min(start + LONGEST_TEXT, count))
    field[0] = Field(Text(start, at - start), 0, 0)
    if at > start:
        return at
    while at < min(start + LONGEST_TEXT, count) and not is_digit(names[at]):
        at += 1
        field.text.length += 1
        if names[at - 1] == c"\n" or names[at - 1] < c"A" and hex_end(names, at, min(at + 64, count)) > at:
            return at
    digits = 0
    while at < count and digits < MOST_DIGITS and is_digit(names[at]):
        field.value = 10 * field.value + names[at] - c"0"
        at += 1
        digits += 1
    if digits > 1 and names[at - digits] == c"0":
        field.width = digits
    elif digits:
        field.width = last_width if 0 < last_width <= <int>digits else 1
    return at


cdef inline bint ends_name(const uint8_t* names, Text text) noexcept nogil:
    return text.length and names[text.start + text.length - 1] == c"\n"


cdef inline int write_digits(int64_t value, int width, uint8_t* end) noexcept nogil:
    """Backwards from `end`. Returns how many there are."""
    cdef int count = 0
    while width and (value or count < width):
        count += 1
        (end - count)[0] = c"0" + value % 10
        value //= 10
    return count
