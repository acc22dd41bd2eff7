"""Codes a stretch's blocks and tokens, given its text: whether each is as guessed, and if not, what it is."""

from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t
from libc.string cimport memcmp, memset

from ctcomp.kernel.coder cimport ALL_SLOTS, close_step
from ctcomp.kernel.deflate.chains cimport LONG, Chain, link_all, match_length, step_back
from ctcomp.kernel.deflate.guessing cimport (
    Guesser, Habits, after_flush, guess, learn_token, pass_over, start_block, start_guesser,
)
from ctcomp.kernel.deflate.tables cimport BY_HEAP, GIVEN, make_table
from ctcomp.kernel.deflate.tokens cimport (
    ALL_CODES, DYNAMIC, END_OF_BLOCK, HEADER_SIZE, LITERAL, LONGEST_HEADER, LONGEST_MATCH, MOST_BLOCKS,
    ODD_LONGEST, SHORTEST_MATCH, STORED, WINDOW, Block, Stretch, distance_code, distance_of, length_code,
    length_of,
)
from ctcomp.kernel.long_copies.buffer cimport Buffer
from ctcomp.kernel.number_coding cimport Estimate, Tree, code_even, code_number, code_third, decide
from ctcomp.kernel.predictor cimport Predictor

import numpy as np

from ctcomp.errors import DamagedError

cdef enum:
    GRADES = 20  # of lengths
    PASTS = 4
    FARTHEST_SEARCH = 2048  # steps along a chain
    SMALLEST_FULL_BLOCK = 127  # tokens; a writer's buffer holds a multiple of one more, or one less than that
    LONGEST_STORED = 0xFFFF
    TOKENS_PER_SLIP = 1 << 14
    ROOM = 1 << 13  # bytes of steps, for all that is coded between two tokens

cdef enum:  # how a distance is given: by its rank among the matches of just that length, or of more; or whole
    AMONG_EQUAL, AMONG_LONGER, WHOLE

cdef enum:
    IS_END, IS_FINAL, HAS_START, HAS_END, FORGETS, IS_FULL, IS_AS_BEFORE, HAS_PADDING, FLAGS

cdef enum:
    TOKEN_COUNT, SIZE, PADDING, HEADER_BITS, DISTANCE, NUMBERS

cdef struct Model:  # each first one is the broad context
    Estimate flags[FLAGS][9][2]
    Estimate kinds[4][2]
    Estimate ways[2][2]
    Tree numbers[NUMBERS]
    Estimate missed[GRADES][1 + PASTS]
    Estimate is_literal[GRADES][1 + PASTS]
    Tree lengths[1 + GRADES]
    Estimate forms[1 + GRADES][2]
    Tree ranks[2][1 + GRADES]
    int64_t last_sizes[2][2]  # of tokens and of text, for a stream's first block and for the others


cdef int require(bint condition) except -1 nogil:
    if not condition:
        with gil:
            raise DamagedError("a recipe does not fit its content")
    return 0


