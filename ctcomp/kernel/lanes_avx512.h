/* The primitives of lanes.h where a vector is one register. */
typedef __mmask16 Mask;
#define PARTS 1
typedef Lanes Part;
#define part_of all_lanes
#define part_larger larger
#define part_root square_root
#define part_where_positive(a, b) keep(above(a, all_lanes(0)), b)

PRIMITIVE Lanes all_lanes(float x) { return _mm512_set1_ps(x); }
PRIMITIVE Words all_words(uint32_t x) { return (Words)_mm512_set1_epi32(x); }
PRIMITIVE Lanes load_lanes(const void *from) { return _mm512_loadu_ps(from); }
PRIMITIVE Lanes larger(Lanes a, Lanes b) { return _mm512_max_ps(a, b); }
PRIMITIVE Lanes smaller(Lanes a, Lanes b) { return _mm512_min_ps(a, b); }
PRIMITIVE Lanes square_root(Lanes a) { return _mm512_sqrt_ps(a); }
PRIMITIVE Lanes to_floats(Words a) { return _mm512_cvtepi32_ps((__m512i)a); }
PRIMITIVE Words truncate_lanes(Lanes a) { return (Words)_mm512_cvttps_epi32(a); }

PRIMITIVE Mask above(Lanes a, Lanes b) { return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ); }
PRIMITIVE Mask same(Words a, Words b) { return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b); }
PRIMITIVE Mask above_signed(Words a, Words b) { return _mm512_cmpgt_epi32_mask((__m512i)a, (__m512i)b); }
PRIMITIVE uint32_t mask_bits(Mask where) { return where; }
PRIMITIVE Lanes keep(Mask where, Lanes a) { return _mm512_maskz_mov_ps(where, a); }
PRIMITIVE Lanes choose(Mask where, Lanes a, Lanes b) { return _mm512_mask_mov_ps(b, where, a); }
PRIMITIVE Lanes permute(Lanes a, Words from) { return _mm512_permutexvar_ps((__m512i)from, a); }
PRIMITIVE Words push_word(Words queue, uint32_t first) {
    return (Words)_mm512_alignr_epi32((__m512i)queue, _mm512_set1_epi32(first), 15);
}

#define MOVED_UP(a, by) (Words)keep((Mask)(0xffff << (by)), permute((Lanes)(a), LANE_NUMBERS - (by)))
PRIMITIVE Words running_totals(Words a) {
    a += MOVED_UP(a, 1);
    a += MOVED_UP(a, 2);
    a += MOVED_UP(a, 4);
    return a + MOVED_UP(a, 8);
}

PRIMITIVE Lanes repeat_quad(Quad a) { return _mm512_broadcast_f32x4(a); }
PRIMITIVE Lanes from_quads(Quad a, Quad b, Quad c, Quad d) {
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_set_m128(b, a)), _mm256_set_m128(d, c), 1);
}
PRIMITIVE Quad add_quarters(Lanes a) {
    __m256 half = _mm512_castps512_ps256(a) + _mm512_extractf32x8_ps(a, 1);
    return _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1);
}
PRIMITIVE Quad largest_quarter(Lanes a) {
    __m256 half = _mm256_max_ps(_mm512_castps512_ps256(a), _mm512_extractf32x8_ps(a, 1));
    return _mm_max_ps(_mm256_castps256_ps128(half), _mm256_extractf128_ps(half, 1));
}
PRIMITIVE Lanes fold_quarters(Lanes a, Lanes b, Lanes c, Lanes d) {
    Lanes ab = _mm512_shuffle_f32x4(a, b, 0x44) + _mm512_shuffle_f32x4(a, b, 0xee);
    Lanes cd = _mm512_shuffle_f32x4(c, d, 0x44) + _mm512_shuffle_f32x4(c, d, 0xee);
    return _mm512_shuffle_f32x4(ab, cd, 0x88) + _mm512_shuffle_f32x4(ab, cd, 0xdd);
}
PRIMITIVE Lanes fold_within(Lanes a, Lanes b, Lanes c, Lanes d) {
    Lanes ab = _mm512_unpacklo_ps(a, b) + _mm512_unpackhi_ps(a, b);
    Lanes cd = _mm512_unpacklo_ps(c, d) + _mm512_unpackhi_ps(c, d);
    return _mm512_shuffle_ps(ab, cd, 0x44) + _mm512_shuffle_ps(ab, cd, 0xee);
}
PRIMITIVE Lanes swap_halves_within(Lanes a) { return _mm512_permute_ps(a, 0x4e); }
PRIMITIVE Lanes swap_neighbours(Lanes a) { return _mm512_permute_ps(a, 0xb1); }
PRIMITIVE Lanes spread_within(Lanes a, int j) { return _mm512_permutevar_ps(a, _mm512_set1_epi32(j)); }
