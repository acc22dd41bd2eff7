/* The primitives of lanes.h where a vector is several registers: two on AVX2, and otherwise four,
 * which the compiler turns into SSE2, NEON or scalar code. */
#if defined(LANES_AVX2)
#define PARTS 2
typedef float Part __attribute__((vector_size(32)));
typedef int32_t PartInts __attribute__((vector_size(32)));
#else
#define PARTS 4
typedef Quad Part;
typedef QuadInts PartInts;
#endif

typedef Ints Mask;
typedef union { Lanes whole; Part part[PARTS]; } Split;
#define PART(a, i) (((Split){.whole = (Lanes)(a)}).part[i])
#define INTS(a, i) ((PartInts)PART(a, i))

/* BY_PART(f) is the vector whose parts are f(0), f(1), ... */
#if defined(LANES_AVX2)
PRIMITIVE Lanes join(Part a, Part b) { return (Split){.part = {a, b}}.whole; }
#define BY_PART(f) join((Part)(f(0)), (Part)(f(1)))

PRIMITIVE Part part_of(float x) { return _mm256_set1_ps(x); }
PRIMITIVE Part part_larger(Part a, Part b) { return _mm256_max_ps(a, b); }
PRIMITIVE Part part_smaller(Part a, Part b) { return _mm256_min_ps(a, b); }
PRIMITIVE Part part_root(Part a) { return _mm256_sqrt_ps(a); }
PRIMITIVE uint32_t part_bits(Part where) { return _mm256_movemask_ps(where); }
PRIMITIVE Part part_choose(Part where, Part a, Part b) { return _mm256_blendv_ps(b, a, where); }
PRIMITIVE Part part_permute(Lanes a, PartInts from) {
    Part low = _mm256_permutevar8x32_ps(PART(a, 0), (__m256i)from);
    return part_choose((Part)(from > 7), _mm256_permutevar8x32_ps(PART(a, 1), (__m256i)from), low);
}
PRIMITIVE Part part_push(PartInts before, PartInts a) {
    __m256i straddling = _mm256_permute2x128_si256((__m256i)before, (__m256i)a, 0x21);
    return (Part)_mm256_alignr_epi8((__m256i)a, straddling, 12);
}
PRIMITIVE Part part_fold(Part a, Part b, Part c, Part d) {
    Part ab = _mm256_unpacklo_ps(a, b) + _mm256_unpackhi_ps(a, b);
    Part cd = _mm256_unpacklo_ps(c, d) + _mm256_unpackhi_ps(c, d);
    return _mm256_shuffle_ps(ab, cd, 0x44) + _mm256_shuffle_ps(ab, cd, 0xee);
}
PRIMITIVE Part part_swap_halves(Part a) { return _mm256_permute_ps(a, 0x4e); }
PRIMITIVE Part part_swap_neighbours(Part a) { return _mm256_permute_ps(a, 0xb1); }
PRIMITIVE Part part_spread(Part a, int j) { return _mm256_permutevar_ps(a, _mm256_set1_epi32(j)); }
PRIMITIVE PartInts part_totals(PartInts a) {
    a += (PartInts)_mm256_slli_si256((__m256i)a, 4);
    a += (PartInts)_mm256_slli_si256((__m256i)a, 8);
    return a + (PartInts)_mm256_shuffle_epi32(_mm256_permute2x128_si256((__m256i)a, (__m256i)a, 0x08), 0xff);
}
PRIMITIVE PartInts part_last(PartInts a) { return (PartInts)_mm256_permutevar8x32_epi32((__m256i)a, _mm256_set1_epi32(7)); }

PRIMITIVE Lanes from_quads(Quad a, Quad b, Quad c, Quad d) {
    return join(_mm256_set_m128(b, a), _mm256_set_m128(d, c));
}
PRIMITIVE Quad add_quarters(Lanes a) {
    Part half = PART(a, 0) + PART(a, 1);
    return _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1);
}
PRIMITIVE Quad largest_quarter(Lanes a) {
    Part half = _mm256_max_ps(PART(a, 0), PART(a, 1));
    return _mm_max_ps(_mm256_castps256_ps128(half), _mm256_extractf128_ps(half, 1));
}
PRIMITIVE Part fold_two(Lanes a, Lanes b) {
    Part x = PART(a, 0) + PART(a, 1), y = PART(b, 0) + PART(b, 1);
    return _mm256_blend_ps(x, y, 0xf0) + _mm256_permute2f128_ps(x, y, 0x21);
}
PRIMITIVE Lanes fold_quarters(Lanes a, Lanes b, Lanes c, Lanes d) { return join(fold_two(a, b), fold_two(c, d)); }

