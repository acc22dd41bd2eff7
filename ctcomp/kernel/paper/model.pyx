"""The `exact` and `pruned` models: their tables, and the walk that codes or traces a stream."""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy, memset

from ctcomp.kernel.coder cimport code_symbol
from ctcomp.kernel.paper.change_points cimport (
    ChangePoints,
    Hypotheses,
    heaviest,
    open_interval,
    update_change_points,
)
from ctcomp.kernel.paper.context cimport (
    LARGEST_ALPHABET,
    LONGEST_PATH,
    Context,
    Edge,
    Table,
    find_path,
    remember,
)
from ctcomp.kernel.paper.doubles cimport LANES, Counts, Doubles, groups_for
from ctcomp.kernel.paper.exact cimport ExactTrees, History, Visits, learn_exact, predict_exact
from ctcomp.kernel.paper.node cimport Node
from ctcomp.kernel.paper.pruned cimport PrunedTrees, learn_pruned, predict_pruned
from ctcomp.kernel.paper.thinning cimport NOBODY, Neighbours, Thinning, enlist, free_slot
from ctcomp.kernel.predictor cimport Predictor

import numpy as np

cdef enum:
    BATCH_WORK = 1 << 22  # states and counts gone through; under half a second even if all are new memory


def most_nodes(count, size, depth):
    """The nodes that `count` symbols can visit."""
    return sum([min(size**level, count) for level in range(depth + 1)])


def edge_bits(nodes):
    return (2 * nodes + 1).bit_length()


def shared_tables(nodes, slots):
    return {
        "edges": int(sizeof(Edge)) << edge_bits(nodes),
        "hypotheses": groups_for(slots) * sizeof(Hypotheses),
        "masses": groups_for(slots) * sizeof(Doubles),
        "fits": groups_for(slots) * sizeof(Doubles),
    }


def exact_tables(count, size, depth):
    """The bytes in each table of an ExactPredictor."""
    nodes = most_nodes(count, size, depth)
    return shared_tables(nodes, count) | {
        "histories": nodes * sizeof(History),
        "visits": (count * (depth + 1) + nodes * (LANES - 1)) // LANES * sizeof(Visits),
        "scratch": groups_for(count) * sizeof(Doubles),
    }


def pruned_tables(count, size, depth, hypotheses):
    """The bytes in each table of a PrunedPredictor."""
    nodes, groups = most_nodes(count, size, depth), int(groups_for(hypotheses))
    return shared_tables(nodes, hypotheses) | {
        "states": nodes * groups * sizeof(Node),
        "counts": nodes * groups * size * sizeof(Counts),
        "visited": nodes * sizeof(double),
        "sums": size * sizeof(Doubles),
        "shares": groups * sizeof(Doubles),
        "kept": groups * sizeof(Counts),
        "neighbours": hypotheses * sizeof(Neighbours),
        "gaps": groups * sizeof(Doubles),
        "crowding": groups * sizeof(Doubles),
    }


