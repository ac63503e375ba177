# The compiled version of strides.py.

from tagger.base.native cimport Index, memcpy
from tagger.base.pointers cimport CharPtr, DoublePtr, FloatPtr, IntPtr, ShortPtr

cdef extern from *:
    """
    #ifdef __SSE2__
    #include <emmintrin.h>
    #endif
    HMM_CLONED
    static void hmm_sum_rows(
        const signed char *table, const int *rows, Py_ssize_t count, Py_ssize_t width,
        short *__restrict sums
    ) {
        Py_ssize_t j = 0;
        for (; j + 32 <= width; j += 32) { /* so many totals stay in registers */
            short totals[32] = {0};
            for (Py_ssize_t i = 0; i < count; i++) {
                for (int k = 0; k < 32; k++) totals[k] += (table + rows[i] * width + j)[k];
                hmm_keep_loop();
            }
            memcpy(sums + j, totals, sizeof totals);
        }
        memset(sums + j, 0, (width - j) * sizeof *sums);
        for (Py_ssize_t i = 0; i < count && j < width; i++) {
            for (Py_ssize_t k = j; k < width; k++) sums[k] += table[rows[i] * width + k];
            hmm_keep_loop();
        }
    }

    HMM_CLONED
    static void hmm_add_scaled(const double *row, double scale, Py_ssize_t width, double *__restrict sums) {
        for (Py_ssize_t i = 0; i < width; i++) sums[i] += scale * row[i];
    }

    HMM_CLONED
    static double hmm_dot(const double *a, const double *b, Py_ssize_t width) {
        double total = 0;
        Py_ssize_t i = 0;
    #ifdef __GNUC__
        typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
        Four totals = {0};
        for (; i + 4 <= width; i += 4) totals += *(const Four *)(a + i) * *(const Four *)(b + i);
        total = (totals[0] + totals[2]) + (totals[1] + totals[3]);
    #endif
        for (; i < width; i++) {
            total += a[i] * b[i];
            hmm_keep_loop();
        }
        return total;
    }

    static inline Py_ssize_t hmm_first_at_least(
        const short *numbers, Py_ssize_t i, Py_ssize_t end, Py_ssize_t least
    ) {
    #ifdef __SSE2__
        for (; i + 8 <= end && least > -32768 && least <= 32767; i += 8) {
            __m128i some = _mm_loadu_si128((const __m128i *)(numbers + i));
            int found = _mm_movemask_epi8(_mm_cmpgt_epi16(some, _mm_set1_epi16(least - 1)));
            if (found) return i + __builtin_ctz(found) / 2;
        }
    #endif
        while (i < end && numbers[i] < least) i++;
        return i;
    }
    """
    void sum_rows "hmm_sum_rows"(
        CharPtr table, IntPtr rows, Index count, Index width, ShortPtr sums
    ) noexcept nogil
    void add_scaled "hmm_add_scaled"(DoublePtr row, double scale, Index width, DoublePtr sums) noexcept nogil
    double dot "hmm_dot"(DoublePtr a, DoublePtr b, Index width) noexcept nogil
    Index first_at_least "hmm_first_at_least"(
        ShortPtr numbers, Index start, Index end, Index least
    ) noexcept nogil

cdef enum:
    STRIDE = 4


cdef inline void copy_stride(IntPtr source, Index start, IntPtr out, Index place) noexcept nogil:
    memcpy(out + place, source + start, STRIDE * sizeof(int))


cdef inline void widen_stride(FloatPtr source, Index start, DoublePtr out, Index place) noexcept nogil:
    cdef Index i
    for i in range(STRIDE):
        (out + place)[i] = (source + start)[i]


cdef inline void count_stride(int first, int step, IntPtr out, Index place) noexcept nogil:
    cdef int i
    for i in range(STRIDE):
        (out + place)[i] = first + i * step