cdef inline int grade_of(int length) noexcept nogil:
    return length if length < 16 else min(15 + length // 16, GRADES - 1)


cdef class Corrections(Predictor):
    """For one stretch and one writer, in one direction."""

    cdef Stretch stretch
    cdef Guesser* guesser
    cdef Model* model
    cdef Buffer steps
    cdef uint32_t* tokens
    cdef int64_t at, slips_left
    cdef int past

    def __init__(self, Stretch stretch, habits):
        self.stretch, self.steps, self.tokens, self.at = stretch, Buffer(), stretch.tokens, stretch.history
        self.guesser, self.model = <Guesser*>self.table(sizeof(Guesser)), <Model*>self.table(sizeof(Model))
        cdef Habits own = habits._asdict()
        start_guesser(self.guesser, own, stretch.bytes, stretch.stop)

    def encode(self, slips=None):
        """The share of the content that it came to before more guesses had failed; and the steps."""
        self.slips_left = INT64_MAX // 2 if slips is None else slips
        self.coder.steps = <uint32_t*>self.steps.extend(ROOM)
        with nogil:
            self.code_blocks()
        if self.slips_left < 0:
            return (self.at - self.stretch.history) / <double>(self.stretch.stop - self.stretch.history), None
        if self.coder.width < ALL_SLOTS:
            close_step(&self.coder)
        self.steps.size = <uint8_t*>self.coder.steps - self.steps.data
        return 1, self.steps.array(np.uint32).reshape(-1, 2)

    def decode(self, words):
        """Gives the stretch its blocks and tokens."""
        self.slips_left = INT64_MAX // 2
        self.start_decoding(words)
        with nogil:
            self.code_blocks()
            require(not self.coder.damaged and self.at == self.stretch.stop)

    cdef inline int make_room(self) except -1 nogil:
        cdef int64_t used
        if not self.coder.decoding:
            used = <uint8_t*>self.coder.steps - self.steps.data
            if used + ROOM > self.steps.size:
                self.steps.extend(ROOM)
                self.coder.steps = <uint32_t*>(self.steps.data + used)
        return 0

    cdef inline bint flag(self, int which, bint value, int context) noexcept nogil:
        return decide(&self.coder, value, self.model.flags[which][0], self.model.flags[which][1 + context])

    cdef inline int64_t number(self, int which, int64_t value, int64_t most) except -1 nogil:
        value = code_number(&self.coder, value, &self.model.numbers[which], &self.model.numbers[which])
        require(value <= most)
        return value

    cdef int code_blocks(self) except -1 nogil:
        cdef Block* block
        cdef int64_t number
        cdef int before = 0  # the last block's kind · 2, plus 1 unless it was final
        pass_over(self.guesser, 0, self.at)
        for number in range(MOST_BLOCKS + 1):
            self.make_room()
            if self.slips_left < 0 or self.flag(IS_END, number == self.stretch.block_count(), 0):
                return 0
            block = self.stretch.add_block() if self.coder.decoding else self.stretch.block(number)
            self.code_block(block, before)
            before = 2 * block.kind + (not block.is_final)
        return require(False)

    cdef int code_block(self, Block* given, int before) except -1 nogil:
        cdef Block block = given[0]  # other threads may be reading the stretch that is being encoded
        cdef int64_t start = self.at, left = self.stretch.stop - start
        block.kind = code_third(
            &self.coder, block.kind, self.model.kinds[0], self.model.kinds[1 + before // 2]
        )
        block.is_final = self.flag(IS_FINAL, block.is_final, before)
        block.has_start = self.flag(HAS_START, block.has_start, 0)
        block.has_end = self.flag(HAS_END, block.has_end, 0)
        block.forgets = self.flag(FORGETS, block.forgets, before)
        if self.flag(HAS_PADDING, block.padding > 0, 0):
            block.padding = self.number(PADDING, block.padding, 0x7F)
        cdef bint is_full = block.count >= SMALLEST_FULL_BLOCK and block.count + 1 & SMALLEST_FULL_BLOCK <= 1
        is_full = self.flag(IS_FULL, is_full, 2 * block.kind + block.is_final)
        cdef int64_t size = self.code_size(block.count if is_full else block.size, is_full, before)
        require(size <= left and (block.kind != STORED or size <= LONGEST_STORED))
        start_block(self.guesser, start, start + (left if is_full else size), block.forgets)
        if block.kind == STORED:
            self.at += size
            pass_over(self.guesser, start, self.at)
        else:
            block.count = self.code_tokens(size if is_full else INT64_MAX)
        block.size = self.at - start
        if not is_full:
            self.slips_left += self.slips_left >= 0
            after_flush(self.guesser, self.at)
        if block.kind == DYNAMIC and self.slips_left >= 0:
            self.code_table(&block)
        if self.coder.decoding:
            given[0] = block
        return 0

    cdef int64_t code_size(self, int64_t size, bint is_full, int before) except -1 nogil:
        cdef int64_t* last = &self.model.last_sizes[is_full][before & 1]
        if not self.flag(IS_AS_BEFORE, size == last[0], 2 * is_full + (before & 1)):
            last[0] = self.number(TOKEN_COUNT if is_full else SIZE, size, self.stretch.stop)
        return last[0]

    cdef int64_t code_tokens(self, int64_t most) except -1 nogil:
        cdef Guesser* guesser = self.guesser
        cdef int64_t at = self.at, count = 0
        cdef uint32_t token, guessed
        cdef Estimate* missed
        while count < most and at < guesser.stop and self.slips_left >= 0:
            self.make_room()
            guessed = guess(guesser, at)
            token = guessed if self.coder.decoding else self.tokens[count]
            missed = self.model.missed[grade_of(length_of(guessed))]
            if decide(&self.coder, token != guessed, missed, missed + 1 + self.past):
                token, guesser.held_at = self.code_token(token, guessed, at), -1
                self.slips_left -= 1
            self.past = (2 * self.past + (token != guessed)) % PASTS
            if self.coder.decoding:
                self.tokens[count] = token
            learn_token(guesser, at, token)
            at, count = at + length_of(token), count + 1
        self.at, self.tokens = at, self.tokens + count
        self.slips_left += count // TOKENS_PER_SLIP * (self.slips_left >= 0)
        return count

    cdef uint32_t code_token(self, uint32_t token, uint32_t guessed, int64_t at) except 0 nogil:
        cdef int grade = grade_of(length_of(guessed))
        cdef Estimate* is_literal = self.model.is_literal[grade]
        if (
            guessed != LITERAL
            and decide(&self.coder, token == LITERAL, is_literal, is_literal + 1 + self.past)
        ):
            return LITERAL
        cdef int64_t length = SHORTEST_MATCH + code_number(
            &self.coder, max(<int>(token >> 16) - SHORTEST_MATCH, 0), self.model.lengths,
            self.model.lengths + 1 + grade,
        )
        require(length <= ODD_LONGEST and at + length_of(length << 16) <= self.guesser.stop)
        return length << 16 | self.code_distance(distance_of(token), length_of(length << 16), guessed, at)

    cdef int code_distance(self, int distance, int length, uint32_t guessed, int64_t at) except -1 nogil:
        cdef int grade = 1 + grade_of(length), form = WHOLE
        cdef int64_t rank = 0
        if not self.coder.decoding:
            form = AMONG_LONGER if self.is_longer(at - distance, at, length) else AMONG_EQUAL
            if self.search(at, length, form, guessed, &rank, distance) != distance:
                form = WHOLE
        form = code_third(&self.coder, form, self.model.forms[0], self.model.forms[grade])
        if form == WHOLE:
            return self.number(DISTANCE, max(distance - 1, 0), min(at, <int64_t>WINDOW) - 1) + 1
        rank = code_number(&self.coder, rank, self.model.ranks[form], self.model.ranks[form] + grade)
        if self.coder.decoding:
            distance = self.search(at, length, form, guessed, &rank, 0)
            require(distance > 0)
        return distance

    cdef inline bint is_longer(self, int64_t source, int64_t at, int length) noexcept nogil:
        cdef const uint8_t* text = self.stretch.bytes
        return (
            length < LONGEST_MATCH and at + length < self.guesser.stop
            and text[source + length] == text[at + length]
        )

    cdef int search(
        self, int64_t at, int length, int form, uint32_t guessed, int64_t* rank, int distance
    ) noexcept nogil:
        """Counts matches of that form up to the distance; or without one, to the rank. 0 if it fails."""
        cdef const uint8_t* text = self.stretch.bytes
        cdef Chain* chain = &self.guesser.long if length >= LONG else &self.guesser.three
        cdef int64_t source = at, passed = 0
        cdef int _step
        link_all(chain, text, at, self.stretch.stop)
        for _step in range(FARTHEST_SEARCH):
            source = step_back(chain, source)
            if source < max(at - WINDOW, 0):
                break
            if (
                self.is_longer(source, at, length) == form and length << 16 | at - source != guessed
                and match_length(text + source, text + at, length) == length
            ):
                if (at - source == distance) if distance else (passed == rank[0]):
                    rank[0] = passed
                    return at - source
                passed += 1
        return 0

    cdef int code_table(self, Block* block) except -1 nogil:
        cdef uint32_t counts[ALL_CODES]
        cdef uint8_t made[HEADER_SIZE]
        cdef int at, shift, way = BY_HEAP
        count_codes(counts, self.tokens - block.count, block.count, self.stretch.bytes + self.at - block.size)
        while not self.coder.decoding and way < GIVEN:
            if (
                make_table(counts, way, made) == block.header_bits
                and not memcmp(made, block.header, HEADER_SIZE)
            ):
                break
            way += 1
        self.make_room()
        way = code_third(&self.coder, way, self.model.ways[0], self.model.ways[1])
        if way == GIVEN:
            block.header_bits = self.number(HEADER_BITS, block.header_bits, LONGEST_HEADER)
            for at in range(2 * ((block.header_bits + 7) // 8)):
                shift = at % 2 * 4
                block.header[at // 2] |= code_even(&self.coder, block.header[at // 2] >> shift, 4) << shift
        elif self.coder.decoding:
            block.header_bits = make_table(counts, way, block.header)
        return 0


cdef void count_codes(
    uint32_t* counts, const uint32_t* tokens, int count, const uint8_t* text
) noexcept nogil:
    cdef int i
    memset(counts, 0, ALL_CODES * sizeof(uint32_t))
    counts[<int>END_OF_BLOCK] = 1
    for i in range(count):
        if tokens[i] == LITERAL:
            counts[text[0]] += 1
        else:
            counts[length_code(tokens[i]).symbol] += 1
            counts[distance_code(tokens[i]).symbol] += 1
        text += length_of(tokens[i])
