/* Loads and stores that Cython cannot say. Gathers are scalar, as many CPUs' own are slower. */
#ifndef CTCOMP_GATHER_H
#define CTCOMP_GATHER_H
#include "lanes.h"

PRIMITIVE Quad gather_quad(const uint32_t *table, const uint32_t *at) {
    return (Quad)(QuadInts){table[at[0]], table[at[1]], table[at[2]], table[at[3]]};
}

/* Reading a lane from memory is cheaper than taking it out of a register, which compilers prefer. */
PRIMITIVE const uint32_t *in_memory(const Words *a) {
    __asm__("" : "+r"(a) : "m"(*a));
    return (const uint32_t *)a;
}

PRIMITIVE Words gather(const uint32_t *table, const Words *places, int count) {
    const uint32_t *at = in_memory(places);
    Quad none = all_quad(0);
    return (Words)from_quads(gather_quad(table, at), count > 4 ? gather_quad(table, at + 4) : none,
                             count > 8 ? gather_quad(table, at + 8) : none,
                             count > 12 ? gather_quad(table, at + 12) : none);
}

PRIMITIVE void scatter(uint32_t *table, const Words *places, Words values, int count) {
    const uint32_t *at = in_memory(places), *value = in_memory(&values);
    for (int first = 0; first < 16 && first < count; first += 4)
        for (int i = first; i < first + 4; i++) table[at[i]] = value[i];
}
#endif