#else
PRIMITIVE Lanes from_quads(Quad a, Quad b, Quad c, Quad d) { return (Split){.part = {a, b, c, d}}.whole; }
#define BY_PART(f) from_quads((Part)(f(0)), (Part)(f(1)), (Part)(f(2)), (Part)(f(3)))

#define part_of all_quad
#define part_larger quad_larger
#define part_smaller quad_smaller
#define part_swap_halves quad_swap_halves
#define part_swap_neighbours quad_swap_neighbours
#if defined(__x86_64__)
PRIMITIVE Part part_root(Part a) { return _mm_sqrt_ps(a); }
PRIMITIVE uint32_t part_bits(Part where) { return _mm_movemask_ps(where); }
#elif defined(__aarch64__)
#include <arm_neon.h>
PRIMITIVE Part part_root(Part a) { return (Part)vsqrtq_f32((float32x4_t)a); }
PRIMITIVE uint32_t part_bits(Part where) { return vaddvq_s32((int32x4_t)((PartInts)where & (PartInts){1, 2, 4, 8})); }
#else
PRIMITIVE Part part_root(Part a) {
    return (Part){__builtin_sqrtf(a[0]), __builtin_sqrtf(a[1]), __builtin_sqrtf(a[2]), __builtin_sqrtf(a[3])};
}
PRIMITIVE uint32_t part_bits(Part where) {
    PartInts bits = (PartInts)where & (PartInts){1, 2, 4, 8};
    return bits[0] | bits[1] | bits[2] | bits[3];
}
#endif
PRIMITIVE Part part_choose(Part where, Part a, Part b) {
    return (Part)(((PartInts)where & (PartInts)a) | (~(PartInts)where & (PartInts)b));
}
PRIMITIVE Part part_spread(Part a, int j) { return all_quad(a[j]); }
PRIMITIVE Part part_permute(Lanes a, PartInts from) { return (Part){a[from[0]], a[from[1]], a[from[2]], a[from[3]]}; }
PRIMITIVE Part part_push(PartInts before, PartInts a) { return (Part)(PartInts){before[3], a[0], a[1], a[2]}; }
PRIMITIVE Part part_fold(Part a, Part b, Part c, Part d) {
    Part ab = (Part){a[0], b[0], a[1], b[1]} + (Part){a[2], b[2], a[3], b[3]};
    Part cd = (Part){c[0], d[0], c[1], d[1]} + (Part){c[2], d[2], c[3], d[3]};
    return (Part){ab[0], ab[1], cd[0], cd[1]} + (Part){ab[2], ab[3], cd[2], cd[3]};
}
PRIMITIVE PartInts part_totals(PartInts a) {
    a += (PartInts){0, a[0], a[1], a[2]};
    return a + (PartInts){0, 0, a[0], a[1]};
}
PRIMITIVE PartInts part_last(PartInts a) { return (PartInts){a[3], a[3], a[3], a[3]}; }
PRIMITIVE Quad add_quarters(Lanes a) { return (PART(a, 0) + PART(a, 2)) + (PART(a, 1) + PART(a, 3)); }
PRIMITIVE Quad largest_quarter(Lanes a) {
    return quad_larger(quad_larger(PART(a, 0), PART(a, 2)), quad_larger(PART(a, 1), PART(a, 3)));
}
PRIMITIVE Lanes fold_quarters(Lanes a, Lanes b, Lanes c, Lanes d) {
    return from_quads(add_quarters(a), add_quarters(b), add_quarters(c), add_quarters(d));
}
#endif

PRIMITIVE Part part_load(const void *from, int i) {
    Part part;
    memcpy(&part, (const char *)from + i * sizeof part, sizeof part);
    return part;
}
PRIMITIVE Part part_where_positive(Part a, Part b) { return (Part)((a > part_of(0)) & (PartInts)b); }
PRIMITIVE Lanes repeat_quad(Quad a) { return from_quads(a, a, a, a); }

