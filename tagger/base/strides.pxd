# The compiled version of strides.py.

from tagger.base.native cimport Index, memcpy
from tagger.base.pointers cimport CharPtr, DoublePtr, FloatPtr, IntPtr, ShortPtr

cdef extern from *:
    """
    /* Sums columns from j on, `n` at a time, with their totals in registers. */
    #define HMM_SUM_COLUMNS(n) for (; j + n <= width; j += n) { \\
        short totals[n] = {0}; \\
        for (Py_ssize_t i = 0; i < count; i++) { \\
            for (int k = 0; k < n; k++) totals[k] += (table + starts[i] + j)[k]; \\
            hmm_keep_loop(); \\
        } \\
        memcpy(sums + j, totals, sizeof totals); \\
    }
    HMM_CLONED
    static void hmm_sum_rows(
        const signed char *table, const int *starts, Py_ssize_t count, Py_ssize_t width,
        short *__restrict sums
    ) {
        Py_ssize_t j = 0;
        HMM_SUM_COLUMNS(64)
        HMM_SUM_COLUMNS(32)
        memset(sums + j, 0, (width - j) * sizeof *sums);
        for (Py_ssize_t i = 0; i < count && j < width; i++) {
            for (Py_ssize_t k = j; k < width; k++) sums[k] += table[starts[i] + k];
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
    """
    void sum_rows "hmm_sum_rows"(
        CharPtr table, IntPtr starts, Index count, Index width, ShortPtr sums
    ) noexcept nogil
    void add_scaled "hmm_add_scaled"(DoublePtr row, double scale, Index width, DoublePtr sums) noexcept nogil
    double dot "hmm_dot"(DoublePtr a, DoublePtr b, Index width) noexcept nogil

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
