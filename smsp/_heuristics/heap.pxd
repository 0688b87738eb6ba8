# A binary heap of numbers: the least first, or with `keys`, the one with the least key.

from libc.stdint cimport int64_t


cdef inline int64_t key_of(int64_t item, const int64_t* keys) noexcept nogil:
    return item if keys == NULL else keys[item]


cdef inline void push(int64_t* heap, int* size, int64_t item, const int64_t* keys) noexcept nogil:
    cdef int at = size[0]
    size[0] += 1
    while at and key_of(heap[(at - 1) // 2], keys) > key_of(item, keys):
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = item


cdef inline void pop(int64_t* heap, int* size, const int64_t* keys) noexcept nogil:
    size[0] -= 1
    cdef int64_t item = heap[size[0]]
    cdef int at = 0, child = 1
    while child < size[0]:
        child += child + 1 < size[0] and key_of(heap[child + 1], keys) < key_of(heap[child], keys)
        if key_of(heap[child], keys) >= key_of(item, keys):
            break
        heap[at], at = heap[child], child
        child = 2 * child + 1
    heap[at] = item
