"""What every model has in common: memory for its tables, and a walk over one stream in batches."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free

from ctcomp.kernel.coder cimport ALL_SLOTS, FIRST_SLOT, close_step, find_slot, next_word

import numpy as np

cdef extern from "machine.h" nogil:
    uint64_t IEEE_FLOAT_STATE
    uint64_t swap_float_state(uint64_t state)
    void prefer_huge_pages(void* start, size_t size)

cdef enum:
    BATCH = 1 << 16
    MOST_STEPS_PER_SYMBOL = 16
    CACHE_LINE = 64
    HUGE_PAGE = 2 << 20


cdef class Predictor:
    """Codes one stream, in one direction. A model overrides `run`, which serves both."""

    def __cinit__(self):
        self.tables = []
        self.batch = BATCH  # a slow model lowers it, since work can be stopped only between batches
        self.steps_per_symbol = MOST_STEPS_PER_SYMBOL  # one with more decisions than that raises it
        self.coder.low = FIRST_SLOT
        self.coder.width = ALL_SLOTS

    def __dealloc__(self):
        for address in self.tables or ():
            free(<void*><size_t>address)

    cdef void* table(self, size_t size) except NULL:
        """Zeroed memory, aligned for vectors, that lasts as long as the predictor."""
        cdef size_t alignment = HUGE_PAGE if size >= HUGE_PAGE // 2 else CACHE_LINE
        cdef size_t room = size + (-size & (alignment - 1))
        cdef size_t address = <size_t>calloc(room + alignment, 1)
        if not address:
            raise MemoryError
        self.tables.append(address)
        address += -address & (alignment - 1)
        if alignment == HUGE_PAGE:
            prefer_huge_pages(<void*>address, room)
        return <void*>address

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        """Predict, code and learn symbols[start:stop], storing them only if the coder is decoding."""

    cdef void run_batch(self, uint8_t* symbols, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t stop = min(count, self.position + self.batch)
        # Another library in the process may have switched on flush-to-zero.
        cdef uint64_t float_state = swap_float_state(IEEE_FLOAT_STATE)
        self.run(symbols, self.position, stop)
        swap_float_state(float_state)
        self.position = stop

    def encode_batch(self, const uint8_t[::1] symbols):
        """Go through the stream's next batch, and return its steps as rows of (low, width)."""
        steps = np.empty((min(self.batch, len(symbols)) * self.steps_per_symbol + 1, 2), np.uint32)
        cdef uint32_t[:, ::1] rows = steps
        self.coder.steps = &rows[0, 0]
        with nogil:
            self.run_batch(<uint8_t*>&symbols[0], symbols.shape[0])
        if self.position == symbols.shape[0] and self.coder.width < ALL_SLOTS:
            close_step(&self.coder)
        return steps[:(self.coder.steps - &rows[0, 0]) // 2]

    def start_decoding(self, const uint32_t[::1] words):
        self.words = words
        self.coder.decoding = True
        self.coder.words = &words[0]
        self.coder.word_count = words.shape[0]
        self.coder.offset = next_word(&self.coder) << 32
        self.coder.offset |= next_word(&self.coder)
        find_slot(&self.coder, <uint64_t>-1)

    def decode_batch(self, uint8_t[::1] symbols):
        """Fill in the stream's next batch. False means that no encoder wrote these words."""
        with nogil:
            self.run_batch(&symbols[0], symbols.shape[0])
        return not (self.coder.damaged or self.coder.stray and self.coder.width < ALL_SLOTS)
