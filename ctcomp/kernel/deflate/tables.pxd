# The code table that a writer would make for a block. Two ways to build a Huffman code differ in how they
# break ties and shorten long codes, so both must be followed exactly. This is part of the format.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from ctcomp.kernel.deflate.codes cimport (
    LONGEST_CODE, TABLE_CODES, Bits, assign_codes, put, run_bits, table_code_at,
)
from ctcomp.kernel.deflate.tokens cimport ALL_CODES, HEADER_SIZE, LENGTH_CODES, Code

cdef enum:
    BY_HEAP  # zlib's and gzip's way
    BY_QUEUES  # libdeflate's
    GIVEN

cdef enum:
    NODES = 2 * LENGTH_CODES
    LONGEST_TABLE_CODE = 7

cdef struct Forest:  # the symbols come first, and then the nodes that join two
    uint64_t weights[NODES]  # the count · 256 + the height
    uint16_t parents[NODES]
    uint16_t order[NODES]  # in which they were joined
    int per_length[LONGEST_CODE + 1]

cdef struct Runs:
    Code codes[ALL_CODES]
    int count


cdef inline void sift_down(uint16_t* heap, int size, int at, const uint64_t* weights) noexcept nogil:
    cdef uint16_t node = heap[at]
    cdef int child
    while (child := 2 * at) <= size:
        child += child < size and weights[heap[child + 1]] <= weights[heap[child]]
        if weights[node] <= weights[heap[child]]:
            break
        heap[at], at = heap[child], child
    heap[at] = node


