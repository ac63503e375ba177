# cython: boundscheck=False, wraparound=False, initializedcheck=False
# Between Python's strings and lists, and bytes. strings.py is the uncompiled version.

from cpython.ref cimport PyObject

from tagger.base.native cimport Bytes, Index, Ints, OutBytes, hmm_prefetch

cdef extern from *:
    """
    #include <stdint.h>
    #include <string.h>
    static inline Py_ssize_t hmm_put(PyObject *word, char *text, Py_ssize_t at, Py_ssize_t room) {
        Py_ssize_t size;
        const char *letters;
    #if PY_LITTLE_ENDIAN
        /* A short ASCII word is two overlapping copies of 8 bytes, with no call and no branch on
           its length. Under 8 bytes, the load starts in the object's header, and is shifted. */
        if (PyUnicode_CheckExact(word) && PyUnicode_IS_COMPACT_ASCII(word)
                && (size_t)(PyUnicode_GET_LENGTH(word) - 1) < 16 && at + 16 <= room) {
            uint64_t head, tail;
            size = PyUnicode_GET_LENGTH(word);
            letters = (const char *)PyUnicode_1BYTE_DATA(word);
            Py_ssize_t first = size < 8 ? size : 8;
            memcpy(&head, letters + first - 8, 8);
            memcpy(&tail, letters + size - 8, 8);
            head >>= 8 * (8 - first);
            tail >>= 8 * (8 - first);
            memcpy(text + at, &head, 8);
            memcpy(text + at + size - first, &tail, 8);
            return at + size;
        }
    #endif
        if (!(letters = PyUnicode_AsUTF8AndSize(word, &size))) return -1;
        if (at + size <= room) memcpy(text + at, letters, size);
        return at + size;
    }
    """
    PyObject *PyList_GET_ITEM(object values, Index i)
    list PyList_New(Index size)
    void PyList_SET_ITEM(object values, Index i, PyObject *value)
    void Py_INCREF(PyObject *value)
    bint PyObject_GC_IsTracked(object value)
    void PyObject_GC_Track(void *value)
    void PyObject_GC_UnTrack(void *value)
    Index hmm_put(object word, char *text, Index at, Index room) except -1


cdef inline Index put(object word, OutBytes text, Index at) except -1:
    return hmm_put(word, <char *>&text[0], at, text.shape[0])


cdef inline list pick(list names, Ints ids, Index start, Index end):
    cdef list result = PyList_New(end - start)
    cdef Index i
    cdef PyObject *name
    for i in range(start, end):
        name = PyList_GET_ITEM(names, ids[i])
        Py_INCREF(name)
        PyList_SET_ITEM(result, i - start, name)
    return result


cdef inline void untrack(object value) noexcept:
    PyObject_GC_UnTrack(<void *>value)


cdef inline void track(object value) noexcept:
    if not PyObject_GC_IsTracked(value):
        PyObject_GC_Track(<void *>value)


cdef inline void prefetch_text(Bytes text, Index i) noexcept nogil:
    hmm_prefetch(&text[i])
