# A timed order with setups, and what it costs to let two blocks of its jobs trade places.
#
# Jobs start as early as their floors allow. A missed deadline costs `fine` a unit of time, so that a search can pass
# through infeasible orders. Costs are floats; callers score the outcome exactly.

from libc.stdint cimport int64_t

from smsp._problem.breaks cimport first_start
from smsp._problem.jobs cimport Job, cost_at
from smsp._runtime.infinity cimport INFINITY

cdef enum:
    # The family of what follows the last job. It needs no setup.
    NO_FAMILY = -1


# `floor` is the job's release field. The two slopes and `idle` are sums over the places before this one.
cdef struct Place:
    int job
    int family
    int64_t floor
    int64_t setup
    int64_t start
    int64_t end
    double cost
    double delay_slopes
    double advance_slopes
    int64_t idle
    # The first later place that a short delay would not reach, and the first that cannot start earlier.
    int next_wait
    int next_floor


# Place 0 is what comes before the jobs, and place `count` + 1 stands for all that comes after them.
cdef struct Order:
    Place* place
    int count
    Job* job
    const int64_t* setup
    int families
    double rate
    double fine
    # Costs that are not convex take their slopes over this long as well. 0 for convex costs.
    int64_t stride


# The places [a, b) and [c, d) trade. Those between, if any, stay between.
cdef struct Trade:
    int a
    int b
    int c
    int d
    double change


cdef struct Machine:
    int family
    int64_t free


cdef inline int64_t setup_time(const Order* order, int leaving, int coming) noexcept nogil:
    return 0 if coming == NO_FAMILY else order.setup[<int64_t>leaving * order.families + coming]


cdef inline double price(const Order* order, const Job* job, int64_t start) noexcept nogil:
    if start <= job.latest:
        return <double>cost_at(job, start)
    return <double>cost_at(job, job.latest) + order.fine * <double>(start - job.latest)


cdef inline Machine after(const Order* order, int at) noexcept nogil:
    return Machine(order.place[at].family, order.place[at].end)


cdef inline void retime(Order* order, int begin) noexcept nogil:
    """Works out the places from `begin` on, given their jobs."""
    cdef Place* place
    cdef const Job* job
    cdef int64_t ready, back
    cdef double delay, advance
    cdef int at, wait = order.count + 2, floor = wait
    for at in range(begin, order.count + 2):
        place = &order.place[at]
        job = &order.job[place.job]
        place.family, place.floor = job.family, job.release
        place.setup = setup_time(order, (place - 1).family, job.family)
        ready = (place - 1).end + place.setup
        place.start = first_start(job, ready)
        place.end, place.cost = place.start + job.duration, price(order, job, place.start)
        delay = price(order, job, place.start + 1) - place.cost
        advance = place.cost - price(order, job, max(place.start - 1, job.release))
        if order.stride:
            back = max(min(order.stride, place.start - job.release), 1)
            delay = min(delay, (price(order, job, place.start + order.stride) - place.cost) / order.stride)
            advance = max(advance, (place.cost - price(order, job, max(place.start - back, job.release))) / back)
        place[1].delay_slopes, place[1].advance_slopes = place.delay_slopes + delay, place.advance_slopes + advance
        place[1].idle = place.idle + place.start - ready
    for at in range(order.count + 1, 0, -1):
        place = &order.place[at]
        place.next_wait, place.next_floor = wait, floor
        wait = at if place[1].idle > place.idle else wait
        floor = at if place.start == place.floor else floor


cdef inline double total_cost(const Order* order) noexcept nogil:
    cdef double total = 0
    cdef int at
    for at in range(1, order.count + 2):
        total += order.place[at].cost + order.rate * <double>order.place[at].setup
    return total


cdef inline double guess(const Order* order, int begin, int end, Machine* machine) noexcept nogil:
    """What the places [begin, end) cost more after `machine`, in O(1). For convex costs it is never too much."""
    cdef const Place* first = &order.place[begin]
    cdef int64_t setup = setup_time(order, machine.family, first.family)
    cdef int64_t shift = max(machine.free + setup, first.floor) - first.start
    cdef double change = order.rate * <double>(setup - first.setup)
    if shift >= 0:
        change += <double>shift * (order.place[min(end, first.next_wait)].delay_slopes - first.delay_slopes)
        shift = max(shift - (order.place[end].idle - first[1].idle), 0)
    else:
        change += <double>shift * (order.place[min(end, first.next_floor)].advance_slopes - first.advance_slopes)
        shift = shift if end <= first.next_floor else 0
    machine.family, machine.free = order.place[end - 1].family, order.place[end - 1].end + shift
    return change


cdef inline double rerun(const Order* order, int begin, int end, Machine* machine, double enough) noexcept nogil:
    """The same exactly, in O(places that shift). Gives up on a delay that costs `enough`."""
    cdef const Place* place = &order.place[begin]
    cdef const Job* job
    cdef int64_t setup = setup_time(order, machine.family, place.family), start = machine.free + setup
    cdef double change = order.rate * <double>(setup - place.setup)
    machine[0] = after(order, end - 1)
    while True:
        job = &order.job[place.job]
        start = first_start(job, start)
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
        start += place.setup


cdef inline double cost_of_trade(const Order* order, int a, int b, int c, int d, double enough) noexcept nogil:
    """The change in cost, or any value from `enough` up. Guesses first, and reruns the blocks likeliest to lose."""
    cdef Machine machine = after(order, a - 1), before_delayed, before_rest
    cdef double ahead = guess(order, c, d, &machine), delayed, rest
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
