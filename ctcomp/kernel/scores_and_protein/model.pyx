"""The `full` model on quality scores and on protein: each letter in one step."""

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.arithmetic cimport LANES
from ctcomp.kernel.lanes cimport Lanes, all_lanes
from ctcomp.kernel.letter_coding cimport MOST_PLANES, next_start
from ctcomp.kernel.predictor cimport Predictor
from ctcomp.kernel.score_scales cimport level_of
from ctcomp.kernel.scores_and_protein.alphabet cimport code_alphabet
from ctcomp.kernel.scores_and_protein.homologs cimport (
    Homologs, drop_homologs, expect, follow_homologs, realign, search,
)
from ctcomp.kernel.scores_and_protein.recurring cimport (
    Recurring, predict_recurring, start_recurring, update_recurring,
)
from ctcomp.kernel.scores_and_protein.residues cimport (
    RESIDUE_PLANES, RESIDUE_ROWS, RESIDUE_ROW_BITS, Residues, predict_residue, update_residues,
)
from ctcomp.kernel.scores_and_protein.scores cimport (
    BASES_AHEAD, LAST_CONTEXT, LAST_ROW_BITS, ROW_BITS, Read, choose_rows, coarse, follow_read, update_scores,
)
from ctcomp.kernel.scores_and_protein.softmax cimport Softmax, add_rows, code_byte

import numpy as np


cdef class LetterPredictor(Predictor):
    """Keeps the rows, and finds the bounds of records."""

    cdef Softmax softmax
    cdef const uint32_t[::1] starts
    cdef Py_ssize_t records_begun
    cdef uint32_t count

    def __init__(self, count, starts, size_t rows, int planes):
        self.count = count
        self.starts = np.ascontiguousarray(starts, np.uint32)
        self.softmax.visits = <float*>self.table(rows * sizeof(float))
        self.softmax.weights = <Lanes*>self.table(rows * planes * sizeof(Lanes))

    cdef uint32_t record_stop(self, uint32_t t) noexcept nogil:
        return next_start(&self.starts[0], self.starts.shape[0], &self.records_begun, t, self.count)


cdef class QualityPredictor(LetterPredictor):
    cdef Read read
    cdef Recurring* recurring
    cdef const uint8_t[::1] bases
    cdef int contexts

    def __init__(self, count, side_info, settings):
        cdef size_t rows = LAST_CONTEXT << ROW_BITS
        self.contexts = settings.byte_config.score_contexts
        if self.contexts > LAST_CONTEXT:
            rows += 1 << LAST_ROW_BITS
        super().__init__(count, side_info.starts, rows, MOST_PLANES)
        self.bases = np.ascontiguousarray(side_info.bases, np.uint8)
        if settings.byte_config.recurring:
            self.recurring = <Recurring*>self.table(sizeof(Recurring))
            start_recurring(self.recurring, settings.alpha, settings.beta)

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef const uint8_t* bytes = self.softmax.alphabet.bytes
        cdef int letter
        if start == 0:
            code_alphabet(&self.softmax.alphabet, &self.coder, symbols, self.count, MOST_PLANES * LANES)
            for letter in range(MOST_PLANES * LANES if self.recurring else 0):
                (<uint32_t*>self.recurring.outcomes)[letter] = coarse(level_of(bytes[letter]))
        # A constant count of planes keeps them in registers.
        if self.softmax.alphabet.size <= LANES:
            code_scores(self, symbols, start, stop, 1)
        elif self.softmax.alphabet.size <= 3 * LANES:
            code_scores(self, symbols, start, stop, 3)
        elif self.softmax.alphabet.size <= 4 * LANES:
            code_scores(self, symbols, start, stop, 4)
        else:
            code_scores(self, symbols, start, stop, MOST_PLANES)


cdef inline void code_scores(
    QualityPredictor model, uint8_t* symbols, uint32_t start, uint32_t stop, int planes
) noexcept nogil:
    cdef Softmax* softmax = &model.softmax
    cdef Read read = model.read
    cdef Lanes[MOST_PLANES] logs, errors
    cdef uint32_t t, byte, leaf
    cdef int plane
    for t in range(start, stop):
        if t == read.stop:
            read.start, read.stop, read.levels = t, model.record_stop(t), 0
        read.bases <<= 2
        if t + BASES_AHEAD < model.bases.shape[0]:
            read.bases |= model.bases[t + BASES_AHEAD] & 3
        for plane in range(planes):
            logs[plane] = all_lanes(0)
        leaf = coarse(read.levels & 255)
        if model.recurring:
            predict_recurring(model.recurring, leaf, logs, planes)
        choose_rows(softmax, &read, t, model.contexts, planes)
        add_rows(softmax, logs, model.contexts, planes)

        byte = 0 if model.coder.decoding else symbols[t]
        byte = code_byte(&softmax.alphabet, &model.coder, byte, logs, errors, planes)
        if model.coder.decoding:
            symbols[t] = byte

        follow_read(&read, byte)
        update_scores(softmax, errors, model.contexts, planes)
        if model.recurring:
            update_recurring(model.recurring, leaf, coarse(read.levels & 255), errors, planes)
    model.read = read


cdef class ProteinPredictor(LetterPredictor):
    cdef Homologs* homologs
    cdef Residues* residues
    cdef uint32_t start, stop  # of the present record

    def __init__(self, count, side_info, plan):
        super().__init__(count, side_info.starts, RESIDUE_ROWS << RESIDUE_ROW_BITS, RESIDUE_PLANES)
        self.residues = <Residues*>self.table(sizeof(Residues))
        self.homologs = <Homologs*>self.table(sizeof(Homologs))
        self.homologs.index = <uint32_t*>self.table(sizeof(uint32_t) << plan.index_bits)
        self.homologs.index_bits = plan.index_bits
        self.homologs.seeds = plan.seeds
        self.homologs.ways = plan.ways

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Softmax* softmax = &self.softmax
        cdef Homologs* homologs = self.homologs
        cdef Lanes[RESIDUE_PLANES] logs, errors
        cdef uint32_t t, byte
        if start == 0:
            code_alphabet(&softmax.alphabet, &self.coder, symbols, self.count, RESIDUE_PLANES * LANES)
        for t in range(start, stop):
            if t == self.stop:
                self.start, self.stop = t, self.record_stop(t)
                drop_homologs(homologs)
            search(homologs, symbols, t, t - self.start)
            realign(homologs, symbols, t)
            expect(homologs, symbols, t)
            predict_residue(self.residues, softmax, homologs, t - self.start, logs)
            add_rows(softmax, logs, RESIDUE_ROWS, RESIDUE_PLANES)

            byte = 0 if self.coder.decoding else symbols[t]
            byte = code_byte(&softmax.alphabet, &self.coder, byte, logs, errors, RESIDUE_PLANES)
            if self.coder.decoding:
                symbols[t] = byte

            update_residues(self.residues, softmax, softmax.alphabet.letters[byte], errors)
            follow_homologs(homologs, byte)