cdef inline void join_by_heap(Forest* forest, uint16_t* heap, int leaves) noexcept nogil:
    """The heap counts from 1."""
    cdef uint64_t* weights = forest.weights
    cdef int step, size, first, second, node
    for step in range(leaves // 2, 0, -1):
        sift_down(heap, leaves, step, weights)
    for step in range(leaves - 1):
        size, node = leaves - step - 1, LENGTH_CODES + step
        first, heap[1] = heap[1], heap[size + 1]
        sift_down(heap, size, 1, weights)
        second, heap[1] = heap[1], node
        weights[node] = (
            weights[first] + weights[second] + 1 - min(weights[first] & 255, weights[second] & 255)
        )
        forest.order[2 * step], forest.order[2 * step + 1] = first, second
        forest.parents[first] = forest.parents[second] = node
        sift_down(heap, size, 1, weights)


cdef inline void join_by_queues(Forest* forest, uint16_t* symbols, int leaves) noexcept nogil:
    cdef uint64_t* weights = forest.weights
    cdef int step, at, taken, node, leaf = 0, inner = LENGTH_CODES
    for step in range(1, leaves):
        at = step
        while at and weights[symbols[at - 1]] > weights[symbols[at]]:
            symbols[at - 1], symbols[at], at = symbols[at], symbols[at - 1], at - 1
    for step in range(2 * leaves - 2):
        node = LENGTH_CODES + step // 2
        if leaf < leaves and (inner == node or weights[symbols[leaf]] <= weights[inner]):
            taken, leaf = symbols[leaf], leaf + 1
        else:
            taken, inner = inner, inner + 1
        weights[node] = weights[taken] + (weights[node] if step % 2 else 0)
        forest.order[step], forest.parents[taken] = taken, node


cdef inline void split_deepest(Forest* forest, int depth) noexcept nogil:
    """The deepest leaf down to that depth becomes two."""
    while depth and not forest.per_length[depth]:
        depth -= 1
    forest.per_length[depth] -= 1
    forest.per_length[depth + 1] += 2


cdef inline void make_code(
    const uint32_t* counts, int size, int longest, int way, uint8_t* lengths
) noexcept nogil:
    cdef Forest forest
    cdef uint16_t used[LENGTH_CODES + 1]
    cdef int depths[NODES]
    cdef int node, step, leaves = 0, excess = 0, last = -1
    memset(lengths, 0, size)
    for node in range(size):
        if counts[node]:
            leaves, last = leaves + 1, node
            forest.weights[node], used[leaves] = <uint64_t>counts[node] << 8, node
    if leaves < 2:
        lengths[max(last, 0)] = lengths[1 if last < 1 else 2 if last == 1 and way == BY_HEAP else 0] = 1
        return
    if way == BY_HEAP:
        join_by_heap(&forest, used, leaves)
    else:
        join_by_queues(&forest, used + 1, leaves)
    memset(forest.per_length, 0, sizeof(forest.per_length))
    depths[LENGTH_CODES + leaves - 2], forest.per_length[1] = 0, 2 * (way == BY_QUEUES)
    for step in reversed(range(2 * leaves - 2)):
        node = forest.order[step]
        depths[node] = depths[forest.parents[node]] + 1
        excess += depths[node] > longest
        if node < LENGTH_CODES:
            lengths[node] = min(depths[node], longest)
            forest.per_length[lengths[node]] += way == BY_HEAP
        elif way == BY_QUEUES:
            split_deepest(&forest, min(depths[node], longest - 1))
    if way == BY_HEAP and not excess:
        return
    for _step in range((excess + 1) // 2 if way == BY_HEAP else 0):
        split_deepest(&forest, longest - 1)
        forest.per_length[longest] -= 1
    for step in range(2 * leaves - 2):  # the rarest get the longest
        if forest.order[step] < LENGTH_CODES:
            while longest > 1 and forest.per_length[longest] <= 0:
                longest -= 1
            lengths[forest.order[step]] = longest
            forest.per_length[longest] -= 1


cdef inline void add_runs(Runs* runs, const uint8_t* lengths, int count) noexcept nogil:
    cdef int run, symbol, at = 0
    while at < count:
        run, symbol = 1, lengths[at]
        if not symbol or at and lengths[at - 1] == symbol:
            while at + run < count and lengths[at + run] == symbol and run < (6 if symbol else 138):
                run += 1
        if run < 3:
            run = 1
        else:
            symbol = 16 if symbol else 17 if run < 11 else 18
        runs.codes[runs.count] = Code(symbol, run_bits(symbol), max(run - (11 if symbol == 18 else 3), 0))
        runs.count, at = runs.count + 1, at + run


cdef inline int make_table(const uint32_t* counts, int way, uint8_t* header) noexcept nogil:
    """From the counts of ALL_CODES. Returns its length in bits."""
    cdef uint8_t lengths[ALL_CODES]
    cdef uint32_t run_counts[TABLE_CODES]
    cdef uint8_t own[TABLE_CODES]
    cdef uint16_t codes[TABLE_CODES]
    cdef Runs runs
    cdef Bits bits = Bits(<uint8_t*>memset(header, 0, HEADER_SIZE), 0, 0)
    cdef int at, length_count = LENGTH_CODES, distance_count = ALL_CODES - LENGTH_CODES, listed = TABLE_CODES
    make_code(counts, length_count, LONGEST_CODE - (way == BY_QUEUES), way, lengths)
    while not lengths[length_count - 1]:
        length_count -= 1
    make_code(counts + LENGTH_CODES, distance_count, LONGEST_CODE, way, lengths + length_count)
    while not lengths[length_count + distance_count - 1]:
        distance_count -= 1
    runs.count, at = 0, length_count if way == BY_HEAP else 0
    add_runs(&runs, lengths, at)
    add_runs(&runs, lengths + at, length_count + distance_count - at)
    memset(run_counts, 0, sizeof(run_counts))
    for at in range(runs.count):
        run_counts[runs.codes[at].symbol] += 1
    make_code(run_counts, TABLE_CODES, LONGEST_TABLE_CODE, way, own)
    assign_codes(own, TABLE_CODES, codes)
    while listed > 4 and not own[table_code_at(listed - 1)]:
        listed -= 1
    put(&bits, length_count - 257 | distance_count - 1 << 5 | listed - 4 << 10, 14)
    for at in range(listed):
        put(&bits, own[table_code_at(at)], 3)
    for at in range(runs.count):
        put(&bits, codes[runs.codes[at].symbol], own[runs.codes[at].symbol])
        put(&bits, runs.codes[at].extra, runs.codes[at].extra_bits)
    return 8 * (bits.at - header) + bits.count
