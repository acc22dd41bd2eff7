"""Codes each field of a name against the same field of the name before."""

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcmp, memcpy, memmove

from ctcomp.kernel.hashing cimport hashed
from ctcomp.kernel.names.fields cimport (
    LONGEST_TEXT, MOST_DIGITS, MOST_FIELDS, Field, Text, cut_field, ends_name, write_digits,
)
from ctcomp.kernel.names.moves cimport ANEW, BACK, FALL, MOVES, RISE, STAY, Habits, Move, choose_move
from ctcomp.kernel.number_coding cimport (
    SIZES, Estimate, Familiar, Tallies, Tree, Trust, code_bits, code_familiar, code_number, code_size, decide,
    size_of, start_familiar,
)
from ctcomp.kernel.predictor cimport Predictor

cdef enum:
    SETTLED = 64  # names for which a field has stayed the same; one decision then serves all such fields
    KNOWN_TEXTS = 256
    NARROW = 256  # contexts of numbers, and of bytes
    TRUSTS = 8
    MOST_TALLY_BITS = 17
    MOST_DECISIONS = 64  # for a byte

cdef enum Purpose:  # of a number
    TEXT_RANK, TEXT_LENGTH, WIDTH, RISE_SIZE, FALL_SIZE, VALUE, PURPOSES

cdef struct Decisions:
    Estimate differs
    Estimate reshaped  # its text or width differs
    Estimate moves[4]

cdef struct Column:  # the nth field of every name
    Field last
    int64_t before  # its number before the last change
    int unchanged  # for so many names
    Move move, last_change
    Habits habits
    Text known[KNOWN_TEXTS]  # the one that was used last comes first
    int known_count
    Decisions broad
    Decisions narrow[MOVES][MOVES][MOVES]
    Tree numbers[PURPOSES]

cdef struct Model:
    Column columns[MOST_FIELDS]
    Estimate unsettled[3]
    Tree numbers[NARROW]
    Estimate after_byte[256][256]
    Estimate at_place[NARROW][256]
    Familiar familiar
    Trust trusts[TRUSTS][SIZES]

MODEL_SIZE = sizeof(Model) + (sizeof(Tallies) << MOST_TALLY_BITS)


cdef inline bint same_text(const uint8_t* names, Text one, Text other) noexcept nogil:
    return one.length == other.length and memcmp(names + one.start, names + other.start, one.length) == 0


cdef inline bint same_shape(const uint8_t* names, const Field* one, const Field* other) noexcept nogil:
    return one.width == other.width and same_text(names, one.text, other.text)


