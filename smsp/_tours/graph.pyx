"""A relaxation of tours: the shortest path through jobs at rising *levels*, which may skip and repeat jobs.

Node 0 is the source and the last one the sink, and every arc leads to a later node. A path pays the arcs' costs and
each job's multiplier, and keeps to the `Memories`. A node holds the ways on from it that no other beats both in length
and in what it remembers.
"""

cimport cython
from libc.float cimport DBL_MAX
from libc.stdint cimport INT32_MAX, int64_t, uint8_t, uint32_t
from libc.string cimport memset

from smsp._runtime.budget cimport Block, Budget
from smsp._runtime.infinity cimport INFINITY
from smsp._runtime.wide cimport lowest_bit

import numpy as np

cdef enum:
    # The last of so many ways from a node stands for all longer ones, and so remembers nothing.
    MOST_WAYS = 250

# In gaps. The multipliers move on after fixing, and would otherwise soon favour the ways that forget.
cdef double DETAIL_BEYOND_LIMIT = 0.5


@cython.final
cdef class TourGraph:
    def __init__(self, problem, memories, Budget budget):
        self.problem, self.budget, self.depot, self.detail = problem, budget, <int>len(problem), None
        self.price, self.counts = np.zeros(self.depot + 1), np.zeros(self.depot, dtype=np.int64)
        self.node_block, self.head_block, self.cost_block = Block(budget), Block(budget), Block(budget)
        self.way_block, self.end_block, self.onward_block = Block(budget), Block(budget), Block(budget)
        self.length_block, self.listed_block = Block(budget), Block(budget)
        self.remember(memories)
        self.make_room(0)
        self.node[0].first_arc = 0

    @property
    def size(self):
        return self.arc_count

    @property
    def starts(self):
        """Of the last shortest path, if that runs each job once."""
        return self.problem.earliest_starts(self.path)

    def order(self):
        return self.path

    def pairs(self):
        """By job and follower, with the depot last: whether any arc is left."""
        cdef uint8_t[:, ::1] is_linked = np.zeros((self.depot + 1, self.depot + 1), dtype=np.uint8)
        cdef int node, arc
        for node in range(self.node_count):
            for arc in range(self.node[node].first_arc, self.node[node + 1].first_arc):
                is_linked[self.node[node].job, self.node[self.head[arc]].job] = True
        return np.asarray(is_linked).view(bool)

    def remember(self, memories):
        """The ways are out of date until the next `shortest_path`."""
        self.memories, self.neighbour, self.bit = memories, memories.neighbour, memories.bit
        self.barring, self.telling = memories.barring, memories.telling
        self.to_friends = np.where(memories.telling | memories.bit, np.inf, 0)

    def shortest_path(self, const double[::1] multipliers):
        self.price[:self.depot] = multipliers
        with nogil:
            self.sweep(NULL)
        self.trace_path()
        return self.onward[0]

    def fix(self, double limit):
        """Removes each arc that is on no path within `limit`, under the last multipliers.

        From now on, a way that is so much longer than its node's best that it would pass the limit remembers nothing.
        """
        cdef TourGraph mirror = self.mirrored()
        cdef double[::1] room = np.empty(self.node_count), detail = np.empty(self.node_count)
        cdef double gap = limit - self.onward[0]
        cdef int node, last = self.node_count - 1
        with nogil:
            for node in range(self.node_count):
                room[last - node] = limit - self.onward[node] + self.price[self.node[node].job]
            mirror.sweep(&room[0])
            self.keep_within(mirror, limit)
            for node in range(self.node_count):
                detail[node] = room[last - node] - mirror.onward[last - node] + DETAIL_BEYOND_LIMIT * gap
        self.detail = detail

    cdef int make_room(self, int64_t arcs) except -1 nogil:
        """For one more node with so many arcs. Pointers into the graph become invalid."""
        if self.arc_count + arcs >= INT32_MAX:
            with gil:
                raise MemoryError
        self.node = <Node*>self.node_block.reserve((self.node_count + 2) * sizeof(Node))
        self.head = <int*>self.head_block.reserve((self.arc_count + arcs) * sizeof(int))
        self.cost = <double*>self.cost_block.reserve((self.arc_count + arcs) * sizeof(double))
        return 0

    cdef TourGraph mirrored(self):
        """With the nodes in reverse, and every arc turned round."""
        cdef TourGraph mirror = TourGraph(self.problem, self.memories.mirrored, self.budget)
        cdef int node, arc, place, last = self.node_count - 1
        mirror.price, mirror.node_count = self.price, self.node_count
        mirror.make_room(self.arc_count)
        mirror.arc_count = self.arc_count
        with nogil:
            memset(mirror.node, 0, (self.node_count + 1) * sizeof(Node))
            for arc in range(self.arc_count):
                mirror.node[last - self.head[arc]].first_arc += 1
            for node in range(self.node_count):
                mirror.node[node].job = self.node[last - node].job
                mirror.node[node + 1].first_arc += mirror.node[node].first_arc
            for node in range(self.node_count):
                for arc in range(self.node[node].first_arc, self.node[node + 1].first_arc):
                    place = mirror.node[last - self.head[arc]].first_arc - 1
                    mirror.node[last - self.head[arc]].first_arc = place
                    mirror.head[place], mirror.cost[place] = last - node, self.cost[arc]
                self.budget.spend(10 + 8 * (self.node[node + 1].first_arc - self.node[node].first_arc))
        return mirror

    cdef int sweep(self, const double* room) except -1 nogil:
        """Leaves out the ways that are longer than the `room` of their node, if there is any."""
        cdef int node, count, index, ways = 1, most_arcs = 0
        cdef double price
        for node in range(self.node_count):
            most_arcs = max(most_arcs, self.node[node + 1].first_arc - self.node[node].first_arc)
        self.lengths = <double*>self.length_block.reserve(most_arcs * sizeof(double))
        self.listed = <int*>self.listed_block.reserve(most_arcs * sizeof(int))
        self.onward = <double*>self.onward_block.reserve(self.node_count * sizeof(double))
        self.end_of_ways = <int*>self.end_block.reserve((self.node_count + 1) * sizeof(int))
        self.way = <Way*>self.way_block.reserve(sizeof(Way))
        self.way[0], self.onward[self.node_count - 1] = Way(0, 0, -1), 0
        self.end_of_ways[self.node_count], self.end_of_ways[self.node_count - 1] = 0, 1
        for node in range(self.node_count - 2, -1, -1):
            count, price = 0, self.price[self.node[node].job]
            if self.node[node].first_arc < self.node[node + 1].first_arc:
                if ways > INT32_MAX // 2:
                    with gil:
                        raise MemoryError
                self.way = <Way*>self.way_block.reserve((<size_t>ways + MOST_WAYS + 1) * sizeof(Way))
                count = self.find_ways(node, self.way + ways, INFINITY if room == NULL else room[node] - price)
            for index in range(ways, ways + count):
                self.way[index].length += price
            self.onward[node] = self.way[ways].length if count else INFINITY
            ways += count
            self.end_of_ways[node] = ways
        return 0

    cdef int find_ways(self, int node, Way* found, double room) except -1 nogil:
        """Returns their number. A way that remembers nothing beats all longer ones, so it ends the list."""
        cdef int job = self.node[node].job, place, arc, head, follower, index, count = 0
        cdef double length, detailed
        cdef int arcs = self.shortlist(node, &room, &detailed)
        cdef int64_t work = 30 + 2 * (self.node[node + 1].first_arc - self.node[node].first_arc)
        cdef uint32_t memory
        cdef Way way
        for place in range(arcs):
            arc = self.listed[place]
            head = self.head[arc]
            follower = self.node[head].job
            for index in range(self.end_of_ways[head + 1], self.end_of_ways[head]):
                length, memory = self.cost[arc] + self.way[index].length, self.way[index].memory
                if length > room:
                    break
                memory &= self.telling[job, follower]
                work += 20 + count // 4
                if memory & self.barring[job, follower]:
                    continue
                way = Way(length, self.carried(job, follower, memory) if length <= detailed else 0, index)
                count = insert(found, count, way)
                if count > MOST_WAYS:
                    count, found[MOST_WAYS - 1].memory = <int>MOST_WAYS, 0
                if found[count - 1].memory == 0:
                    room = found[count - 1].length
                if memory == 0:
                    break
        self.budget.spend(work)
        return count

    cdef inline int shortlist(self, int node, double* room, double* detailed) noexcept nogil:
        """Lists the arcs that beat the best to a stranger, which shares no memory. It takes no branch on the data."""
        cdef int begin = self.node[node].first_arc, end = self.node[node + 1].first_arc, arc, count = 0
        cdef const double* to_friends = &self.to_friends[self.node[node].job, 0]
        cdef double* lengths = self.lengths
        cdef int* listed = self.listed
        cdef double length, least = INFINITY, most = min(room[0], DBL_MAX)
        for arc in range(begin, end):
            lengths[arc - begin] = length = self.cost[arc] + self.onward[self.head[arc]]
            least, most = min(least, length), min(most, length + to_friends[self.node[self.head[arc]].job])
        for arc in range(begin, end):
            listed[count] = arc
            count += lengths[arc - begin] <= most
        room[0], detailed[0] = most, INFINITY if self.detail is None else least + self.detail[node]
        return count

    cdef inline uint32_t carried(self, int job, int follower, uint32_t memory) noexcept nogil:
        """What a way remembers at the job, if it has this memory at the follower."""
        cdef uint32_t kept = self.bit[job, follower]
        while memory:
            kept |= self.bit[job, self.neighbour[follower, lowest_bit(memory)]]
            memory &= memory - 1
        return kept

    cdef int trace_path(self) except -1:
        cdef int node = 0, way = self.way[self.end_of_ways[1]].rest if self.onward[0] < INFINITY else 0
        jobs = []
        while way:
            while self.end_of_ways[node + 1] > way:
                node += 1
            jobs.append(self.node[node].job)
            way = self.way[way].rest
        self.path = np.array(jobs, dtype=np.int64)
        self.counts = np.bincount(self.path, minlength=self.depot)
        return 0

    cdef int keep_within(self, TourGraph mirror, double limit) except -1 nogil:
        """Compacts the arcs in place. If a limit interrupts this, the graph must not be used."""
        cdef int node, arc, head, end = 0, kept = 0
        cdef double room, before
        for node in range(self.node_count):
            self.node[node].first_arc, arc, end = kept, end, self.node[node + 1].first_arc
            before = mirror.onward[self.node_count - 1 - node]
            for arc in range(arc, end if before < INFINITY else arc):
                head, room = self.head[arc], limit - self.cost[arc]
                if before + self.onward[head] <= room and self.joins(mirror, node, head, room):
                    self.head[kept], self.cost[kept] = head, self.cost[arc]
                    kept += 1
            self.budget.spend(10 + 40 * (kept - self.node[node].first_arc))
        self.node[self.node_count].first_arc = self.arc_count = kept
        return 0

    cdef bint joins(self, TourGraph mirror, int node, int head, double room) noexcept nogil:
        """Whether a way to the node and one from the head fit in the room, and remember no job in common."""
        cdef int job = self.node[node].job, follower = self.node[head].job, twin = self.node_count - 1 - node
        cdef int index, other
        cdef uint32_t memory
        for index in range(self.end_of_ways[head + 1], self.end_of_ways[head]):
            if self.way[index].length + mirror.onward[twin] > room:
                break
            if self.way[index].memory & self.barring[job, follower]:
                continue
            memory = self.carried(job, follower, self.way[index].memory & self.telling[job, follower])
            for other in range(mirror.end_of_ways[twin + 1], mirror.end_of_ways[twin]):
                if self.way[index].length + mirror.way[other].length > room:
                    break
                if not memory & mirror.way[other].memory:
                    return True
        return False


cdef inline int insert(Way* ways, int count, Way new) noexcept nogil:
    """Into a list by length, unless one of them beats it. Those that it beats go. Returns the new number."""
    cdef int index, place = 0
    cdef Way old
    while place < count and ways[place].length <= new.length:
        if not ways[place].memory & ~new.memory:
            return count
        place += 1
    cdef uint32_t memory = new.memory
    for index in range(place, count):
        old = ways[index]
        if memory & ~old.memory:
            ways[place], new = new, old
            place += 1
    ways[place] = new
    return place + 1
