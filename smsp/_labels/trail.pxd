# The way back from each label of the newest layer, which is all that is kept of the older ones.

from libc.stdint cimport int64_t
from libc.string cimport memmove, memset

from smsp._runtime.budget cimport Block

cdef enum:
    # Fewer steps than this take less memory than is worth a sweep.
    FEW_STEPS = 1 << 18


# A label's last job, or NO_JOB if it skips one, and its parent's place in the layer before.
cdef struct Step:
    int parent
    int job


# Layer k has `count[k]` steps from `first[k]` on. `needed` is how many the last sweep left.
cdef struct Trail:
    Step* steps
    int64_t* first
    int64_t* count
    int depth
    int64_t needed


cdef inline Step* add_layer(Trail* trail, int64_t count, Block block, Block scratch) except NULL nogil:
    """Room for its steps. The layer before keeps its places."""
    if trail.first[trail.depth] > FEW_STEPS + 2 * trail.needed + 6 * count:
        forget_dead_ends(trail, scratch)
    trail.count[trail.depth], trail.first[trail.depth + 1] = count, trail.first[trail.depth] + count
    trail.depth += 1
    trail.steps = <Step*>block.reserve(trail.first[trail.depth] * sizeof(Step))
    return trail.steps + trail.first[trail.depth - 1]


cdef inline int forget_dead_ends(Trail* trail, Block scratch) except -1 nogil:
    cdef Step* children
    cdef Step* parents
    cdef int* new_place
    cdef int64_t index
    cdef int depth, kept
    for depth in range(trail.depth - 2, -1, -1):
        parents, children, kept = trail.steps + trail.first[depth], trail.steps + trail.first[depth + 1], 0
        new_place = <int*>memset(scratch.reserve(trail.count[depth] * sizeof(int)), 0, trail.count[depth] * sizeof(int))
        for index in range(trail.count[depth + 1]):
            new_place[children[index].parent] = 1
        for index in range(trail.count[depth]):
            parents[kept] = parents[index]
            new_place[index], kept = kept, kept + new_place[index]
        for index in range(trail.count[depth + 1]):
            children[index].parent = new_place[children[index].parent]
        trail.count[depth] = kept
    trail.needed = 0
    for depth in range(trail.depth):
        memmove(trail.steps + trail.needed, trail.steps + trail.first[depth], trail.count[depth] * sizeof(Step))
        trail.first[depth], trail.needed = trail.needed, trail.needed + trail.count[depth]
    trail.first[trail.depth] = trail.needed
    return 0


cdef inline void trace_back(const Trail* trail, int64_t place, int64_t* jobs) noexcept nogil:
    cdef int depth
    for depth in range(trail.depth - 1, -1, -1):
        jobs[depth] = trail.steps[trail.first[depth] + place].job
        place = trail.steps[trail.first[depth] + place].parent
