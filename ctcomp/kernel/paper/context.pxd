# The current context: its path from the root, and the prior of each node on it.
#
# Nodes are numbered as they are first met, so a deep tree costs only what the input visits.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.paper.node cimport Prior

cdef enum:
    LONGEST_PATH = 25
    LARGEST_ALPHABET = 256

cdef struct Edge:
    uint32_t key  # the parent's number and a symbol
    uint32_t child  # 0, the root's number, marks a free place

cdef struct Table:
    const double* values
    uint64_t stride  # 0 if one row serves every node

cdef struct Context:
    int size
    int depth
    Table g
    Table beta
    Table beta_total
    Edge* edges  # a hash table, never more than half full
    int edge_bits
    uint32_t edge_count
    uint8_t past[LONGEST_PATH]  # the latest symbol first
    uint32_t nodes[LONGEST_PATH]
    Prior priors[LONGEST_PATH]


cdef inline uint32_t child_of(Context* context, uint32_t parent, int symbol) noexcept nogil:
    cdef uint32_t key = parent * context.size + symbol
    cdef uint64_t place = key * GOLDEN_RATIO >> (64 - context.edge_bits)
    while context.edges[place].child and context.edges[place].key != key:
        place = (place + 1) & ((<uint64_t>1 << context.edge_bits) - 1)
    if not context.edges[place].child:
        context.edge_count += 1
        context.edges[place].key = key
        context.edges[place].child = context.edge_count
    return context.edges[place].child


cdef inline const double* row(const Table* table, uint64_t index) noexcept nogil:
    return table.values + index * table.stride


cdef inline void find_path(Context* context) noexcept nogil:
    cdef uint64_t index = 0  # breadth first; it can wrap only in a tree too large to have tables
    cdef int level
    for level in range(context.depth + 1):
        if level:
            context.nodes[level] = child_of(context, context.nodes[level - 1], context.past[level - 1])
            index = index * context.size + 1 + context.past[level - 1]
        context.priors[level].g = row(&context.g, index)[0] if level < context.depth else 0
        context.priors[level].beta = row(&context.beta, index)
        context.priors[level].beta_total = row(&context.beta_total, index)[0]


cdef inline void remember(Context* context, int x) noexcept nogil:
    cdef uint8_t moving = x
    cdef int level
    for level in range(context.depth):
        context.past[level], moving = moving, context.past[level]
