# The one move of the local search: two blocks of jobs trade places.

from libc.stdint cimport int64_t

from smsp._heuristics.lagging cimport Trial, begin_trial, finish_trial, try_places
from smsp._heuristics.order cimport Order, Place, any_between, note_places, price, retime, setup_time
from smsp._problem.breaks cimport first_start
from smsp._problem.jobs cimport Job
from smsp._runtime.infinity cimport INFINITY


# The places [a, b) and [c, d) trade. Those between, if any, stay between. If `b` is 0, [a, d) is turned round.
cdef struct Trade:
    int a
    int b
    int c
    int d
    double change


cdef struct Machine:
    int family
    int64_t free


cdef inline Machine after(const Order* order, int at) noexcept nogil:
    return Machine(order.place[at].family, order.place[at].end)


cdef inline double guess(const Order* order, int begin, int end, Machine* machine) noexcept nogil:
    """What the places [begin, end) cost more after `machine`, in O(1). With no `stride` it is never too much.

    It lets the first setup begin before its release.
    """
    cdef const Place* first = &order.place[begin]
    cdef int64_t setup = setup_time(order, machine.family, first.family)
    cdef int64_t shift = max(machine.free + setup, first.floor) - first.start
    cdef double change = order.rate * <double>(setup - first.setup), slopes
    if shift > 0:
        change += <double>shift * (order.place[min(end, first.next_wait)].delay_slopes - first.delay_slopes)
        shift = max(shift - (order.place[end].idle - first[1].idle), 0)
    elif shift < 0:
        slopes = order.place[min(end, first.next_floor)].advance_slopes - first.advance_slopes
        change += max(<double>shift * slopes, first.costs - order.place[end].costs)
        shift = shift if end <= first.next_floor else 0
    machine.family, machine.free = order.place[end - 1].family, order.place[end - 1].end + shift
    return change


cdef inline double rerun(Order* order, int begin, int end, Machine* machine, double enough) noexcept nogil:
    """The same exactly, in O(places that shift). Gives up on a delay that costs `enough`."""
    cdef const Place* place = &order.place[begin]
    cdef const Job* job
    cdef int64_t setup = setup_time(order, machine.family, place.family)
    cdef int64_t start = max(machine.free, place.setup_release) + setup
    cdef double change = order.rate * <double>(setup - place.setup)
    machine[0] = after(order, end - 1)
    while True:
        job = &order.job[place.job]
        start, order.work = first_start(job, start), order.work + (6 if job.whole else 3) * (1 + (job.breaks != NULL))
        if start == place.start:
            return change
        change += price(order, job, start) - place.cost
        if change >= enough and start > place.start:
            return INFINITY
        start += job.duration
        place += 1
        if place == &order.place[end]:
            machine.free = start
            return change
        start = max(start, place.setup_release) + place.setup


cdef inline double guess_trade(const Order* order, int a, int b, int c, int d) noexcept nogil:
    """Rules out most trades, and is small enough to lie within the loops of a descent."""
    cdef Machine machine = after(order, a - 1)
    cdef double change = guess(order, c, d, &machine)
    if b < c:
        change += guess(order, b, c, &machine)
    change += guess(order, a, b, &machine)
    return change + guess(order, d, order.count + 2, &machine)


cdef inline double cost_of_trade(Order* order, int a, int b, int c, int d, double enough) noexcept nogil:
    """The change in cost, or any value from `enough` up. Guesses first, and reruns the blocks likeliest to lose."""
    cdef Machine machine = after(order, a - 1), before_delayed, before_rest
    cdef double ahead = guess(order, c, d, &machine), delayed, rest
    order.work += 25
    if b < c:
        ahead += guess(order, b, c, &machine)
    before_delayed = machine
    delayed = guess(order, a, b, &machine)
    before_rest = machine
    rest = guess(order, d, order.count + 2, &machine)
    if ahead + delayed + rest >= enough:
        return INFINITY
    delayed = rerun(order, a, b, &before_delayed, enough - ahead - rest)
    if ahead + delayed + rest >= enough:
        return INFINITY
    rest = rerun(order, d, order.count + 2, &before_rest, enough - ahead - delayed)
    if ahead + delayed + rest >= enough:
        return INFINITY
    machine = after(order, a - 1)
    ahead = rerun(order, c, d, &machine, INFINITY)
    if b < c:
        ahead += rerun(order, b, c, &machine, INFINITY)
    if ahead + delayed + rest >= enough:
        return INFINITY
    ahead += rerun(order, a, b, &machine, INFINITY)
    return ahead + rerun(order, d, order.count + 2, &machine, INFINITY)


cdef inline double cost_with_lags(Order* order, int a, int b, int c, int d, double enough) noexcept nogil:
    """As `cost_of_trade`."""
    cdef Trial trial = begin_trial(order, a, d)
    try_places(order, &trial, c, d)
    try_places(order, &trial, b, c)
    try_places(order, &trial, a, b)
    return finish_trial(order, &trial, d, enough)


cdef inline bint keeps_precedences(const Order* one, int a, int b, const Order* other, int c, int d) noexcept nogil:
    """The block [a, b) of one order comes before [c, d) of the other, which may be the same."""
    if any_between(one, one.successors, a, b, one.offset + b, other.offset + d):
        return False
    return not any_between(other, other.predecessors, c, d, one.offset + a, other.offset + c)


cdef inline void apply(Order* order, int a, int b, int c, int d) noexcept nogil:
    cdef Place* place = order.place
    if order.awake != NULL:
        order.awake[place[a].job] = order.awake[place[b].job] = 1
        order.awake[place[c].job] = order.awake[place[d].job] = 1
    reverse(place, a, b)
    reverse(place, b, c)
    reverse(place, c, d)
    reverse(place, a, d)
    retime(order, a, d)
    note_places(order, a, d)


cdef inline void reverse(Place* place, int begin, int end) noexcept nogil:
    """The jobs alone."""
    cdef int k
    for k in range((end - begin) // 2):
        place[begin + k].job, place[end - 1 - k].job = place[end - 1 - k].job, place[begin + k].job
