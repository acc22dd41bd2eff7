"""The `full` model on quality scores and on protein: each letter in one step."""

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.bytes.arithmetic cimport LANES
from ctcomp.kernel.coder cimport Coder
from ctcomp.kernel.lanes cimport Lanes, all_lanes, all_words
from ctcomp.kernel.letters.homologs cimport Homologs, follow_homologs, realign, search
from ctcomp.kernel.letters.recurring cimport Recurring, start_recurring, update_recurring
from ctcomp.kernel.letters.residues cimport (
    RESIDUE_PLANES, RESIDUE_ROWS, ROW_BITS, Votes, predict_residue, update_votes,
)
from ctcomp.kernel.letters.scores cimport (
    BASES_AHEAD, CONTEXT_BITS, Read, coarse, follow_read, score_contexts,
)
from ctcomp.kernel.letters.softmax cimport (
    MOST_PLANES, Schedule, Softmax, add_rows, admit, code_byte, update_rows,
)
from ctcomp.kernel.predictor cimport Predictor

import numpy as np

cdef extern from *:
    const float SCORE_RATE "0.002f"
    const float YOUNG_SCORE_RATE "5.0f"
    const float SCORE_YOUTH "50.0f"
    const float RESIDUE_RATE "0.001f"
    const float YOUNG_RESIDUE_RATE "5.0f"
    const float RESIDUE_YOUTH "50.0f"


cdef class LetterPredictor(Predictor):
    """Keeps the alphabet, the rows and the bounds of the present record."""

    cdef Softmax* softmax
    cdef const uint32_t[::1] starts
    cdef Py_ssize_t records_begun
    cdef uint32_t count

    def __init__(self, count, starts, int rows, int planes):
        self.count = count
        self.starts = np.ascontiguousarray(starts, np.uint32)
        self.softmax = <Softmax*>self.table(sizeof(Softmax))
        self.softmax.size = 1
        self.softmax.room = planes * LANES
        self.softmax.visits = <float*>self.table(rows * sizeof(float))
        for plane in range(planes):
            self.softmax.planes[plane] = <Lanes*>self.table(rows * sizeof(Lanes))

    cdef uint32_t record_stop(self, uint32_t t) noexcept nogil:
        while self.records_begun < self.starts.shape[0]:
            if self.starts[self.records_begun] > t:
                return self.starts[self.records_begun]
            self.records_begun += 1
        return self.count


cdef inline uint32_t code_score(Softmax* softmax, Coder* coder, uint32_t byte, int rows, int planes) noexcept nogil:
    add_rows(softmax, rows, planes)
    byte = code_byte(softmax, coder, byte, planes)
    update_rows(softmax, Schedule(SCORE_RATE, YOUNG_SCORE_RATE, SCORE_YOUTH), rows, planes)
    return byte


cdef class QualityPredictor(LetterPredictor):
    cdef Read read
    cdef Recurring* recurring
    cdef const uint8_t[::1] bases
    cdef int contexts

    def __init__(self, count, guide, settings):
        self.contexts = settings.byte_shape.score_contexts
        super().__init__(count, guide.starts, self.contexts << CONTEXT_BITS, MOST_PLANES)
        self.bases = np.ascontiguousarray(guide.bases, np.uint8)
        if settings.byte_shape.recurring:
            self.recurring = <Recurring*>self.table(sizeof(Recurring))
            start_recurring(self.recurring, settings.alpha, settings.beta)

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Softmax* softmax = self.softmax
        cdef Read read = self.read
        cdef uint32_t t, byte
        cdef int rows = self.contexts, planes
        for t in range(start, stop):
            if t == read.stop:
                read.previous_start, read.start, read.stop = read.start, t, self.record_stop(t)
                read.levels = 0
            read.bases <<= 2
            if t + BASES_AHEAD < self.bases.shape[0]:
                read.bases |= self.bases[t + BASES_AHEAD] & 3
            score_contexts(&read, symbols, t, self.recurring.likeliest if self.recurring else 0, softmax.rows, rows)
            byte = 0 if self.coder.decoding else symbols[t]
            # A constant count of planes keeps them in registers.
            planes = (softmax.size + LANES - 1) // LANES
            if planes == 1:
                byte = code_score(softmax, &self.coder, byte, rows, 1)
            elif planes <= 3:
                byte = code_score(softmax, &self.coder, byte, rows, 3)
            elif planes == 4:
                byte = code_score(softmax, &self.coder, byte, rows, 4)
            else:
                byte = code_score(softmax, &self.coder, byte, rows, MOST_PLANES)
            if self.coder.decoding:
                symbols[t] = byte
            follow_read(&read, byte)
            if self.recurring:
                update_recurring(self.recurring, coarse(read.levels >> 8 & 255), coarse(read.levels & 255))
        self.read = read


cdef class ProteinPredictor(LetterPredictor):
    cdef Homologs* homologs
    cdef Votes* votes
    cdef uint32_t start, stop

    def __init__(self, count, guide, int index_bits, int seeds, int ways):
        super().__init__(count, guide.starts, RESIDUE_ROWS << ROW_BITS, RESIDUE_PLANES)
        for residue in b"ACDEFGHIKLMNPQRSTVWY":
            admit(self.softmax, residue)
        self.votes = <Votes*>self.table(sizeof(Votes))
        self.homologs = <Homologs*>self.table(sizeof(Homologs))
        self.homologs.index = <uint32_t*>self.table(sizeof(uint32_t) << index_bits)
        self.homologs.index_bits = index_bits
        self.homologs.seeds = seeds
        self.homologs.ways = ways

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Softmax* softmax = self.softmax
        cdef Homologs* homologs = self.homologs
        cdef Schedule schedule = Schedule(RESIDUE_RATE, YOUNG_RESIDUE_RATE, RESIDUE_YOUTH)
        cdef uint32_t t, byte
        for t in range(start, stop):
            if t == self.stop:
                self.start, self.stop = t, self.record_stop(t)
                homologs.identity = homologs.v = all_lanes(0)
                homologs.distances = all_words(0)
            search(homologs, symbols, t, t - self.start)
            realign(homologs, symbols, t)
            predict_residue(self.votes, softmax, homologs, symbols, t, t - self.start)
            byte = code_byte(softmax, &self.coder, 0 if self.coder.decoding else symbols[t], RESIDUE_PLANES)
            if self.coder.decoding:
                symbols[t] = byte
            update_rows(softmax, schedule, RESIDUE_ROWS, RESIDUE_PLANES)
            update_votes(self.votes, softmax, softmax.letters[byte])
            follow_homologs(homologs, byte)
