# The vector primitives. Cython is told that a vector is a number, so that it passes arithmetic through.
#
# Cython writes float literals as doubles, which C will not mix with a vector of floats unless they are
# exact. So the kernel declares a named constant by its C literal: `const float RATE "0.1f"`.

from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t

cdef extern from "lanes.h" nogil:
    ctypedef float Lanes  # 16 floats
    ctypedef uint32_t Words  # 16 unsigned integers
    ctypedef uint32_t Mask  # 16 truths; takes only &, | and ~
    ctypedef float Quad  # 4 floats; a quarter of Lanes
    ctypedef int32_t QuadInts

    const Words LANE_NUMBERS
    Lanes all_lanes(float x)
    Words all_words(uint32_t x)
    Lanes load_lanes(const void* unaligned)
    float lane(const Lanes* a, int i)
    uint32_t word(const Words* a, int i)

    Lanes times(Lanes a, float x)  # for a * x, GCC without AVX-512 spreads a variable x through memory
    Lanes larger(Lanes a, Lanes b)  # b, if either is NaN
    Lanes smaller(Lanes a, Lanes b)
    Lanes square_root(Lanes a)
    Lanes to_floats(Words signed)
    Words truncate_lanes(Lanes a)  # a must fit a signed word
    Words float_bits(Lanes a)
    Lanes from_bits(Words a)
    Words signed_shift(Words a, int bits)

    Mask above(Lanes a, Lanes b)
    Mask above_signed(Words a, Words b)
    Mask same(Words a, Words b)
    Mask only_lane(int i)
    uint32_t mask_bits(Mask where)
    Lanes keep(Mask where, Lanes a)  # zero elsewhere
    Words keep_words(Mask where, Words a)
    Lanes choose(Mask where, Lanes a, Lanes otherwise)
    Words choose_words(Mask where, Words a, Words otherwise)
    Lanes permute(Lanes a, Words source_lanes)
    Words push_word(Words queue, uint32_t first)  # the others move up a lane, and the last drops out
    Words running_totals(Words a)  # each lane with those before it

    float total(Lanes a)
    float largest(Lanes a)
    int best_lane(Lanes a)  # the first that holds the largest value
    Quad add_quarters(Lanes a)
    # Together these two total 16 vectors at once.
    Lanes fold_quarters(Lanes a, Lanes b, Lanes c, Lanes d)  # quarter j is add_quarters(argument j)
    Lanes fold_within(Lanes a, Lanes b, Lanes c, Lanes d)  # in each quarter, lane j totals argument j's

    Lanes from_quads(Quad a, Quad b, Quad c, Quad d)
    Lanes repeat_quad(Quad a)
    Lanes swap_halves_within(Lanes a)  # in each quarter, abcd becomes cdab
    Lanes swap_neighbours(Lanes a)  # abcd becomes badc
    Lanes spread_within(Lanes a, int j)  # in each quarter, lane j goes to all four

    Quad make_quad(float a, float b, float c, float d)
    Quad all_quad(float x)
    Quad unit_quad(int i)  # 1 in lane i, and 0 in the others
    Quad quad_from_counts(const uint16_t* counts)
    float quad_lane(Quad a, int i)
    int32_t quad_int_lane(QuadInts a, int i)
    Quad quad_totals(Quad a)  # the total, in every lane
    Quad quad_larger(Quad a, Quad b)
    Quad quad_smaller(Quad a, Quad b)
    QuadInts quad_truncate(Quad a)
    Quad quad_to_floats(QuadInts a)
    QuadInts quad_bits(Quad a)
    Quad quad_from_bits(QuadInts a)

    # A vector is PARTS registers. Where it is several, GCC keeps a sum that a loop carries on the stack, so
    # the busiest loops that treat every lane alike go a part at a time.
    ctypedef float Part
    const int PARTS
    Part* parts(const Lanes* vectors)
    Part part_of(float x)
    Part part_larger(Part a, Part b)
    Part part_root(Part a)
    Part part_where_positive(Part a, Part b)  # b, and zero elsewhere

    void prefetch "__builtin_prefetch"(const void* address)
    int count_ones "__builtin_popcountll"(uint64_t bits)
    int lowest_one "__builtin_ctzll"(uint64_t nonzero)
    int leading_zeros "__builtin_clzll"(uint64_t nonzero)
