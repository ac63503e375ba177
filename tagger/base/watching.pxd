# Reading a mapped file that has been cut short raises SIGBUS. watching.py documents each name.
# Only one kernel may cimport this, since each would have a table and a handler of its own.

cdef extern from *:
    """
    #ifdef _WIN32 /* where a mapped file could not be replaced at all */
    #define hmm_watch(start, size) (-1)
    #define hmm_unwatch(place)
    #define hmm_stamp(place, descriptor) (-1)
    #else
    #include <signal.h>
    #include <sys/mman.h>
    #include <sys/stat.h>
    #ifdef __APPLE__
    #define st_mtim st_mtimespec
    #endif
    #define HMM_PLACES 256
    static volatile struct { size_t start, size; int is_taken, is_lost; } hmm_watched[HMM_PLACES];
    static struct sigaction hmm_earlier;

    static void hmm_on_bus_error(int number, siginfo_t *info, void *context) {
        for (int i = 0; i < HMM_PLACES; i++) {
            size_t start = hmm_watched[i].start, size = hmm_watched[i].size;
            if ((size_t)info->si_addr - start < size) {
                int zeros = MAP_PRIVATE | MAP_ANON | MAP_FIXED;
                hmm_watched[i].is_lost = 1;
                if (mmap((void *)start, size, PROT_READ, zeros, -1, 0) != MAP_FAILED) return;
            }
        }
        sigaction(SIGBUS, &hmm_earlier, NULL); /* it is not ours */
        raise(SIGBUS);
    }

    static int hmm_watch(size_t start, size_t size) {
        static int is_handled;
        struct sigaction ours = {.sa_sigaction = hmm_on_bus_error, .sa_flags = SA_SIGINFO};
        if (!__sync_lock_test_and_set(&is_handled, 1)) sigaction(SIGBUS, &ours, &hmm_earlier);
        for (int i = 0; i < HMM_PLACES; i++)
            if (!__sync_lock_test_and_set(&hmm_watched[i].is_taken, 1)) { /* there may be no GIL */
                hmm_watched[i].is_lost = 0, hmm_watched[i].start = start;
                hmm_watched[i].size = size;
                return i;
            }
        return -1;
    }

    #define hmm_unwatch(place) (hmm_watched[place].size = 0, __sync_lock_release(&hmm_watched[place].is_taken))

    static long long hmm_stamp(int place, int descriptor) {
        struct stat now;
        if (hmm_watched[place].is_lost || fstat(descriptor, &now)) return -1;
        return (now.st_mtim.tv_sec * 1000000000ULL + now.st_mtim.tv_nsec + now.st_size) << 1 >> 1;
    }
    #endif
    """
    int watch "hmm_watch"(size_t start, size_t size) noexcept
    void unwatch "hmm_unwatch"(int place) noexcept
    long long stamp_of "hmm_stamp"(int place, int descriptor) noexcept nogil
