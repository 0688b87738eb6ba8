"""Dominance over runs of three and more jobs: an arc goes if every cheap enough run that ends in it is dominated."""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from smsp._dominance.moves cimport run_is_dominated
from smsp._problem.jobs cimport cost_at
from smsp._runtime.budget cimport Block
from smsp._sublimation.graph cimport Graph, length, start_of

from smsp._runtime.threads import in_parallel

cdef enum:
    LONGEST_RUN = 16
    MOST_RANGES = 16
    ARCS_PER_RANGE = 30_000


def drop_dominated_runs(Graph graph, int run_length, double limit):
    """`graph` must have just been fixed, and needs fixing again afterwards. A Stop leaves it as it was."""
    cdef Block marks = Block(graph.budget)
    cdef uint8_t* dropped = <uint8_t*>memset(marks.reserve(graph.arc_count), 0, graph.arc_count)
    cdef int node, arc, first_arc = 0, kept = 0
    cdef int64_t ranges = min(graph.arc_count // ARCS_PER_RANGE + 1, MOST_RANGES)
    searches = [
        RunSearch(graph, marks, run_length, limit, graph.node_count * k // ranges, graph.node_count * (k + 1) // ranges)
        for k in range(ranges)
    ]
    in_parallel(graph.budget, RunSearch.mark_arcs, searches)
    with nogil:
        for node in range(1, graph.node_count):
            for arc in range(first_arc, graph.node[node + 1].first_arc):
                graph.tail[kept] = graph.tail[arc]
                kept += not dropped[arc]
            first_arc, graph.node[node + 1].first_arc = graph.node[node + 1].first_arc, kept
    graph.arc_count = kept


@cython.final
cdef class RunSearch:
    """Marks the arcs into a range of nodes. It sees no other range's marks, so that all can run at once."""

    cdef Graph graph
    cdef uint8_t* dropped
    cdef int run_length, begin, end
    cdef double limit
    cdef int64_t work
    # The run in hand fills this from the back.
    cdef int run[LONGEST_RUN]

    def __init__(self, Graph graph, Block marks, int run_length, double limit, int begin, int end):
        self.graph, self.dropped, self.run_length = graph, <uint8_t*>marks.data, min(run_length, LONGEST_RUN)
        self.limit, self.begin, self.end = limit, begin, end

    def mark_arcs(self):
        cdef int node, arc, job
        cdef int64_t cost
        cdef double through
        with nogil:
            for node in range(self.begin, self.end):
                job = self.run[LONGEST_RUN - 1] = self.graph.node[node].job
                if job == self.graph.idle:
                    continue
                through, self.work = length(self.graph, node) + self.graph.backward[node], 1
                cost = cost_at(&self.graph.jobs.job[job], start_of(self.graph, node))
                for arc in range(self.graph.node[node].first_arc, self.graph.node[node + 1].first_arc):
                    self.dropped[arc] = not self.extends(self.graph.tail[arc], 2, cost, through)
                self.graph.budget.spend(self.work)

    cdef bint extends(self, int node, int count, int64_t cost, double rest) noexcept nogil:
        """Whether putting `node` in front, as job `count` from the back, leads to a run that is not dominated."""
        cdef int job = self.graph.node[node].job, index, arc, start
        cdef int* run = self.run + LONGEST_RUN - count
        self.work += 8
        if self.graph.forward[node] + rest > self.limit:
            return False
        if job == self.graph.idle:
            return True
        for index in range(1, count):
            if run[index] == job:
                return False
        run[0], start = job, start_of(self.graph, node)
        cost += cost_at(&self.graph.jobs.job[job], start)
        if count > 2 and run_is_dominated(&self.graph.ordering, run, count, start, cost):
            return False
        if count == self.run_length:
            return True
        rest += length(self.graph, node)
        for arc in range(self.graph.node[node].first_arc, self.graph.node[node + 1].first_arc):
            if node >= self.begin and self.dropped[arc]:
                continue
            if self.extends(self.graph.tail[arc], count + 1, cost, rest):
                return True
        return False