#define ALL(i) part_of(x)
#define ALL_WORDS(i) (PartInts){0} + (int32_t)x
#define LOAD(i) part_load(from, i)
#define LARGER(i) part_larger(PART(a, i), PART(b, i))
#define SMALLER(i) part_smaller(PART(a, i), PART(b, i))
#define ROOT(i) part_root(PART(a, i))
#define TO_FLOATS(i) __builtin_convertvector(INTS(a, i), Part)
#define TRUNCATE(i) __builtin_convertvector(PART(a, i), PartInts)
#define ABOVE(i) PART(a, i) > PART(b, i)
#define SAME(i) INTS(a, i) == INTS(b, i)
#define ABOVE_SIGNED(i) INTS(a, i) > INTS(b, i)
#define CHOOSE(i) part_choose(PART(where, i), PART(a, i), PART(b, i))
#define PERMUTE(i) part_permute(a, INTS(from, i))
#define PUSH(i) part_push(i ? INTS(queue, i ? i - 1 : 0) : (PartInts){0} + (int32_t)first, INTS(queue, i))
#define FOLD(i) part_fold(PART(a, i), PART(b, i), PART(c, i), PART(d, i))
#define SWAP_HALVES(i) part_swap_halves(PART(a, i))
#define SWAP_NEIGHBOURS(i) part_swap_neighbours(PART(a, i))
#define TOTALS(i) totals[i]
#define SPREAD(i) part_spread(PART(a, i), j)

PRIMITIVE Lanes all_lanes(float x) { return BY_PART(ALL); }
PRIMITIVE Words all_words(uint32_t x) { return (Words)BY_PART(ALL_WORDS); }
PRIMITIVE Lanes load_lanes(const void *from) { return BY_PART(LOAD); }
PRIMITIVE Lanes larger(Lanes a, Lanes b) { return BY_PART(LARGER); }
PRIMITIVE Lanes smaller(Lanes a, Lanes b) { return BY_PART(SMALLER); }
PRIMITIVE Lanes square_root(Lanes a) { return BY_PART(ROOT); }
PRIMITIVE Lanes to_floats(Words a) { return BY_PART(TO_FLOATS); }
PRIMITIVE Words truncate_lanes(Lanes a) { return (Words)BY_PART(TRUNCATE); }
PRIMITIVE Mask above(Lanes a, Lanes b) { return (Mask)BY_PART(ABOVE); }
PRIMITIVE Mask same(Words a, Words b) { return (Mask)BY_PART(SAME); }
PRIMITIVE Mask above_signed(Words a, Words b) { return (Mask)BY_PART(ABOVE_SIGNED); }
PRIMITIVE Lanes keep(Mask where, Lanes a) { return (Lanes)(where & (Ints)a); }
PRIMITIVE Lanes choose(Mask where, Lanes a, Lanes b) { return BY_PART(CHOOSE); }
PRIMITIVE Lanes permute(Lanes a, Words from) { return BY_PART(PERMUTE); }
PRIMITIVE Words push_word(Words queue, uint32_t first) { return (Words)BY_PART(PUSH); }
PRIMITIVE Lanes fold_within(Lanes a, Lanes b, Lanes c, Lanes d) { return BY_PART(FOLD); }
PRIMITIVE Lanes swap_halves_within(Lanes a) { return BY_PART(SWAP_HALVES); }
PRIMITIVE Lanes swap_neighbours(Lanes a) { return BY_PART(SWAP_NEIGHBOURS); }
PRIMITIVE Lanes spread_within(Lanes a, int j) { return BY_PART(SPREAD); }
PRIMITIVE Words running_totals(Words a) {
    PartInts totals[PARTS] = {part_totals(INTS(a, 0))};
    for (int i = 1; i < PARTS; i++) totals[i] = part_totals(INTS(a, i)) + part_last(totals[i - 1]);
    return (Words)BY_PART(TOTALS);
}
PRIMITIVE uint32_t mask_bits(Mask where) {
    uint32_t bits = part_bits(PART(where, 0)) | part_bits(PART(where, 1)) << 16 / PARTS;
#if PARTS == 4
    bits |= part_bits(PART(where, 2)) << 8 | part_bits(PART(where, 3)) << 12;
#endif
    return bits;
}
