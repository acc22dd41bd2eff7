/* What Cython cannot ask of the machine: its instruction sets, rounding state and memory. */
#ifndef CTCOMP_MACHINE_H
#define CTCOMP_MACHINE_H
#include <float.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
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

/* Zeroed memory that can grow. Where pages can be remapped, those that are never written take none. */
#if defined(MREMAP_MAYMOVE) && !defined(CTCOMP_SANITIZED)
static inline void *grow_zeroed(void *start, size_t size, size_t larger) {
    start = start ? mremap(start, size, larger, MREMAP_MAYMOVE)
                  : mmap(NULL, larger, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return start == MAP_FAILED ? NULL : start;
}
static inline void free_zeroed(void *start, size_t size) { munmap(start, size); }
#else
static inline void *grow_zeroed(void *start, size_t size, size_t larger) {
    char *grown = realloc(start, larger);
    if (grown) memset(grown + size, 0, larger - size);
    return grown;
}
static inline void free_zeroed(void *start, size_t size) { free(start); }
#endif

/* Left alone, glibc takes blocks of up to 32 MiB from heaps, one for each thread, and seldom gives them back.
   The quick level's blocks stay below these thresholds, or faulting their pages in anew would cost a twentieth. */
#ifdef __GLIBC__
#include <malloc.h>
static inline void tune_allocator(void) {
    mallopt(M_MMAP_THRESHOLD, 8 << 20);
    mallopt(M_TRIM_THRESHOLD, 32 << 20);
    mallopt(M_ARENA_MAX, 1);
}
#else
static inline void tune_allocator(void) {}
#endif
#endif
