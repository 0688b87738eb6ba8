# The local search of the classic preset.

from libc.stdint cimport int64_t

from smsp._heuristics.descent cimport least_gain
from smsp._heuristics.order cimport Order, forget_places, note_places, price, successor_after
from smsp._heuristics.trades cimport Machine, apply, rerun
from smsp._problem.breaks cimport first_start
from smsp._problem.jobs cimport Job
from smsp._runtime.budget cimport Budget


cdef inline int descend_as_printed(Order* order, Budget budget) except -1 nogil:
    """Gomes (2008): takes the first improving move of a job to a later place, and starts over. For no setups."""
    cdef int at = 1
    note_places(order, 1, order.count + 1)
    while at < order.count:
        at = <int>(1 if move_later(order, at) else at + 1)
        budget.spend(5 * order.count)
    forget_places(order)
    return 0


cdef inline bint move_later(Order* order, int at) noexcept nogil:
    """To the first place that gains, if any does. The jobs that it passes are timed only once."""
    cdef int64_t end, free = order.place[at - 1].end
    cdef double change, passed = 0, enough = -least_gain(order)
    cdef Machine machine
    cdef int to
    for to in range(at + 1, successor_after(order, at, at + 1)):
        passed += run_next(order, to, &free)
        end = free
        change = passed + run_next(order, at, &end)
        if change < enough or end < order.place[to].end:
            machine = Machine(0, end)
            if change + rerun(order, to + 1, order.count + 2, &machine, enough - change) < enough:
                apply(order, at, at + 1, at + 1, to + 1)
                return True
    return False


cdef inline double run_next(const Order* order, int at, int64_t* free) noexcept nogil:
    cdef const Job* job = &order.job[order.place[at].job]
    cdef int64_t start = first_start(job, free[0])
    free[0] = start + job.duration
    return price(order, job, start) - order.place[at].cost