cdef class IntervalPredictor(Predictor):
    """The paper's recursion. A subclass says which τ it keeps, and how their trees are stored."""

    cdef Context context
    cdef ChangePoints points
    cdef Py_ssize_t count
    cdef double p[LARGEST_ALPHABET + 1]

    cdef prepare(self, count, size, depth, alpha, g, beta, dict sizes, work):
        """g has a value and β a row for each node, or else one for all. `work` is that of one symbol."""
        if not (1 <= size <= LARGEST_ALPHABET and 0 <= depth < LONGEST_PATH):
            raise ValueError("the tree is too wide or too deep for the kernel")
        self.count = count
        self.batch = max(1, min(self.batch, BATCH_WORK // work))
        self.context.size = size
        self.context.depth = depth
        self.context.g = self.copy_table(np.reshape(g, (-1, 1)))
        self.context.beta = self.copy_table(beta)
        # cumsum adds in order, whereas sum's order depends on NumPy's build.
        self.context.beta_total = self.copy_table(np.cumsum(beta, axis=1)[:, -1:].copy())
        self.context.edges = <Edge*>self.table(sizes["edges"])
        self.context.edge_bits = edge_bits(most_nodes(count, size, depth))
        self.points.alpha = abs(alpha)  # the vectors take the sign of −0 at its word
        self.points.groups = <Hypotheses*>self.table(sizes["hypotheses"])
        self.points.masses = <Doubles*>self.table(sizes["masses"])
        self.points.fits = <Doubles*>self.table(sizes["fits"])

    cdef Table copy_table(self, const double[:, ::1] rows):
        cdef void* values = self.table(rows.nbytes)
        memcpy(values, &rows[0, 0], rows.nbytes)
        return Table(<double*>values, rows.shape[1] if rows.shape[0] > 1 else 0)

    cdef void predict(self, Py_ssize_t t) noexcept nogil:
        """Open an interval at t, and fill in p."""

    cdef void learn(self, int x) noexcept nogil:
        """Update the trees, and leave q̃_root(x | τ) in the change points' fits."""

    cdef inline double update(self, int x) noexcept nogil:
        self.learn(x)
        remember(&self.context, x)
        return update_change_points(&self.points)

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t t
        cdef int x
        self.coder.damaged |= stop > self.count
        for t in range(start, min(stop, self.count)):
            self.predict(t)
            x = code_symbol(&self.coder, symbols[t], self.p, self.context.size)
            if self.coder.decoding:
                symbols[t] = x
            self.update(x)

    def trace_batch(self, const uint8_t[::1] symbols):
        """Go through the next batch without coding it. Return three values for each symbol x_t.

        They are p(x_t), the last change in the likeliest pattern up to x_t, and argmax v(τ) after x_t.
        """
        cdef Py_ssize_t i, start = self.position
        cdef Py_ssize_t length = min(self.batch, min(self.count, symbols.shape[0]) - start)
        if np.max(symbols[start:start + length], initial=0) >= self.context.size:
            raise ValueError("a symbol is outside the alphabet")
        result = np.empty(length), np.empty(length, np.uint32), np.empty(length, np.uint32)
        cdef double[::1] p = result[0]
        cdef uint32_t[::1] likeliest = result[1], mode = result[2]
        with nogil:
            for i in range(length):
                self.predict(start + i)
                p[i] = self.update(symbols[start + i])
                likeliest[i] = <uint32_t>heaviest(&self.points, &self.points.groups.likeliest)
                mode[i] = <uint32_t>heaviest(&self.points, &self.points.groups.v)
        self.position += length
        return result


cdef class ExactPredictor(IntervalPredictor):
    cdef ExactTrees trees

    def __init__(self, count, size, depth, alpha, g, beta):
        sizes = exact_tables(count, size, depth)
        self.prepare(count, size, depth, alpha, g, beta, sizes, (count + size) * (depth + 1))
        self.trees.histories = <History*>self.table(sizes["histories"])
        self.trees.unused = <Visits*>self.table(sizes["visits"])
        self.trees.scratch = <Doubles*>self.table(sizes["scratch"])

    cdef void predict(self, Py_ssize_t t) noexcept nogil:
        open_interval(&self.points, t, t)
        find_path(&self.context)
        memset(self.p, 0, sizeof(self.p))
        predict_exact(&self.trees, &self.context, &self.points, self.p)

    cdef void learn(self, int x) noexcept nogil:
        learn_exact(&self.trees, &self.context, x, self.points.fits)


cdef class PrunedPredictor(IntervalPredictor):
    cdef PrunedTrees trees
    cdef Thinning thinning
    cdef Py_ssize_t hypotheses

    def __init__(self, count, size, depth, alpha, g, beta, hypotheses):
        sizes = pruned_tables(count, size, depth, hypotheses)
        if hypotheses == 1:  # the first interval has to last, which is plain CTW
            alpha = 0
        work = groups_for(hypotheses) * (size + LANES) * (depth + 1)
        self.prepare(count, size, depth, alpha, g, beta, sizes, work)
        self.hypotheses = hypotheses
        self.trees.groups = groups_for(hypotheses)
        self.trees.states = <Node*>self.table(sizes["states"])
        self.trees.counts = <Counts*>self.table(sizes["counts"])
        self.trees.visited = <double*>self.table(sizes["visited"])
        self.trees.sums = <Doubles*>self.table(sizes["sums"])
        self.trees.shares = <Doubles*>self.table(sizes["shares"])
        self.trees.kept = <Counts*>self.table(sizes["kept"])
        self.thinning.neighbours = <Neighbours*>self.table(sizes["neighbours"])
        self.thinning.youngest = NOBODY
        self.thinning.gaps = <Doubles*>self.table(sizes["gaps"])
        self.thinning.crowding = <Doubles*>self.table(sizes["crowding"])

    cdef void predict(self, Py_ssize_t t) noexcept nogil:
        cdef Py_ssize_t slot
        if t == 0 or self.hypotheses > 1:
            slot = t if t < self.hypotheses else free_slot(&self.thinning, &self.points, t)
            open_interval(&self.points, slot, t)
            enlist(&self.thinning, &self.points, slot)
        find_path(&self.context)
        predict_pruned(&self.trees, &self.context, &self.points, t, self.p)

    cdef void learn(self, int x) noexcept nogil:
        learn_pruned(&self.trees, &self.context, x, self.points.fits)
