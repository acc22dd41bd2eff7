/* The costs of 16 sources, as 16-bit numbers below 2^15. model.pyx says what each function does. */
#ifndef CTCOMP_COSTS_H
#define CTCOMP_COSTS_H
#include "lanes.h"

#if defined(LANES_AVX2) || defined(LANES_AVX512)
typedef __m256i Costs;
PRIMITIVE Costs load_costs(const int16_t *costs) { return _mm256_loadu_si256((const void *)costs); }
PRIMITIVE Costs all_costs(int cost) { return _mm256_set1_epi16(cost); }
PRIMITIVE Costs add_costs(Costs a, Costs b) { return _mm256_add_epi16(a, b); }
PRIMITIVE Costs lower_costs(Costs a, Costs b) { return _mm256_min_epi16(a, b); }
PRIMITIVE Costs above_least(Costs costs, uint8_t *least) {
    __m128i half = _mm_min_epi16(_mm256_castsi256_si128(costs), _mm256_extracti128_si256(costs, 1));
    costs = _mm256_sub_epi16(costs, _mm256_broadcastw_epi16(_mm_minpos_epu16(half)));
    *least = __builtin_ctz(_mm256_movemask_epi8(_mm256_cmpeq_epi16(costs, _mm256_setzero_si256()))) / 2;
    return costs;
}
PRIMITIVE uint16_t costs_below(Costs a, Costs b) {
    __m256i below = _mm256_cmpgt_epi16(b, a);
    return _mm_movemask_epi8(_mm_packs_epi16(_mm256_castsi256_si128(below), _mm256_extracti128_si256(below, 1)));
}
#else
typedef struct { int16_t of[16]; } Costs;
#define EACH_SOURCE(statement) for (int k = 0; k < 16; k++) statement
PRIMITIVE Costs load_costs(const int16_t *costs) { Costs all; memcpy(&all, costs, sizeof all); return all; }
PRIMITIVE Costs all_costs(int cost) { Costs all; EACH_SOURCE(all.of[k] = cost); return all; }
PRIMITIVE Costs add_costs(Costs a, Costs b) { EACH_SOURCE(a.of[k] += b.of[k]); return a; }
PRIMITIVE Costs lower_costs(Costs a, Costs b) { EACH_SOURCE(a.of[k] = a.of[k] < b.of[k] ? a.of[k] : b.of[k]); return a; }
PRIMITIVE uint16_t costs_below(Costs a, Costs b) {
    static const uint16_t bits[16] = {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    uint16_t below = 0;
    EACH_SOURCE(below |= bits[k] & -(a.of[k] < b.of[k]));
    return below;
}
PRIMITIVE Costs above_least(Costs costs, uint8_t *least) {
    int16_t lowest = INT16_MAX;
    EACH_SOURCE(lowest = costs.of[k] < lowest ? costs.of[k] : lowest);
    EACH_SOURCE(costs.of[k] -= lowest);
    *least = __builtin_ctz(costs_below(costs, all_costs(1)));
    return costs;
}
#endif
#endif
