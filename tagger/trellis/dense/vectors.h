/* The two products of vectors.py, in each instruction set, and the choice among them.
 *
 * Each block below names one set's operations and compiles vector_loops.h with them. Only the
 * functions of a block use its instructions, so the module loads on any processor of its kind.
 */
#ifndef HMM_VECTORS_H
#define HMM_VECTORS_H

#include <math.h>
#include <stddef.h>

#if defined(__GNUC__)
#define HMM_INLINE static inline __attribute__((always_inline))
#define HMM_NO_INLINE static __attribute__((noinline))
#define HMM_NO_UNROLLING _Pragma("GCC unroll 1")
#else
#define HMM_INLINE static inline
#define HMM_NO_INLINE static
#define HMM_NO_UNROLLING
#endif

#define HMM_PARAMETERS                                                           \
    const double *vector, const double *matrix, ptrdiff_t rows, ptrdiff_t width, \
        const double *weights, double *result

#define NAMED(name) hmm_portable_##name
#define TARGET
#define Lanes double
#define LANES 1
#define LOAD(place) (*(place))
#define STORE(place, a) (*(place) = (a))
#define REPEAT(number) (number)
#define ADD(a, b) ((a) + (b))
#define MULTIPLY(a, b) ((a) * (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#include "vector_loops.h"

#if defined(__GNUC__) && defined(__x86_64__)
#define HMM_X86
#include <immintrin.h>

#define NAMED(name) hmm_avx2_##name
#define TARGET __attribute__((target("avx2")))
#define Lanes __m256d
#define LANES 4
#define LOAD _mm256_loadu_pd
#define STORE _mm256_storeu_pd
#define REPEAT _mm256_set1_pd
#define ADD _mm256_add_pd
#define MULTIPLY _mm256_mul_pd
#define MAX _mm256_max_pd
#include "vector_loops.h"

#define NAMED(name) hmm_avx512_##name
#define TARGET __attribute__((target("avx512f")))
#define Lanes __m512d
#define LANES 8
#define LOAD _mm512_loadu_pd
#define STORE _mm512_storeu_pd
#define REPEAT _mm512_set1_pd
#define ADD _mm512_add_pd
#define MULTIPLY _mm512_mul_pd
#define MAX _mm512_max_pd
#include "vector_loops.h"

#elif defined(__aarch64__)
#define HMM_NEON
#include <arm_neon.h>

#define NAMED(name) hmm_neon_##name
#define TARGET
#define Lanes float64x2_t
#define LANES 2
#define LOAD vld1q_f64
#define STORE vst1q_f64
#define REPEAT vdupq_n_f64
#define ADD vaddq_f64
#define MULTIPLY vmulq_f64
#define MAX vmaxq_f64
#include "vector_loops.h"
#endif

typedef void HmmProduct(HMM_PARAMETERS);
typedef struct {
    HmmProduct *max_plus, *sum_product;
} HmmProducts;

/* By their places in vectors.NAMES. Those of another kind of processor stay empty. */
static const HmmProducts hmm_products[4] = {
    [0] = {hmm_portable_max_plus, hmm_portable_sum_product},
#ifdef HMM_NEON
    [1] = {hmm_neon_max_plus, hmm_neon_sum_product},
#endif
#ifdef HMM_X86
    [2] = {hmm_avx2_max_plus, hmm_avx2_sum_product},
    [3] = {hmm_avx512_max_plus, hmm_avx512_sum_product},
#endif
};

/* Whether this processor, and the operating system, can run an instruction set. */
static inline int hmm_can_run(int set) {
#ifdef HMM_X86
    if (set == 2) return __builtin_cpu_supports("avx2") != 0;
    if (set == 3) return __builtin_cpu_supports("avx512f") != 0;
#endif
    return hmm_products[set].max_plus != NULL;
}

#define hmm_max_plus(set, ...) hmm_products[set].max_plus(__VA_ARGS__)
#define hmm_sum_product(set, ...) hmm_products[set].sum_product(__VA_ARGS__)

#endif
