/* A vector times a matrix, LANES columns at a time. vectors.h includes this once for each
 * instruction set.
 *
 *     result[j] = weights[j] (x) ( (+) over i of vector[i] (x) matrix[i][j] )
 *
 * (+) and (x) are max and + if `best`, and otherwise + and *. A lane holds one column, the even
 * and the odd rows are each taken in order, and no multiplication is fused with an addition. So
 * every instruction set rounds alike. The width is a multiple of 8.
 */

#define PLUS(a, b) (best ? MAX(a, b) : ADD(a, b))
#define TIMES(a, b) (best ? ADD(a, b) : MULTIPLY(a, b))

/* The first `count` registers of columns. Each has two totals, so that an addition need not wait
 * for the one before. `best` and `count` are constants wherever this is inlined. */
TARGET HMM_INLINE void NAMED(strip)(const int best, const int count, HMM_PARAMETERS) {
    const double zero = best ? -INFINITY : 0.0;
    Lanes even[4], odd[4];
    ptrdiff_t i;
    for (int k = 0; k < count; k++) even[k] = odd[k] = REPEAT(zero);
    HMM_NO_UNROLLING
    for (i = 0; i + 1 < rows; i += 2, matrix += 2 * width) {
        /* Pass over dead nodes, where the matrix is wide enough to repay a branch. */
        if (width > 16 && vector[i] == zero && vector[i + 1] == zero) continue;
        const Lanes first = REPEAT(vector[i]), second = REPEAT(vector[i + 1]);
        for (int k = 0; k < count; k++) {
            even[k] = PLUS(even[k], TIMES(first, LOAD(matrix + k * LANES)));
            odd[k] = PLUS(odd[k], TIMES(second, LOAD(matrix + width + k * LANES)));
        }
    }
    for (int k = 0; k < count; k++) {
        if (i < rows) even[k] = PLUS(even[k], TIMES(REPEAT(vector[i]), LOAD(matrix + k * LANES)));
        STORE(result + k * LANES, TIMES(PLUS(even[k], odd[k]), LOAD(weights + k * LANES)));
    }
}

#define STRIPS(count)                                                                      \
    for (; j + count * LANES <= width; j += count * LANES)                                 \
        NAMED(strip)(best, count, vector, matrix + j, rows, width, weights + j, result + j)

TARGET HMM_INLINE void NAMED(product)(const int best, HMM_PARAMETERS) {
    ptrdiff_t j = 0;
    STRIPS(4);
    STRIPS(2);
    STRIPS(1);
}

/* A product compiled three times. With a few states, setting up the loops for any width would take
 * longer than the arithmetic, so the two narrowest widths are constants. */
#define DEFINE(name, best)                                                                 \
    TARGET HMM_NO_INLINE void NAMED(wide_##name)(HMM_PARAMETERS) {                         \
        NAMED(product)(best, vector, matrix, rows, width, weights, result);                \
    }                                                                                      \
    TARGET static void NAMED(name)(HMM_PARAMETERS) {                                       \
        if (width == 8) NAMED(product)(best, vector, matrix, rows, 8, weights, result);    \
        else if (width == 16) NAMED(product)(best, vector, matrix, rows, 16, weights, result); \
        else NAMED(wide_##name)(vector, matrix, rows, width, weights, result);             \
    }

DEFINE(max_plus, 1)
DEFINE(sum_product, 0)

#undef DEFINE
#undef STRIPS
#undef PLUS
#undef TIMES
#undef NAMED
#undef TARGET
#undef Lanes
#undef LANES
#undef LOAD
#undef STORE
#undef REPEAT
#undef ADD
#undef MULTIPLY
#undef MAX
