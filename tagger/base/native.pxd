# cython: boundscheck=False, wraparound=False, initializedcheck=False
# C types and helpers for the kernels. native.py is the uncompiled version.

ctypedef Py_ssize_t Index
ctypedef unsigned long long Hash
ctypedef const unsigned char[::1] Bytes
ctypedef const signed char[::1] Chars
ctypedef const int[::1] Ints
ctypedef const long long[::1] Longs
ctypedef const unsigned long long[::1] Hashes
ctypedef const float[::1] Floats
ctypedef const double[::1] Doubles
ctypedef unsigned char[::1] OutBytes
ctypedef short[::1] OutShorts
ctypedef int[::1] OutInts
ctypedef long long[::1] OutLongs
ctypedef unsigned long long[::1] OutHashes
ctypedef float[::1] OutFloats
ctypedef double[::1] OutDoubles

cdef extern from *:
    """
    #include <math.h>
    #include <string.h>
    #define HMM_IMPOSSIBLE (-INFINITY)
    #ifdef __GNUC__
    /* No instruction, but a loop that holds it is not deleted, vectorised or merged with another. */
    #define hmm_keep_loop() __asm__ volatile("")
    #define hmm_prefetch(address) ({ __builtin_prefetch(address); hmm_keep_loop(); })
    #else
    #define hmm_keep_loop()
    #define hmm_prefetch(address)
    #endif
    #if defined(__GNUC__) && defined(__x86_64__)
    static inline int hmm_if_equal(int a, int b, int yes, int no) {
        __asm__("cmp %2, %1; cmove %3, %0" : "+r"(no) : "r"(a), "rm"(b), "rm"(yes) : "cc");
        return no;
    }
    #else
    #define hmm_if_equal(a, b, yes, no) ((no) ^ (((yes) ^ (no)) & -((a) == (b))))
    #endif
    /* Compiles a function for several instruction sets, chosen among when the program runs. Each
       does the same operations, and so gives the same bits. */
    #if defined(__GNUC__) && !defined(__clang__) && defined(__x86_64__) && defined(__GLIBC__)
    #define HMM_CLONED __attribute__((target_clones("avx512f", "avx2", "default"), optimize("no-trapping-math", "tree-vectorize")))
    #else
    #define HMM_CLONED
    #endif
    """
    const double IMPOSSIBLE "HMM_IMPOSSIBLE"
    void hmm_prefetch(const void *address) noexcept nogil
    int if_equal "hmm_if_equal"(int a, int b, int yes, int no) noexcept nogil
    void *memcpy(void *target, const void *source, size_t size) noexcept nogil


cdef inline Hash mix(Hash a, Hash b) noexcept nogil:
    a = (a ^ b) * 0x9E3779B97F4A7C15ULL
    a = (a ^ (a >> 32)) * 0xD6E8FEB86659FD93ULL
    return (a ^ (a >> 32)) & 0x7FFFFFFFFFFFFFFFULL


cdef inline Hash fingerprint(Bytes text, Index start, Index end) noexcept nogil:
    cdef Hash chunk = 0, result = (end - start + 1) * 0x2545F4914F6CDD1DULL
    while end - start >= 8:
        memcpy(&chunk, &text[start], 8)
        result = mix(result, chunk)
        start += 8
    if start + 8 <= text.shape[0]:  # read eight bytes and mask, to spare a loop and its branch
        memcpy(&chunk, &text[start], 8)
        chunk &= (1ULL << 8 * (end - start)) - 1
    else:
        chunk = 0
        memcpy(&chunk, &text[start], end - start)
    return mix(result, chunk)
