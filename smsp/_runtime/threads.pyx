"""Spreads one solve's work over threads.

Work is always cut into the same pieces, whatever the number of threads, so that results never depend on it. Helpers
poll for pieces, as waking a thread takes longer than most pieces do. None outlives its solve, which keeps forking safe.
Each thread begins with its own stretch of the pieces, so that it finds the last task's data in its cache.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.pythread cimport PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock, PyThread_type_lock

from smsp._runtime.atomic cimport fetch_add, load, store

import os
import threading
from contextlib import contextmanager

cdef extern from *:
    """
    #if defined(_WIN32)
    __declspec(dllimport) int __stdcall SwitchToThread(void);
    #define smsp_give_way SwitchToThread
    #else
    #include <sched.h>
    #define smsp_give_way sched_yield
    #endif
    """
    int give_way "smsp_give_way"() noexcept nogil
    int wait_for_lock "PyThread_acquire_lock_timed"(PyThread_type_lock, long long microseconds, int) noexcept nogil

cdef enum:
    # A shorter solve would not earn back the time that starting them takes.
    WORK_BEFORE_HELPERS = 2_000_000
    # A thread that waits looks this often at once, and then for a few milliseconds between offers of its core.
    EAGER_LOOKS = 2000
    POLITE_LOOKS = EAGER_LOOKS + 8000
    # Then it naps between looks, and a helper leaves after a twentieth of a second.
    NAP_MICROSECONDS = 200
    LAST_LOOK = POLITE_LOOKS + 200


# A thread's stretch: its end in the upper half of `ticket`, and the next piece to take in the lower.
cdef struct Seat:
    long long ticket
    char rest_of_cache_line[56]


def available_cores():
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def employing_helpers(Budget budget):
    """Ends them with the block, and not a moment later by themselves."""
    try:
        yield
    finally:
        if budget.crew is not None:
            (<Crew>budget.crew).dismiss()


def in_parallel(Budget budget, work, pieces):
    """`work` of each piece, for Python."""
    call = (work, pieces, [None] * len(pieces))
    run_pieces(budget, call_python, <void*>call, <int>len(pieces))
    return call[2]


cdef int call_python(void* call, int piece) except -1 nogil:
    with gil:
        work, pieces, answers = <tuple>call
        answers[piece] = work(pieces[piece])
    return 0


cdef int run_pieces(Budget budget, Task task, void* context, int count) except -1:
    """On up to `budget.threads` threads, without the GIL. The first error is raised once all have stopped."""
    cdef int piece
    if budget.threads > 1 and count > 1 and load(&budget.gathered_work) > WORK_BEFORE_HELPERS:
        if budget.crew is None:
            budget.crew = Crew()
        if (<Crew>budget.crew).budget is None:
            return (<Crew>budget.crew).run(budget, task, context, count)
    with nogil:
        for piece in range(count):
            task(context, piece)
        budget.gather_work()
    return 0


@cython.final
cdef class Crew:
    """The caller and its helpers. A piece that has pieces of its own runs them alone."""

    # Of the task in hand. The budget is None while there is none.
    cdef Budget budget
    cdef Task task
    cdef void* context
    cdef list errors, helpers
    # The caller's comes first. No task has had more than `seats`, and `present` holds those of the helpers.
    cdef Seat seat[MOST_PIECES]
    cdef long long unfinished, has_failed, is_dismissed, seats
    cdef set present
    # Never released, as a wait for it is the one sleep that all systems have.
    cdef PyThread_type_lock pillow

    def __cinit__(self):
        self.errors, self.helpers, self.present, self.pillow = [], [], set(), PyThread_allocate_lock()
        if self.pillow == NULL:
            raise MemoryError
        PyThread_acquire_lock(self.pillow, 0)

    def __dealloc__(self):
        if self.pillow != NULL:
            PyThread_free_lock(self.pillow)

    cdef int run(self, Budget budget, Task task, void* context, int count) except -1:
        cdef long long seat, seats = min(budget.threads, count, <int>MOST_PIECES)
        self.hire(seats)
        self.budget, self.task, self.context = budget, task, context
        store(&self.has_failed, 0)
        store(&self.unfinished, count)
        for seat in range(seats):
            store(&self.seat[seat].ticket, (count * (seat + 1) // seats << 32) + count * seat // seats)
        self.serve(0)
        self.budget = None
        if self.errors:
            del self.errors[1:]
            raise self.errors.pop()
        return 0

    cdef int hire(self, long long seats) except -1:
        cdef long long seat
        if seats > self.seats:
            store(&self.seats, seats)
        for seat in range(1, seats):
            if seat in self.present:
                continue
            helper = threading.Thread(target=self.help, args=(seat,))
            self.present.add(seat)
            try:
                helper.start()
            except RuntimeError:  # No room for another stack.
                self.present.remove(seat)
                break
            self.helpers = [each for each in self.helpers if each.is_alive()] + [helper]
        return 0

    cdef int dismiss(self) except -1:
        store(&self.is_dismissed, 1)
        while self.helpers:
            self.helpers.pop().join()
        store(&self.is_dismissed, 0)
        return 0

    def help(self, int seat):
        self.serve(seat)
        self.present.remove(seat)

    cdef int serve(self, int seat) except -1:
        """The caller stays until all pieces are done, and a helper for as long as more keep coming."""
        cdef bint holds_piece = False
        while True:
            try:
                with nogil:
                    return self.take_pieces(seat, &holds_piece)
            except BaseException as error:
                self.errors.append(error)
                store(&self.has_failed, 1)
            if holds_piece:
                self.hand_in(&holds_piece)

    cdef int take_pieces(self, int seat, bint* holds_piece) except -1 nogil:
        cdef bint is_helper = seat > 0
        cdef int piece, looks = 0
        while (looks < LAST_LOOK and not load(&self.is_dismissed)) if is_helper else load(&self.unfinished) > 0:
            if (piece := self.next_piece(seat)) >= 0:
                holds_piece[0], looks = True, 0
                if not load(&self.has_failed):
                    self.task(self.context, piece)
                self.hand_in(holds_piece)
            elif (looks := looks + (looks < LAST_LOOK)) > POLITE_LOOKS:
                wait_for_lock(self.pillow, NAP_MICROSECONDS, 0)
                if not is_helper:
                    with gil:
                        PyErr_CheckSignals()
            elif looks > EAGER_LOOKS:
                give_way()
        return 0

    cdef inline int next_piece(self, int own) noexcept nogil:
        """From the thread's own stretch, or else from another's. -1 if none is left."""
        cdef long long* counter
        cdef long long seat, ticket, seats = load(&self.seats)
        for seat in range(own, own + seats):
            counter = &self.seat[seat if seat < seats else seat - seats].ticket
            if is_valid(load(counter)) and is_valid(ticket := fetch_add(counter, 1)):
                return <int>(ticket & 0x7FFFFFFF)
        return -1

    cdef inline void hand_in(self, bint* holds_piece) noexcept nogil:
        self.budget.gather_work()
        holds_piece[0] = False
        fetch_add(&self.unfinished, -1)


cdef inline bint is_valid(long long ticket) noexcept nogil:
    return (ticket & 0x7FFFFFFF) < ticket >> 32
