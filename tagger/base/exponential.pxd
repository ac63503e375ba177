# The exponential and the logarithm of a whole array, in vector instructions.
# exponential.py is the uncompiled version.

from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr

cdef extern from *:
    """
    #include <stdint.h>
    #include <string.h>

    /* exp(x) = 2^k * exp(r), where k = round(x / log 2).
       The Pade approximant (even + odd) / (even - odd) gives exp(r) to 1e-15. */
    HMM_CLONED
    static void hmm_exponentiate(const double *logs, double *values, Py_ssize_t i, Py_ssize_t end) {
        const double rounder = 6755399441055744.0; /* adding it leaves k in the low bits */
        for (; i < end; i++) {
            double x = logs[i] > -709.1 ? logs[i] : -709.1; /* here 2^k comes out as 0 */
            x = x < 709.0 ? x : 709.0;
            double shifted = x * 1.4426950408889634 + rounder, k = shifted - rounder, power;
            double r = x - k * 0.693147180369123816490 - k * 1.90821492927058770002e-10;
            double r2 = r * r;
            double even = 1 + r2 * (1.0 / 9 + r2 * (1.0 / 1008));
            double odd = r * (1.0 / 2 + r2 * (1.0 / 72 + r2 * (1.0 / 30240)));
            uint64_t bits;
            memcpy(&bits, &shifted, 8);
            bits = (bits + 1023) << 52;
            memcpy(&power, &bits, 8);
            values[i] = (even + odd) / (even - odd) * power;
        }
    }

    /* log(2^k * m) = k log 2 + 2 atanh(s), where s = (m - 1) / (m + 1). With m between 1/sqrt(2)
       and sqrt(2), a Taylor series gives atanh(s) to 1e-15. */
    HMM_CLONED
    static void hmm_logarithms(const double *values, double *logs, Py_ssize_t i, Py_ssize_t end) {
        const uint64_t lowest = 0x3FE6A09E667F3BCD, one = 0x3FF0000000000000; /* 1/sqrt(2), and 1 */
        for (; i < end; i++) {
            uint64_t bits;
            double m, k;
            memcpy(&bits, &values[i], 8);
            uint64_t exponent = (bits + one - lowest) >> 52; /* k + 1023 */
            bits += one - (exponent << 52);
            memcpy(&m, &bits, 8);
            exponent |= 0x4330000000000000; /* as a double, 2^52 more than it was */
            memcpy(&k, &exponent, 8);
            k -= 4503599627370496.0 + 1023;
            double s = (m - 1) / (m + 1), z = s * s, z2 = z * z, z4 = z2 * z2;
            double low = (1 + z * (1.0 / 3)) + z2 * (1.0 / 5 + z * (1.0 / 7));
            double high = (1.0 / 9 + z * (1.0 / 11)) + z2 * (1.0 / 13 + z * (1.0 / 15));
            logs[i] = k * 0.6931471805599453 + 2 * s * (low + z4 * (high + z4 * (1.0 / 17)));
        }
    }
    """
    void logarithms "hmm_logarithms"(
        DoublePtr values, DoublePtr logs, Index start, Index end
    ) noexcept nogil
    void exponentiate "hmm_exponentiate"(
        DoublePtr logs, DoublePtr values, Index start, Index end
    ) noexcept nogil


cdef inline void take_logs(DoublePtr values, Index start, Index end) noexcept nogil:
    logarithms(values, values, start, end)
