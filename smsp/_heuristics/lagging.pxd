# With lags, a move reaches jobs far away. So a descent does not guess it from slopes, but tries it as far as anything
# changes. Annealing has no time for that, and turns each lag into a deadline and a release for a while.

from libc.stdint cimport int64_t

from smsp._heuristics.order cimport Order, Place, price, setup_time, start_in
from smsp._problem.breaks cimport lag_end
from smsp._problem.jobs cimport Job
from smsp._runtime.infinity cimport INFINITY


cdef struct Trial:
    int family
    int64_t free
    double change
    # The last place with a leader that has moved, and with one that has moved earlier.
    int last_moved
    int last_freed


cdef inline Trial begin_trial(Order* order, int begin, int end) noexcept nogil:
    """In which other jobs take the places [begin, end)."""
    order.lags.trial += 1
    cdef const Place* place = order.place
    return Trial(place[begin - 1].family, place[begin - 1].end, place[begin].costs - place[end].costs, 0, 0)


cdef inline int64_t try_job(Order* order, Trial* trial, int number) noexcept nogil:
    """Runs it next, and returns its start."""
    cdef const Job* job = &order.job[number]
    cdef int64_t arc, setup = setup_time(order, trial.family, job.family)
    cdef int64_t start = start_in(order, number, trial.free, setup)
    cdef int place
    trial.change += price(order, job, start) + order.rate * <double>setup
    trial.family, trial.free, order.work = job.family, start + job.duration, order.work + 8
    if job.leads_lag and order.lags.time != NULL and start != order.lags.start[number]:
        order.lags.tried_start[number], order.lags.tried_in[number] = start, order.lags.trial
        for arc in range(order.lags.followers.first[number], order.lags.followers.first[number + 1]):
            place = order.place_of[order.lags.followers.job[arc]]
            trial.last_moved = max(trial.last_moved, place)
            trial.last_freed = <int>max(trial.last_freed, place if start < order.lags.start[number] else 0)
    return start


cdef inline void try_places(Order* order, Trial* trial, int begin, int end) noexcept nogil:
    cdef int at
    for at in range(begin, end):
        try_job(order, trial, order.place[at].job)


cdef inline double finish_trial(Order* order, Trial* trial, int begin, double enough) noexcept nogil:
    """With the places from this one on. Returns the change in cost, or any value from `enough` up."""
    cdef const Place* place
    cdef int64_t start
    cdef int at
    for at in range(begin, order.count + 2):
        place = &order.place[at]
        start = try_job(order, trial, place.job)
        trial.change -= place.cost + order.rate * <double>place.setup
        if start == place.start and at >= trial.last_moved:
            break
        if trial.change >= enough and start >= place.start and at >= trial.last_freed:
            trial.change = INFINITY
            break
    order.lags.trial += 1
    return trial.change


cdef inline void part_lag(Order* order, int64_t leader, int64_t follower, int64_t lag, double share) noexcept nogil:
    """Narrows the windows of its jobs, so that the leader gets this share of what the lag has to spare."""
    cdef Job* job = order.job
    cdef int64_t start, wanted, spare
    if not order.place_of[leader]:
        return
    start = order.place[order.place_of[leader]].start
    if order.place_of[follower]:
        wanted = order.place[order.place_of[follower]].start
        spare = <int64_t>(share * <double>max(wanted - lag_end(&job[leader], start, lag), 0))
        start += spare * (lag_end(&job[leader], start + spare, lag) <= wanted)
        job[leader].latest = min(job[leader].latest, start)
    job[follower].release = max(job[follower].release, lag_end(&job[leader], start, lag))
