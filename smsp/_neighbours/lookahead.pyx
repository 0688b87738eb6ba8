"""The backward passes of a guide, in which each period has multipliers of its own."""

cimport cython
from libc.stdint cimport int64_t

from smsp._neighbours.backward cimport LANES, Lanes, length_through, set_to, step_back, work_at
from smsp._neighbours.graph cimport NeighbourGraph, Node
from smsp._runtime.budget cimport Block
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.threads cimport run_pieces

import numpy as np

cdef enum:
    # Times between two looks at the limits.
    STRIDE = 64


def look_ahead(NeighbourGraph graph, const double[:, ::1] multipliers, const int64_t[::1] until, int period):
    """The shortest path on from each head, the head included, and from each time. `graph` must have just been fixed.

    A period's row of `multipliers` may differ from the graph's only for jobs that cannot start after its `until`.
    """
    cdef LookAhead passes = LookAhead(graph, multipliers, until, period)
    run_pieces(graph.budget, sweep, <void*>passes, <int>((len(until) + LANES - 1) // LANES))
    return np.asarray(passes.by_head), np.asarray(passes.by_time)


cdef int sweep(void* passes, int piece) except -1 nogil:
    with gil:
        return (<LookAhead>passes).sweep(piece * LANES)


# Of one piece. `backward` is a ring, as only the slots that end within the longest job are needed.
cdef struct Sweep:
    Lanes* price
    Lanes* scratch
    Lanes* backward
    int mask
    Lanes after_idle
    int first_period
    int period
    double* by_head
    double* by_time
    int64_t work


@cython.final
cdef class LookAhead:
    cdef NeighbourGraph graph
    cdef const double[:, ::1] multipliers
    cdef const int64_t[::1] until
    cdef int period, ring
    cdef double[::1] by_head, by_time

    def __init__(self, NeighbourGraph graph, multipliers, until, int period):
        cdef int time, most = 0
        self.graph, self.multipliers, self.until, self.period = graph, multipliers, until, period
        self.by_head, self.by_time = np.empty(graph.size), np.empty(graph.horizon + 1)
        for time in range(graph.horizon + 1):
            most = max(most, self.slots_by(time + graph.longest) - graph.first_ending[time])
        self.ring = 2 ** int(most).bit_length()

    cdef inline int slots_by(self, int time) noexcept nogil:
        return self.graph.first_ending[min(time, self.graph.horizon) + 1]

    cdef int sweep(self, int first_period) except -1:
        """For this period and the next few."""
        cdef NeighbourGraph graph = self.graph
        cdef Block block = Block(graph.budget)
        cdef int job, lane, slot, row, jobs = graph.jobs.count, since = first_period * self.period
        cdef int64_t time = since + <int64_t>LANES * self.period
        cdef size_t address = <size_t>block.reserve((jobs + 2 * graph.rows + 3 + <size_t>self.ring) * sizeof(Lanes))
        cdef Sweep sweep
        sweep.price = <Lanes*>(address + sizeof(Lanes) - address % sizeof(Lanes))
        sweep.scratch, sweep.backward = sweep.price + jobs, sweep.price + jobs + 2 * graph.rows + 2
        sweep.mask = self.ring - 1
        sweep.first_period, sweep.period = first_period, self.period
        sweep.by_head, sweep.by_time = &self.by_head[0] if graph.size else NULL, &self.by_time[0]
        with nogil:
            for lane in range(LANES):
                row = <int>min(first_period + lane, self.until.shape[0] - 1)
                time = min(max(time, self.until[row]), graph.horizon)
                for job in range(jobs):
                    sweep.price[job].lane[lane] = self.multipliers[row, job]
            for slot in range(graph.first_ending[time + 1], self.slots_by(<int>time + graph.longest)):
                set_to(&sweep.backward[slot & sweep.mask], graph.backward[slot])
            set_to(&sweep.after_idle, graph.after_idle[time + 1])
            while time >= since:
                sweep_back(graph, &sweep, <int>time, <int>max(time - STRIDE + 1, since))
                graph.budget.spend(sweep.work)
                time -= STRIDE
        return 0


cdef void sweep_back(NeighbourGraph graph, Sweep* sweep, int until, int since) noexcept nogil:
    cdef int time, lane
    sweep.work = 0
    for time in range(until, since - 1, -1):
        if (lane := time // sweep.period - sweep.first_period) < LANES:
            note_lengths(graph, sweep, time, lane)
        step_back(graph, time, sweep.price, sweep.backward, sweep.mask, sweep.scratch, &sweep.after_idle)
        sweep.work += 2 * work_at(graph, time)


cdef inline void note_lengths(NeighbourGraph graph, Sweep* sweep, int time, int lane) noexcept nogil:
    cdef double onward = min(sweep.after_idle.lane[lane], 0.0 if time >= graph.earliest_end else INFINITY), after
    cdef const Node* node
    cdef int index
    onward -= graph.refund[time]
    for index in range(graph.first_starting[time], graph.first_starting[time + 1]):
        node = &graph.node[index]
        after = sweep.backward[node.slot & sweep.mask].lane[lane]
        sweep.by_head[index] = length_through(node.cost, sweep.price[node.job].lane[lane], after)
        onward = min(onward, sweep.by_head[index])
    sweep.by_time[time] = onward
