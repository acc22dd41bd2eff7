/* Vectors of 8 doubles. Every operation is exact or correctly rounded, and the sum has one order, so each
 * instruction set gives the same bits. Truths come from sign bits: a compiler splits a subtraction over
 * narrower registers well, and a comparison badly. doubles.pxd says what each function does. */
#ifndef CTCOMP_DOUBLES_H
#define CTCOMP_DOUBLES_H
#include <stdint.h>

#define DOUBLES_PRIMITIVE static inline __attribute__((always_inline))
/* Vectors stay in registers only if a model's step is compiled as one function. */
#undef CYTHON_INLINE
#define CYTHON_INLINE inline __attribute__((always_inline))

typedef double Doubles __attribute__((vector_size(64)));
typedef uint64_t Bits __attribute__((vector_size(64)));
typedef int32_t Counts __attribute__((vector_size(32)));

#define LANE_INDICES ((Doubles){0, 1, 2, 3, 4, 5, 6, 7})

DOUBLES_PRIMITIVE Doubles all_doubles(double x) { return (Doubles){x, x, x, x, x, x, x, x}; }
DOUBLES_PRIMITIVE Bits is_below(Doubles a, Doubles b) { return -((Bits)(a - b) >> 63); }
DOUBLES_PRIMITIVE Doubles pick(Bits where, Doubles a, Doubles otherwise) {
    return (Doubles)((where & ((Bits)a ^ (Bits)otherwise)) ^ (Bits)otherwise);
}
DOUBLES_PRIMITIVE Counts narrow_truths(Bits where) { return __builtin_convertvector(where, Counts); }
DOUBLES_PRIMITIVE Doubles from_counts(Counts n) {
    return (Doubles){n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7]};
}
DOUBLES_PRIMITIVE Doubles exponents(Doubles a) {
    /* The biased exponent is put in the low bits of 2^52, where it counts units. */
    return (Doubles)((Bits)a >> 52 | (Bits)all_doubles(0x1p52)) - (0x1p52 + 1023);
}
DOUBLES_PRIMITIVE double sum_lanes(Doubles a) {
    return ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]));
}
DOUBLES_PRIMITIVE Doubles higher(Doubles a, Doubles b) { return pick(is_below(a, b), b, a); }
DOUBLES_PRIMITIVE double higher_of(double a, double b) { return a > b ? a : b; }
DOUBLES_PRIMITIVE double highest_lane(Doubles a) {
    return higher_of(higher_of(higher_of(a[0], a[4]), higher_of(a[2], a[6])),
                     higher_of(higher_of(a[1], a[5]), higher_of(a[3], a[7])));
}
#endif
