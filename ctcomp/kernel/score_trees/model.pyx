"""The `full` model on quality scores: a score's grade, and then its rank within that."""

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.coder cimport Coder
from ctcomp.kernel.lanes cimport Lanes, times, total
from ctcomp.kernel.letter_coding cimport code_letter, next_start
from ctcomp.kernel.predictor cimport Predictor
from ctcomp.kernel.score_trees.contexts cimport (
    ALL, BASES_AHEAD, FEW, MORE, MOST_ROWS, NODES, ONE_ROW, RANK_ROWS, Read, all_rows, choose_for_rank,
    choose_nodes, choose_rows, follow, level_count, look_ahead, row_count, wide_row, widest_row,
)
from ctcomp.kernel.score_trees.grades cimport Grades, code_grades
from ctcomp.kernel.score_trees.rows cimport Rows, factors, fetch, teach
from ctcomp.kernel.score_trees.tree cimport MOST_LEVELS, Path, Prior, State, learn, meet, start_prior, weigh

import numpy as np

cdef enum:
    FETCH_AHEAD = 4  # scores


def memory(int effort):
    return NODES * (sizeof(Lanes) + sizeof(State)) + all_rows(effort) * (sizeof(Lanes) + sizeof(float))


cdef class TreePredictor(Predictor):
    cdef Grades grades
    cdef Prior* prior
    cdef Lanes* probabilities
    cdef State* states
    cdef Rows rows
    cdef int effort
    cdef Read read
    cdef const uint32_t[::1] starts
    cdef const uint8_t[::1] bases
    cdef Py_ssize_t records_begun
    cdef uint32_t count

    def __init__(self, count, side_info, settings):
        self.count = count
        self.starts = np.ascontiguousarray(side_info.starts, np.uint32)
        self.bases = np.ascontiguousarray(side_info.bases, np.uint8)
        self.prior = <Prior*>self.table(sizeof(Prior))
        start_prior(self.prior, settings.g, settings.alpha)
        self.probabilities = <Lanes*>self.table(NODES * sizeof(Lanes))
        self.states = <State*>self.table(NODES * sizeof(State))
        self.effort = settings.byte_config.score_trees
        cdef size_t rows = all_rows(self.effort)
        self.rows = Rows(<Lanes*>self.table(rows * sizeof(Lanes)), <float*>self.table(rows * sizeof(float)))

    cdef uint32_t record_stop(self, uint32_t t) noexcept nogil:
        return next_start(&self.starts[0], self.starts.shape[0], &self.records_begun, t, self.count)

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        if start == 0:
            code_grades(&self.grades, &self.coder, symbols, self.count)
        # A constant effort unrolls the loops over nodes and rows.
        if self.effort == ONE_ROW:
            code_scores(self, symbols, start, stop, ONE_ROW)
        elif self.effort == FEW:
            code_scores(self, symbols, start, stop, FEW)
        elif self.effort == MORE:
            code_scores(self, symbols, start, stop, MORE)
        else:
            code_scores(self, symbols, start, stop, ALL)


cdef inline int code_outcome(
    TreePredictor model, Coder* coder, int outcome, int outcomes, const uint32_t* nodes, int levels,
    const uint32_t* rows, int count,
) noexcept nogil:
    cdef Path path
    cdef Lanes p
    cdef int level
    for level in range(levels):
        path.probabilities[level] = model.probabilities + nodes[level]
        path.states[level] = model.states + nodes[level]
    meet(&path, model.prior, levels, outcomes)
    weigh(&path, levels, &p)
    if count:
        p *= factors(&model.rows, rows, count)
    p = times(p, <float>1 / total(p))
    outcome = code_letter(coder, outcome, &p, outcomes, 1)
    learn(&path, model.prior, levels, outcome)
    if count:
        teach(&model.rows, rows, count, model.prior.targets[outcome] - p)
    return outcome


cdef inline void code_scores(
    TreePredictor model, uint8_t* symbols, uint32_t start, uint32_t stop, int effort
) noexcept nogil:
    cdef const Grades* grades = &model.grades
    cdef Read read = model.read
    cdef Coder coder = model.coder  # here, the compiler can keep them in registers
    cdef uint32_t nodes[MOST_LEVELS]
    cdef uint32_t rows[MOST_ROWS]
    cdef uint32_t t
    cdef int grade, rank
    cdef uint8_t score
    for t in range(start, stop):
        if t == read.stop:
            read.start, read.stop, read.grades, read.level = t, model.record_stop(t), 0, 0
            read.odd ^= 1
        look_ahead(&read, model.bases[t + BASES_AHEAD] if t + BASES_AHEAD < model.bases.shape[0] else 0)
        score, rank = 0 if coder.decoding else symbols[t], 0
        choose_nodes(&read, effort, nodes)
        choose_rows(&read, t, effort, rows)
        if effort >= FEW:
            fetch(&model.rows, wide_row(&read, FETCH_AHEAD))
        if effort == ALL:
            fetch(&model.rows, widest_row(&read, FETCH_AHEAD))
        grade = code_outcome(
            model, &coder, grades.grade_of[score], grades.count, nodes, level_count(effort), rows,
            row_count(effort),
        )
        if grades.sizes[grade] > 1:
            choose_for_rank(&read, grade, nodes, rows)
            rank = code_outcome(
                model, &coder, grades.rank_of[score], grades.sizes[grade], nodes, 2, rows,
                RANK_ROWS if effort == ALL else 0,
            )
        score = grades.scores[grade][rank]
        if coder.decoding:
            symbols[t] = score
        follow(&read, score - grades.scores[0][0], grade)
    model.read, model.coder = read, coder
