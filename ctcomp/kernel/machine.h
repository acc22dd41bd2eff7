/* What Cython cannot ask of the machine: its instruction sets, rounding state and huge pages. */
#ifndef CTCOMP_MACHINE_H
#define CTCOMP_MACHINE_H
#include <float.h>
#include <stdint.h>
#include <sys/mman.h>

#if FLT_EVAL_METHOD > 0 && FLT_EVAL_METHOD != 16
#error "ctcomp needs IEEE arithmetic without excess precision"
#endif
#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "ctcomp needs a little-endian CPU"
#endif

#if defined(__x86_64__)
#include <xmmintrin.h>
#define HAS(feature) __builtin_cpu_supports(feature)
static inline int has_avx2(void) { return HAS("avx2") && HAS("bmi") && HAS("bmi2") && HAS("popcnt"); }
static inline int has_avx512(void) {
    return has_avx2() && HAS("avx512f") && HAS("avx512dq") && HAS("avx512bw") && HAS("avx512vl");
}
#define IEEE_FLOAT_STATE 0x1f80
static inline uint64_t swap_float_state(uint64_t state) {
    uint64_t previous = _mm_getcsr();
    _mm_setcsr(state);
    return previous;
}
#else
static inline int has_avx2(void) { return 0; }
static inline int has_avx512(void) { return 0; }
#define IEEE_FLOAT_STATE 0
static inline uint64_t swap_float_state(uint64_t state) {
    uint64_t previous = state;
#if defined(__aarch64__)
    __asm__ volatile("mrs %0, fpcr" : "=r"(previous));
    __asm__ volatile("msr fpcr, %0" : : "r"(state));
#endif
    return previous;
}
#endif

static inline void prefer_huge_pages(void *start, size_t size) {
#ifdef MADV_HUGEPAGE
    madvise(start, size, MADV_HUGEPAGE);
#endif
}
#endif
