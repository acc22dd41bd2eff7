# Where a line stands against the line before it, field by field.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.hashing cimport hashed

cdef enum:
    MOST_FIELDS = 64  # further ones share the last entry
    MOST_DIGITS = 18

cdef enum Order:  # of this field so far, against the one above
    EQUAL, HIGHER, LOWER

cdef struct Field:
    uint32_t start
    uint32_t length
    uint32_t digest
    uint32_t changes  # a bit for each of the last lines, set if the field differed from the one above
    uint64_t number  # that it ends in
    uint64_t rise  # of that number over the one above
    int digits

cdef struct Fields:
    Field above[MOST_FIELDS]
    Field current
    Field left
    int column
    Order order
    uint32_t changes  # a bit for each field of this line
    uint32_t line_digest
    # What the field would be if its number rose as it last did. The digits, last first.
    uint8_t forecast[MOST_DIGITS + 2]
    uint32_t forecast_stem  # the bytes before them
    uint32_t forecast_length
    bint on_forecast


cdef inline bint is_digit(uint32_t byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline bint is_letter(uint32_t byte) noexcept nogil:
    return c"a" <= byte <= c"z" or c"A" <= byte <= c"Z" or byte >= 128


cdef inline uint32_t place_in_line(const Fields* fields, uint32_t farthest) noexcept nogil:
    return fields.column << 10 | min(fields.current.length, farthest) << 2 | fields.order


cdef inline uint32_t byte_in(const Field* field, const uint8_t* text, uint32_t offset) noexcept nogil:
    """A field's length takes in the separator that ends it. Past that there is 0."""
    return text[field.start + offset] if offset < field.length else 0


cdef inline uint32_t byte_above(const Fields* fields, const uint8_t* text, int ahead) noexcept nogil:
    return byte_in(&fields.above[fields.column], text, fields.current.length + ahead)


cdef inline uint32_t forecast_byte(const Fields* fields, const uint8_t* text) noexcept nogil:
    """The next byte by the forecast, or 0 once that has failed."""
    cdef const Field* above = &fields.above[fields.column]
    cdef uint32_t offset = fields.current.length
    if not fields.on_forecast:
        return 0
    if offset < fields.forecast_stem:
        return byte_in(above, text, offset)
    if offset < fields.forecast_length:
        return fields.forecast[fields.forecast_length - 1 - offset]
    return byte_in(above, text, above.length - 1)


cdef inline void make_forecast(Fields* fields) noexcept nogil:
    cdef const Field* above = &fields.above[fields.column]
    cdef uint64_t number = above.number + above.rise
    cdef int digits = 0
    fields.on_forecast = above.length > 0
    fields.forecast_stem = fields.forecast_length = above.length
    if above.rise and above.digits:
        # Leading zeros are kept.
        while number or digits < above.digits:
            fields.forecast[digits] = c"0" + number % 10
            number //= 10
            digits += 1
        fields.forecast_stem = above.length - 1 - above.digits
        fields.forecast_length = fields.forecast_stem + digits


cdef inline void end_field(Fields* fields, uint32_t separator) noexcept nogil:
    cdef Field* above = &fields.above[fields.column]
    cdef Field* current = &fields.current
    cdef uint32_t changed = fields.order != EQUAL
    current.changes = above.changes << 1 | changed
    current.rise = current.number - above.number if current.number > above.number else 0
    above[0] = fields.left = current[0]
    current[0] = Field(current.start + current.length, 0, 0, 0, 0, 0, 0)
    fields.order = EQUAL
    if separator == c"\n":
        fields.column = fields.changes = fields.line_digest = 0
    else:
        fields.column = min(fields.column + 1, MOST_FIELDS - 1)
        fields.changes = fields.changes << 1 | changed
        fields.line_digest = hashed(fields.line_digest, above.digest)
    make_forecast(fields)


cdef inline void follow_fields(Fields* fields, const uint8_t* text, uint32_t byte, bint ends) noexcept nogil:
    cdef uint32_t above = byte_above(fields, text, 0)
    cdef Field* current = &fields.current
    if fields.order == EQUAL and byte != above:
        fields.order = HIGHER if byte > above else LOWER
    fields.on_forecast = fields.on_forecast and byte == forecast_byte(fields, text)
    current.length += 1
    current.digest = hashed(current.digest, byte)
    if ends:
        end_field(fields, byte)
    elif is_digit(byte) and current.digits < MOST_DIGITS:
        current.number = current.number * 10 + byte - c"0"
        current.digits += 1
    else:
        current.number = current.digits = 0
