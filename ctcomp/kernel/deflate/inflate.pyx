"""Reads deflate data as it comes, into stretches. Where those end does not depend on how the data is cut."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ctcomp.kernel.deflate.codes cimport (
    Bits, Decoding, Reader, copy_bits, lengths_of, look_up, peek, prepare_decoding, read_table, take,
)
from ctcomp.kernel.deflate.tokens cimport (
    ALL_CODES, DYNAMIC, END_OF_BLOCK, LENGTH_CODES, LITERAL, LONGEST_HEADER, LONGEST_MATCH, MOST_BLOCKS,
    ODD_LONGEST, SPARE, STORED, WINDOW, Block, Stretch, distance_of, length_of,
)

cpdef enum Stop:
    NEEDS_INPUT
    FULL
    ENDED  # with a final block
    MALFORMED
    BLOCK_ENDED

cdef enum:
    LONGEST_TOKEN = 48  # bits
    LONGEST_STORED = 0xFFFF


cdef class Inflater:
    """A stretch ends with the first block past `size` bytes of content, or within one at twice that."""

    cdef Stretch stretch
    cdef int64_t size
    cdef int64_t floor  # where the text of this deflate stream starts
    cdef bint in_block
    cdef Decoding lengths, distances

    def __init__(self, int64_t size):
        self.size = size
        self.stretch = Stretch(b"", room=2 * size + LONGEST_STORED)

    @property
    def content(self):
        return self.stretch.content

    @property
    def is_full(self):
        return self.has_enough()

    cdef inline bint has_enough(self) noexcept nogil:
        cdef int64_t size = self.stretch.stop - self.stretch.history
        return size >= self.size or self.stretch.block_count() >= MOST_BLOCKS

    def take(self):
        """The stretch so far."""
        cdef Stretch taken = self.stretch
        cdef Block* going_on
        memset(taken.bytes + taken.stop, 0, SPARE)
        mark_forgetting(taken)
        history = taken.text[max(self.floor, taken.stop - WINDOW):taken.stop]
        self.stretch, self.floor = Stretch(history, room=2 * self.size + LONGEST_STORED), 0
        if self.in_block:
            going_on = self.stretch.add_block()
            going_on[0] = taken.block(taken.block_count() - 1)[0]
            going_on.has_start, going_on.count, going_on.size = False, 0, 0
        return taken

    def run(self, const uint8_t[::1] data, int64_t at):
        """From that bit on. Returns why it stops, and the bit after all that it has taken."""
        cdef Reader reader = Reader(&data[0], data.shape[0], at)
        cdef int stop = BLOCK_ENDED
        cdef Block* block
        with nogil:
            while stop == BLOCK_ENDED:
                if self.in_block:
                    stop = self.read_tokens(&reader)
                elif self.has_enough():
                    stop = FULL
                else:
                    stop = self.start_block(&reader)
                if stop == BLOCK_ENDED and not self.in_block:
                    block = self.stretch.block(self.stretch.block_count() - 1)
                    if block.is_final:
                        block.padding |= take(&reader, -reader.at & 7)
                        stop, self.floor = ENDED, self.stretch.stop
        return Stop(stop), reader.at

    cdef int start_block(self, Reader* given) except -1 nogil:
        """Takes all of a stored block, or of a code table; or nothing."""
        cdef Reader reader = given[0], table
        cdef Block block
        cdef Bits bits = Bits(&block.header[0], 0, 0)
        cdef uint8_t lengths[ALL_CODES]
        cdef int64_t left = 8 * reader.size - reader.at
        memset(&block, 0, sizeof(Block))
        block.has_start, block.is_final = True, take(&reader, 1)
        block.kind = take(&reader, 2)
        cdef bint is_sound = block.kind <= DYNAMIC
        if block.kind == STORED:
            block.padding = take(&reader, -reader.at & 7)
            block.size = take(&reader, 16)
            is_sound, block.has_end = block.size ^ take(&reader, 16) == LONGEST_STORED, True
            reader.at += 8 * block.size
        elif block.kind == DYNAMIC:
            table = reader
            is_sound = read_table(&reader, lengths) and reader.at - table.at <= LONGEST_HEADER
            block.header_bits = (reader.at - table.at) * is_sound
            copy_bits(&table, &bits, block.header_bits)
        if is_sound and block.kind != STORED:
            is_sound = (
                lengths_of(&block, lengths) and prepare_decoding(&self.lengths, lengths, LENGTH_CODES)
                and prepare_decoding(&self.distances, lengths + LENGTH_CODES, ALL_CODES - LENGTH_CODES)
            )
        if not is_sound or reader.at > 8 * reader.size:
            return NEEDS_INPUT if is_sound or left < LONGEST_HEADER + 3 else MALFORMED
        memcpy(
            self.stretch.bytes + self.stretch.stop, reader.data + (reader.at >> 3) - block.size, block.size
        )
        self.stretch.stop += block.size
        self.stretch.add_block()[0], self.in_block, given[0] = block, block.kind != STORED, reader
        return BLOCK_ENDED

    cdef int read_tokens(self, Reader* given) noexcept nogil:
        cdef Reader reader = given[0]
        cdef Block* block = self.stretch.block(self.stretch.block_count() - 1)
        cdef uint8_t* text = self.stretch.bytes
        cdef uint32_t* tokens = self.stretch.tokens + self.stretch.token_count
        cdef int64_t count = 0, at = self.stretch.stop, last = self.stretch.history + 2 * self.size
        cdef int symbol, used, stop = FULL
        cdef uint32_t token
        cdef uint64_t bits
        while at < last:
            bits = peek(&reader)
            symbol = look_up(&self.lengths, bits)
            symbol, used, token = symbol >> 4, symbol & 15, LITERAL
            if symbol > END_OF_BLOCK:
                token = self.read_match(symbol, bits, &used)
            if not token or distance_of(token) > at - self.floor or reader.at + used > 8 * reader.size:
                stop = NEEDS_INPUT if reader.at + LONGEST_TOKEN > 8 * reader.size else MALFORMED
                break
            reader.at += used
            if symbol == END_OF_BLOCK:
                stop, block.has_end, self.in_block = BLOCK_ENDED, True, False
                break
            text[at] = symbol
            if token != LITERAL:
                copy_match(text + at, length_of(token), distance_of(token))
            tokens[count], count, at = token, count + 1, at + length_of(token)
        block.count, block.size = block.count + count, block.size + at - self.stretch.stop
        self.stretch.token_count, self.stretch.stop, given[0] = self.stretch.token_count + count, at, reader
        return stop

    cdef inline uint32_t read_match(self, int symbol, uint64_t bits, int* used) noexcept nogil:
        """0 if it is malformed."""
        cdef int code = symbol - END_OF_BLOCK - 1, extra = max(code // 4 - 1, 0), length = LONGEST_MATCH
        if code > 28:
            return 0
        if code < 28:
            length = 3 + (code - 4 * extra << extra) + (bits >> used[0] & (1 << extra) - 1)
            length, used[0] = ODD_LONGEST if length == LONGEST_MATCH else length, used[0] + extra
        code = look_up(&self.distances, bits >> used[0])
        bits, used[0], code = bits >> used[0] + (code & 15), used[0] + (code & 15), code >> 4
        if code >= 30:
            return 0
        extra = max(code // 2 - 1, 0)
        used[0] += extra
        return length << 16 | 1 + (code - 2 * extra << extra) + (bits & (1 << extra) - 1)


cdef inline void copy_match(uint8_t* out, int length, int distance) noexcept nogil:
    """It may write a few bytes more."""
    cdef int i
    if distance >= 8:
        for i in range(0, length, 8):
            memcpy(out + i, out + i - distance, 8)
    else:
        for i in range(length):
            out[i] = out[i - distance]


cdef void mark_forgetting(Stretch stretch) noexcept nogil:
    """As after a full flush, or at the start of a stream."""
    cdef int64_t number, at, start = stretch.stop, earliest = stretch.stop
    cdef const uint32_t* tokens = stretch.tokens + stretch.token_count
    cdef Block* block
    cdef int i
    for number in reversed(range(stretch.block_count())):
        block = stretch.block(number)
        start, tokens = start - block.size, tokens - block.count
        at = start
        for i in range(block.count):
            earliest, at = min(earliest, at - distance_of(tokens[i])), at + length_of(tokens[i])
            if at > start + WINDOW:
                break
        block.forgets = earliest >= start
