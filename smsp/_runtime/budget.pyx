"""The time and memory that one solve may use, shared by Python and the kernels."""

cimport cython
from libc.limits cimport LLONG_MAX
from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free, realloc

from smsp._runtime.atomic cimport fetch_add, load

from contextlib import contextmanager
from time import perf_counter

cdef extern from *:
    """
    #if defined(_MSC_VER)
    static __declspec(thread) long long smsp_thread_work[2];
    #else
    static __thread long long smsp_thread_work[2];
    #endif
    """
    # For each thread: its work since it last checked the limits, and how much of that a budget has gathered.
    long long thread_work "smsp_thread_work"[2]

cdef extern from *:
    """
    #if defined(__linux__)
    #include <sys/mman.h>
    #endif
    static void smsp_prefer_huge_pages(void* data, size_t size) {
    #if defined(MADV_HUGEPAGE)
        size_t offset = (size_t)data % 4096;
        if (size >= 4 << 20) madvise((char*)data - offset, size + offset, MADV_HUGEPAGE);
    #endif
    }
    """
    # As NumPy does for large arrays. Fresh memory then takes far fewer page faults.
    void prefer_huge_pages "smsp_prefer_huge_pages"(void* data, size_t size) noexcept nogil

cdef enum:
    SINCE_CHECK = 0
    GATHERED = 1

# About a millisecond.
cdef long long WORK_BETWEEN_CHECKS = 1 << 20
# No machine has more, and the sum of the claims stays within 64 bits.
cdef double ADDRESS_SPACE = 2.0**57


class Stop(Exception):
    """Unwinds a solve early. The argument is the reason that the result reports."""


@cython.final
cdef class Budget:
    def __init__(self, double time_limit=float("inf"), double memory_limit=float("inf"), int threads=1):
        """Starts the clock. The limits are in seconds and bytes."""
        self.threads, self.checks_left, self.claims_left = threads, -1, -1
        self.check_every, self.work_limit = WORK_BETWEEN_CHECKS, LLONG_MAX
        self.time_limit = time_limit
        self.memory_limit = memory_limit
        self.began = perf_counter()
        # What an earlier solve on this thread left behind.
        thread_work[GATHERED] = thread_work[SINCE_CHECK]

    @property
    def elapsed(self):
        return perf_counter() - self.began

    @property
    def remaining(self):
        return self.time_limit - self.elapsed

    @property
    def memory_used(self):
        return <double>load(&self.claimed_bytes)

    @property
    def memory_left(self):
        return self.memory_limit - self.memory_used

    @property
    def work(self):
        """The effort so far, in units of about a nanosecond that do not depend on the machine or on the threads."""
        self.gather_work()
        return load(&self.gathered_work)

    @property
    def own_work(self):
        """Of the method whose turn it is. The chooser keeps `work_of_others` up to date."""
        return self.work - self.work_of_others

    cdef void gather_work(self) noexcept nogil:
        """Adds this thread's work to `work`. A helper thread calls it after each piece."""
        fetch_add(&self.gathered_work, thread_work[SINCE_CHECK] - thread_work[GATHERED])
        thread_work[GATHERED] = thread_work[SINCE_CHECK]

    def count(self, long long work):
        """For work done in Python. It checks no limit."""
        fetch_add(&self.gathered_work, work)

    def interrupt(self):
        self.interrupted = True

    def fail_after(self, long long checks=-1, long long claims=-1, long long check_every=WORK_BETWEEN_CHECKS):
        """For tests: the time runs out at this check, or this one claim fails. Both count from 1."""
        self.checks_left, self.claims_left, self.check_every = checks, claims, check_every

    @contextmanager
    def share_of_time(self, double share):
        """Ends the block quietly once it has used `share` of the time left."""
        whole = self.time_limit
        self.time_limit = min(whole, self.elapsed + share * self.remaining)
        try:
            yield
        except Stop as stop:
            if stop.args[0] != "time-limit":
                raise
        finally:
            self.time_limit = whole

    @contextmanager
    def bounded_work(self, long long work):
        """Ends the block quietly after about so much work. It has one thread, so that it always ends at one point."""
        threads, self.threads, self.work_limit = self.threads, 1, self.work + work
        thread_work[SINCE_CHECK] = thread_work[GATHERED] = 0
        try:
            yield
        except Stop as stop:
            if stop.args[0] != "work-limit":
                raise
        finally:
            self.threads, self.work_limit = threads, LLONG_MAX

    cpdef int check(self) except -1:
        """Raises Stop after Ctrl-C or the time limit."""
        PyErr_CheckSignals()
        if self.interrupted:
            raise Stop("interrupted")
        self.checks_left -= self.checks_left != 0
        if self.checks_left == 0 or perf_counter() - self.began >= self.time_limit:
            raise Stop("time-limit")
        if load(&self.gathered_work) >= self.work_limit:
            raise Stop("work-limit")
        return 0

    cdef int spend(self, long long work) except -1 nogil:
        """Counts a kernel's work, and takes the GIL for `check` only now and then. Any thread may call it."""
        thread_work[SINCE_CHECK] += work
        if thread_work[SINCE_CHECK] >= self.check_every:
            with gil:
                self.gather_work()
                thread_work[SINCE_CHECK] = thread_work[GATHERED] = 0
                self.check()
        return 0

    cdef int fill(self, double* cells, long long count, double value) except -1 nogil:
        """The first write to fresh memory can take seconds a gigabyte."""
        cdef long long index, begin = 0
        while begin < count:
            for index in range(begin, min(begin + STRETCH, count)):
                cells[index] = value
            self.spend(min(count - begin, <long long>STRETCH) // 4)
            begin += STRETCH
        return 0

    cpdef int claim(self, double size) except -1 nogil:
        """Books `size` bytes that are about to be allocated, or raises MemoryError. Any thread may call it."""
        if size < ADDRESS_SPACE and (size <= 0 or fetch_add(&self.claims_left, -1) != 1):
            if <double>fetch_add(&self.claimed_bytes, <long long>size) + size <= self.memory_limit or size <= 0:
                return 0
            self.release(size)
        with gil:
            raise MemoryError

    @contextmanager
    def holding(self, double size):
        """Books `size` bytes of NumPy arrays for the length of a block."""
        self.claim(size)
        try:
            yield
        finally:
            self.release(size)

    cpdef void release(self, double size) noexcept nogil:
        fetch_add(&self.claimed_bytes, -<long long>size)


@cython.final
@cython.no_gc_clear
cdef class Block:
    """Memory that can grow without the GIL, counts against a budget and is freed with its owner."""

    def __cinit__(self, Budget budget):
        self.budget = budget

    def __dealloc__(self):
        free(self.data)
        self.budget.release(<double>self.size)

    cdef void* reserve(self, size_t size) except NULL nogil:
        """At least `size` bytes, with the old contents kept. Earlier pointers become invalid."""
        if size <= self.size and self.data != NULL:
            return self.data
        return self.resize(max(size, self.size + self.size // 4))

    cdef void* resize(self, size_t size) except NULL nogil:
        cdef void* moved
        size = max(size, <size_t>1)
        self.budget.claim(<double>size - <double>self.size)
        moved = realloc(self.data, size)
        if moved == NULL:
            self.budget.release(<double>size - <double>self.size)
            with gil:
                raise MemoryError
        self.data, self.size = moved, size
        prefer_huge_pages(moved, size)
        return moved
