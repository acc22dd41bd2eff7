# Deflate's bits and its Huffman codes. The first bit is the lowest.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ctcomp.kernel.byte_matching cimport eight_bytes
from ctcomp.kernel.deflate.tokens cimport ALL_CODES, FIXED, HEADER_SIZE, LENGTH_CODES, Block

cdef enum:
    LONGEST_CODE = 15
    QUICK_BITS = 10
    TABLE_CODES = 19  # in which the lengths of the others are written: 16 repeats one, 17 and 18 are zeros
    NO_SYMBOL = 0xFFF

cdef struct Reader:
    const uint8_t* data
    int64_t size  # in bytes; zeros follow
    int64_t at  # in bits

cdef struct Bits:  # that are being written, with a word of room after them
    uint8_t* at
    uint64_t held
    int count

cdef struct Decoding:
    uint16_t quick[1 << QUICK_BITS]  # symbol · 16 + length; 0 for a longer code
    uint16_t counts[LONGEST_CODE + 1]
    uint16_t symbols[LENGTH_CODES]  # in the order of their codes


cdef inline uint64_t peek(const Reader* reader) noexcept nogil:
    """At least 57 bits."""
    cdef int64_t left = reader.size - (reader.at >> 3)
    cdef uint64_t word = 0
    if left >= 8:
        word = eight_bytes(reader.data + (reader.at >> 3))
    elif left > 0:
        memcpy(&word, reader.data + (reader.at >> 3), left)
    return word >> (reader.at & 7)


cdef inline uint32_t take(Reader* reader, int count) noexcept nogil:
    cdef uint32_t value = peek(reader) & (<uint64_t>1 << count) - 1
    reader.at += count
    return value


cdef inline void put(Bits* bits, uint64_t value, int count) noexcept nogil:
    """Up to 56."""
    bits.held |= value << bits.count
    bits.count += count
    memcpy(bits.at, &bits.held, 8)
    bits.at += bits.count >> 3
    bits.held >>= bits.count & ~7
    bits.count &= 7


cdef inline void copy_bits(Reader* reader, Bits* bits, int count) noexcept nogil:
    while count > 0:
        put(bits, take(reader, min(count, 24)), min(count, 24))
        count -= 24


cdef inline int table_code_at(int place) noexcept nogil:
    return (<const char*>b"\20\21\22\0\10\7\11\6\12\5\13\4\14\3\15\2\16\1\17")[place]


cdef inline int run_bits(int symbol) noexcept nogil:
    return 7 if symbol == 18 else symbol - 14 if symbol >= 16 else 0


cdef inline bint assign_codes(const uint8_t* lengths, int count, uint16_t* codes) noexcept nogil:
    """False if there are more than the lengths allow."""
    cdef uint32_t following[LONGEST_CODE + 2]
    cdef uint32_t code
    cdef int symbol, length
    memset(following, 0, sizeof(following))
    for symbol in range(count):
        following[lengths[symbol] + 1] += lengths[symbol] > 0
    for length in range(1, LONGEST_CODE + 1):
        following[length + 1] = 2 * (following[length] + following[length + 1])
    for symbol in range(count):
        code = following[lengths[symbol]]
        following[lengths[symbol]] += lengths[symbol] > 0
        code = code >> 1 & 0x5555 | (code & 0x5555) << 1
        code = code >> 2 & 0x3333 | (code & 0x3333) << 2
        code = code >> 4 & 0x0F0F | (code & 0x0F0F) << 4
        codes[symbol] = (code >> 8 | (code & 0xFF) << 8) >> 16 - lengths[symbol]
    return following[LONGEST_CODE + 1] <= 2 << LONGEST_CODE


cdef inline bint prepare_decoding(Decoding* decoding, const uint8_t* lengths, int count) noexcept nogil:
    cdef uint16_t codes[LENGTH_CODES]
    cdef int places[LONGEST_CODE + 1]
    cdef int symbol, length, slot
    if not assign_codes(lengths, count, codes):
        return False
    memset(decoding, 0, sizeof(Decoding))
    for symbol in range(count):
        decoding.counts[lengths[symbol]] += lengths[symbol] > 0
    places[0] = 0
    for length in range(LONGEST_CODE):
        places[length + 1] = places[length] + decoding.counts[length]
    for symbol in range(count):
        length, slot = lengths[symbol], codes[symbol]
        if length:
            decoding.symbols[places[length]] = symbol
            places[length] += 1
        while 0 < length <= QUICK_BITS and slot < 1 << QUICK_BITS:
            decoding.quick[slot] = symbol << 4 | length
            slot += 1 << length
    return True


cdef inline int look_up(const Decoding* decoding, uint64_t bits) noexcept nogil:
    """Symbol · 16 + length."""
    cdef int length, code = 0, passed = 0, found = decoding.quick[bits & (1 << QUICK_BITS) - 1]
    if found:
        return found
    for length in range(1, LONGEST_CODE + 1):
        code = 2 * code + (bits >> length - 1 & 1)
        if code < decoding.counts[length]:
            return decoding.symbols[passed + code] << 4 | length
        code, passed = code - decoding.counts[length], passed + decoding.counts[length]
    return NO_SYMBOL << 4


cdef inline bint read_table(Reader* reader, uint8_t* lengths) noexcept nogil:
    """A dynamic block's lengths of ALL_CODES. False if it is malformed."""
    cdef int length_count = 257 + take(reader, 5)
    cdef int total = length_count + 1 + take(reader, 5)
    cdef int place, symbol, run, done = 0, listed = 4 + take(reader, 4)
    cdef uint8_t own[TABLE_CODES]
    cdef uint8_t in_turn[ALL_CODES]
    cdef Decoding decoding
    for place in range(TABLE_CODES):
        own[table_code_at(place)] = take(reader, 3 * (place < listed))
    if not prepare_decoding(&decoding, own, TABLE_CODES):
        return False
    while done < total:
        symbol = look_up(&decoding, peek(reader))
        reader.at, symbol = reader.at + (symbol & 15), symbol >> 4
        if symbol == NO_SYMBOL or symbol == 16 and not done:
            return False
        run = take(reader, run_bits(symbol)) + (11 if symbol == 18 else 3 if symbol >= 16 else 1)
        if done + run > total:
            return False
        memset(in_turn + done, in_turn[done - 1] if symbol == 16 else symbol * (symbol < 16), run)
        done += run
    memset(lengths, 0, ALL_CODES)
    memcpy(lengths, in_turn, length_count)
    memcpy(lengths + LENGTH_CODES, in_turn + length_count, total - length_count)
    return True


cdef inline bint lengths_of(const Block* block, uint8_t* lengths) noexcept nogil:
    cdef Reader reader = Reader(&block.header[0], HEADER_SIZE, 0)
    cdef int symbol
    if block.kind != FIXED:
        return read_table(&reader, lengths)
    for symbol in range(ALL_CODES):
        lengths[symbol] = 5 if symbol >= LENGTH_CODES else 8 + (144 <= symbol < 256) - (256 <= symbol < 280)
    return True
