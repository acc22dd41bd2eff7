/* Vectors of 16 lanes, in three forms that give the same bits.
 *
 * Plain arithmetic is the compiler's. The functions here and in the form's own header are the rest.
 * All are exact or correctly rounded, and sums have one order: lane i with i + 8, then i + 4, i + 2, i + 1.
 * lanes.pxd says what each does. */
#ifndef CTCOMP_LANES_H
#define CTCOMP_LANES_H
#include <stdint.h>
#include <string.h>

#define PRIMITIVE static inline __attribute__((always_inline))
/* Vectors stay in registers only if a model's step is compiled as one function. */
#undef CYTHON_INLINE
#define CYTHON_INLINE inline __attribute__((always_inline))

typedef float Lanes __attribute__((vector_size(64)));
typedef uint32_t Words __attribute__((vector_size(64)));
typedef int32_t Ints __attribute__((vector_size(64)));
typedef float Quad __attribute__((vector_size(16)));
typedef int32_t QuadInts __attribute__((vector_size(16)));

#define LANE_NUMBERS ((Words){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15})

PRIMITIVE Quad make_quad(float a, float b, float c, float d) { return (Quad){a, b, c, d}; }
PRIMITIVE Quad all_quad(float x) { return (Quad){x, x, x, x}; }
PRIMITIVE Quad unit_quad(int i) { return (Quad)(((QuadInts){0, 1, 2, 3} == i) & (QuadInts)all_quad(1)); }
PRIMITIVE float quad_lane(Quad a, int i) { return a[i]; }
PRIMITIVE Quad quad_swap_halves(Quad a) { return (Quad){a[2], a[3], a[0], a[1]}; }
PRIMITIVE Quad quad_swap_neighbours(Quad a) { return (Quad){a[1], a[0], a[3], a[2]}; }
PRIMITIVE Quad quad_totals(Quad a) {
    a += quad_swap_halves(a);
    return a + quad_swap_neighbours(a);
}
PRIMITIVE QuadInts quad_truncate(Quad a) { return __builtin_convertvector(a, QuadInts); }
PRIMITIVE Quad quad_to_floats(QuadInts a) { return __builtin_convertvector(a, Quad); }
PRIMITIVE QuadInts quad_bits(Quad a) { return (QuadInts)a; }
PRIMITIVE Quad quad_from_bits(QuadInts a) { return (Quad)a; }
PRIMITIVE int32_t quad_int_lane(QuadInts a, int i) { return a[i]; }

#if defined(__x86_64__)
#include <immintrin.h>
PRIMITIVE Quad quad_larger(Quad a, Quad b) { return _mm_max_ps(a, b); }
PRIMITIVE Quad quad_smaller(Quad a, Quad b) { return _mm_min_ps(a, b); }
PRIMITIVE Quad quad_from_counts(const uint16_t *counts) {
    return _mm_cvtepi32_ps(_mm_unpacklo_epi16(_mm_loadl_epi64((const void *)counts), _mm_setzero_si128()));
}
#else
PRIMITIVE Quad quad_choose(QuadInts where, Quad a, Quad b) {
    return (Quad)((where & (QuadInts)a) | (~where & (QuadInts)b));
}
PRIMITIVE Quad quad_larger(Quad a, Quad b) { return quad_choose(a > b, a, b); }
PRIMITIVE Quad quad_smaller(Quad a, Quad b) { return quad_choose(a < b, a, b); }
PRIMITIVE Quad quad_from_counts(const uint16_t *n) { return quad_to_floats((QuadInts){n[0], n[1], n[2], n[3]}); }
#endif

#if defined(LANES_AVX512)
#include "lanes_avx512.h"
#else
#include "lanes_split.h"
#endif

PRIMITIVE Part *parts(const Lanes *a) { return (Part *)a; }
PRIMITIVE Lanes times(Lanes a, float x) { return a * all_lanes(x); }
PRIMITIVE Words float_bits(Lanes a) { return (Words)a; }
PRIMITIVE Lanes from_bits(Words a) { return (Lanes)a; }
PRIMITIVE Words signed_shift(Words a, int bits) { return (Words)((Ints)a >> bits); }
PRIMITIVE float lane(const Lanes *a, int i) { return ((const float *)a)[i]; }
PRIMITIVE uint32_t word(const Words *a, int i) { return ((const uint32_t *)a)[i]; }
PRIMITIVE Words keep_words(Mask where, Words a) { return (Words)keep(where, (Lanes)a); }
PRIMITIVE Words choose_words(Mask where, Words a, Words b) { return (Words)choose(where, (Lanes)a, (Lanes)b); }
PRIMITIVE Mask only_lane(int i) { return same(LANE_NUMBERS, all_words(i)); }
PRIMITIVE float total(Lanes a) { return quad_totals(add_quarters(a))[0]; }
PRIMITIVE float largest(Lanes a) {
    Quad best = largest_quarter(a);
    best = quad_larger(best, quad_swap_halves(best));
    return quad_larger(best, quad_swap_neighbours(best))[0];
}
/* The last lane stands in if a NaN hides the largest. */
PRIMITIVE int best_lane(Lanes a) { return __builtin_ctz(~mask_bits(above(all_lanes(largest(a)), a)) | 0x8000); }
#endif