cdef class FieldPredictor(Predictor):
    cdef Model* model
    cdef uint8_t* names
    cdef uint32_t count
    cdef uint32_t done  # a batch ends with a whole name, so this may be past its end
    cdef Field fields[MOST_FIELDS]  # the encoder's: those of the name at hand
    cdef bint differs[MOST_FIELDS]
    cdef bint unsettled
    cdef Move move  # of the field before, in this name
    cdef int size  # of the last number in this name

    def __init__(self, count):
        cdef int bits = min(max(count.bit_length() - 2, 4), MOST_TALLY_BITS)
        self.model, self.count = <Model*>self.table(sizeof(Model)), count
        self.steps_per_symbol = MOST_DECISIONS
        start_familiar(&self.model.familiar, <Tallies*>self.table(sizeof(Tallies) << bits), bits)

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        self.names = symbols
        while self.done < stop and not self.coder.damaged:
            self.code_name()

    cdef inline bint cut_name(self) noexcept nogil:
        """Returns whether a settled field differs."""
        cdef uint32_t at = self.done
        cdef bint unsettled = False
        cdef Column* column
        cdef Field* field
        cdef int n
        for n in range(MOST_FIELDS):
            column, field = &self.model.columns[n], &self.fields[n]
            at = cut_field(self.names, at, self.count, column.last.width, field)
            self.differs[n] = field.value != column.last.value
            self.differs[n] |= not same_shape(self.names, field, &column.last)
            unsettled |= self.differs[n] and column.unchanged == SETTLED
            if at == self.count or ends_name(self.names, field.text):
                break
        return unsettled

    cdef inline void code_name(self) noexcept nogil:
        cdef Estimate* unsettled = self.model.unsettled
        cdef bint differs = not self.coder.decoding and self.cut_name()
        cdef Column* column
        cdef int n
        self.unsettled = decide(&self.coder, differs, unsettled, unsettled + 1 + self.unsettled)
        self.move, self.size = STAY, 0
        for n in range(MOST_FIELDS):
            column = &self.model.columns[n]
            if self.unsettled or column.unchanged < SETTLED:
                self.code_field(n)
            self.pass_field(&column.last)
            if self.done == self.count or self.coder.damaged or ends_name(self.names, column.last.text):
                break

    cdef inline void pass_field(self, const Field* field) noexcept nogil:
        cdef uint8_t digits[2 * MOST_DIGITS]
        cdef uint8_t* end = digits + sizeof(digits)
        cdef uint32_t length = field.text.length, count = write_digits(field.value, field.width, end)
        self.coder.damaged |= not 0 < length + count <= self.count - self.done
        if self.coder.damaged:
            return
        if self.coder.decoding:
            memmove(self.names + self.done, self.names + field.text.start, length)
            memcpy(self.names + self.done + length, end - count, count)
        self.done += length + count

    cdef inline void code_field(self, int n) noexcept nogil:
        cdef Column* column = &self.model.columns[n]
        cdef const Field* field = &self.fields[n]
        cdef Decisions* narrow = &column.narrow[<int>column.move][<int>column.last_change][<int>self.move]
        cdef bint reshaped
        if not decide(&self.coder, self.differs[n], &column.broad.differs, &narrow.differs):
            column.unchanged += column.unchanged < SETTLED
            # A field that is always the same must not hide what the one before it did.
            self.move, column.move = STAY if column.unchanged < SETTLED else self.move, STAY
            return
        reshaped = not (self.coder.decoding or same_shape(self.names, field, &column.last))
        if decide(&self.coder, reshaped, &column.broad.reshaped, &narrow.reshaped):
            column.last.text = self.code_text(n, field.text)
            column.last.width = min(self.code_for(n, WIDTH, column.last.width, field.width), MOST_DIGITS)
        column.move = self.code_value(n, narrow) if column.last.width else ANEW
        column.last.value *= column.last.width > 0
        column.unchanged, column.last_change, self.move = 0, column.move, column.move

    cdef inline Tree* narrow_tree(self, int n, Purpose purpose, int context) noexcept nogil:
        return &self.model.numbers[hashed(n * PURPOSES + purpose, context) % NARROW]

    cdef inline int64_t code_for(self, int n, Purpose purpose, int context, int64_t number) noexcept nogil:
        cdef Tree* broad = &self.model.columns[n].numbers[<int>purpose]
        return code_number(&self.coder, number, broad, self.narrow_tree(n, purpose, context))

    cdef inline Move code_value(self, int n, Decisions* narrow) noexcept nogil:
        cdef Column* column = &self.model.columns[n]
        cdef int64_t step, value = self.fields[n].value, last = column.last.value
        cdef Move move = STAY
        if not self.coder.decoding:
            move = choose_move(&column.habits, value, last, column.before)
        # A number stays only where the text before it differs, and is then written anew.
        move = <Move>code_bits(&self.coder, min(move, ANEW), 2, column.broad.moves, narrow.moves)
        if move == BACK:
            value = column.before
        elif move == ANEW:
            value = self.code_anew(n, value)
        else:
            step = 0 if self.coder.decoding else max(value - last, last - value) - 1
            step = self.code_for(n, RISE_SIZE if move == RISE else FALL_SIZE, self.size, step)
            value, self.size = last - step - 1 if move == FALL else last + step + 1, size_of(step) + 1
        self.coder.damaged |= value < 0 or value >> SIZES != 0
        column.before, column.last.value = last, 0 if self.coder.damaged else value
        return move

    cdef inline int64_t code_anew(self, int n, int64_t value) noexcept nogil:
        cdef Model* model = self.model
        cdef Tree* broad = &model.columns[n].numbers[<int>VALUE]
        cdef int size = code_size(&self.coder, size_of(value), broad, self.narrow_tree(n, VALUE, self.move))
        return code_familiar(&self.coder, value, size, &model.familiar, n, model.trusts[n % TRUSTS])

    cdef inline Text code_text(self, int n, Text text) noexcept nogil:
        """By its rank among those that the field has had, from 1; or 0, and its bytes."""
        cdef Column* column = &self.model.columns[n]
        cdef int64_t rank = 0
        if not self.coder.decoding:
            while rank < column.known_count and not same_text(self.names, text, column.known[rank]):
                rank += 1
        rank = self.code_for(n, TEXT_RANK, 0, rank + 1 if rank < column.known_count else 0) - 1
        if 0 <= rank < column.known_count:
            text = column.known[rank]
        else:
            text = self.code_bytes(n, text.length)
            column.known_count += column.known_count < KNOWN_TEXTS
            rank = column.known_count - 1
        memmove(column.known + 1, column.known, rank * sizeof(Text))
        column.known[0] = text
        return text

    cdef inline Text code_bytes(self, int n, int64_t length) noexcept nogil:
        cdef uint8_t* written = self.names + self.done
        cdef Estimate* at_place
        cdef int place, byte = 0
        length = self.code_for(n, TEXT_LENGTH, self.model.columns[n].last.text.length, length)
        self.coder.damaged |= length > min(<uint32_t>LONGEST_TEXT, self.count - self.done)
        for place in range(0 if self.coder.damaged else length):
            at_place = self.model.at_place[(hashed(n, length) + place) % NARROW]
            byte = code_bits(&self.coder, written[place], 8, self.model.after_byte[byte], at_place)
            if self.coder.decoding:
                written[place] = byte
        return Text(self.done, 0 if self.coder.damaged else length)
