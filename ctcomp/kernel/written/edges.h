/* Finds a slot among rising 16-bit edges, all below 2^15, without a branch. */
#ifndef CTCOMP_EDGES_H
#define CTCOMP_EDGES_H
#include "lanes.h"

/* Keeps the compiler from mixing two stages. */
PRIMITIVE void in_order(void) { __asm__ volatile(""); }

/* How many of 8 or 16 edges are at most the slot. The last must be above it. */
#if defined(__x86_64__)
PRIMITIVE unsigned edges_passed(const uint16_t *edges, unsigned slot, int count) {
    __m128i slots = _mm_set1_epi16(slot);
    __m128i above = _mm_cmpgt_epi16(_mm_loadu_si128((const void *)edges), slots);
    __m128i more = count > 8 ? _mm_cmpgt_epi16(_mm_loadu_si128((const void *)(edges + 8)), slots) : above;
    return __builtin_ctz(_mm_movemask_epi8(_mm_packs_epi16(above, more)));
}
#else
PRIMITIVE unsigned edges_passed(const uint16_t *edges, unsigned slot, int count) {
    uint16_t passed = 0;
    for (int i = 0; i < count; i++) passed += edges[i] <= (uint16_t)slot;
    return passed;
}
#endif
#endif
