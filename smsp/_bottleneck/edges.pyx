"""The preemptive bound and edge finding (Carlier and Pinson, 1994), in O(n log n) on the tree of Vilim (2004)."""

cimport cython

from smsp._bottleneck.schrage cimport interval

import numpy as np

cdef Py_ssize_t NOBODY = -1
# Stays below every time, mirrored or not, when all the work is added to it.
cdef int64_t NEVER = -(<int64_t>3 << 61)
cdef long long WORK_PER_UPDATE = 64


def preemptive_ends(duration, release, deadline, Budget budget):
    """For each job, the earliest end of all jobs that are due no later, if they could be interrupted.

    Returns (since, end): those released from `since` on keep the machine busy until `end`. Of jobs with the same
    deadline, one counts all the others.
    """
    cdef EdgeFinder finder = EdgeFinder(Dispatcher(duration, release, deadline, budget), budget)
    cdef int64_t[:, ::1] chains = np.empty((2, len(duration)), dtype=np.int64)
    cdef Py_ssize_t job
    with nogil:
        finder.fill(False)
        while finder.heap.size:
            job = finder.heap.pop()
            chains[0, job], chains[1, job] = finder.tree[1].members.since, finder.tree[1].members.end
            finder.demote(job, False)
    return tuple(np.asarray(chains))


cdef inline Chain chain(int64_t since, int64_t end, Py_ssize_t guest) noexcept nogil:
    cdef Chain made
    made.since, made.end, made.guest = since, end, guest
    return made


cdef inline Chain later(Chain first, Chain second) noexcept nogil:
    return first if first.end > second.end else second


cdef inline Chain extended(Chain first, int64_t work, Py_ssize_t guest) noexcept nogil:
    return chain(first.since, first.end + work, guest)


cdef inline void clear(Node* node) noexcept nogil:
    node.work = node.longest_guest_work = 0
    node.longest_guest = NOBODY
    node.members = node.with_guest = chain(NEVER, NEVER, NOBODY)


cdef inline void combine(Node* tree, Py_ssize_t index) noexcept nogil:
    cdef Node* left = &tree[2 * index]
    cdef Node* right = left + 1
    cdef Node* longer = left if left.longest_guest_work > right.longest_guest_work else right
    tree[index].work = left.work + right.work
    tree[index].longest_guest_work, tree[index].longest_guest = longer.longest_guest_work, longer.longest_guest
    tree[index].members = later(extended(left.members, right.work, NOBODY), right.members)
    tree[index].with_guest = later(
        later(
            extended(left.with_guest, right.work, left.with_guest.guest),
            extended(left.members, right.work + right.longest_guest_work, right.longest_guest),
        ),
        right.with_guest,
    )


@cython.final
cdef class EdgeFinder:
    """A tree with the jobs as leaves, in order of release. Each is a member, a guest or gone.

    The root, `tree[1]`, tells how early the members can end, alone and with the worst single guest.
    """

    def __init__(self, Dispatcher jobs, Budget budget):
        self.jobs, self.budget, self.heap = jobs, budget, JobHeap(jobs.jobs, budget)
        self.leaves = 1
        while self.leaves < jobs.jobs:
            self.leaves *= 2
        self.memory = Block(budget)
        self.tree = <Node*>self.memory.reserve(
            2 * self.leaves * sizeof(Node) + jobs.jobs * (sizeof(Deduction) + sizeof(Py_ssize_t))
        )
        self.deductions = <Deduction*>(self.tree + 2 * self.leaves)
        self.leaf = <Py_ssize_t*>(self.deductions + jobs.jobs)

    cdef int sweep(self, bint mirrored) except -1 nogil:
        """Lists `found` deductions on releases, or on deadlines if `mirrored`. Returns False at an `overload`.

        The members are the jobs due by some time. A guest that cannot end by then together with them ends last,
        so it starts only after they have all ended.
        """
        cdef Node* root = &self.tree[1]
        cdef Deduction* deduction
        cdef Interval window
        cdef int64_t due
        self.fill(mirrored)
        self.found = 0
        while self.heap.size:
            due = -self.heap.least_key()
            if root.members.end > due:
                self.overload = self.seen(interval(root.members.since, due))
                return False
            while root.with_guest.end > due:
                window = self.seen(self.jobs.window(root.with_guest.guest))
                if root.members.end > window.since:
                    deduction = &self.deductions[self.found]
                    deduction.job = root.with_guest.guest
                    deduction.window = self.seen(interval(root.members.end, window.until))
                    deduction.reason = self.seen(interval(min(root.members.since, root.with_guest.since), due))
                    self.found += 1
                self.demote(root.with_guest.guest, False)
            self.demote(self.heap.pop(), True)
        return True

    cdef int fill(self, bint mirrored) except -1 nogil:
        """Makes every job a member, and queues them in `heap` from the last deadline to the first."""
        cdef Py_ssize_t job, index
        cdef int64_t release
        cdef Node* node
        self.mirrored = mirrored
        while self.heap.size:
            self.heap.pop()
        for job in range(self.jobs.jobs):
            self.heap.push(job, self.seen(self.jobs.window(job)).since)
        for index in range(self.leaves, 2 * self.leaves):
            node = &self.tree[index]
            clear(node)
            if self.heap.size:
                release = self.heap.least_key()
                job = self.heap.pop()
                self.leaf[job] = index
                node.work = self.jobs.duration[job]
                node.members = node.with_guest = chain(release, release + node.work, NOBODY)
                self.budget.spend(WORK_PER_UPDATE)
        for index in range(self.leaves - 1, 0, -1):
            combine(self.tree, index)
        for job in range(self.jobs.jobs):
            self.heap.push(job, -self.seen(self.jobs.window(job)).until)
        return 0

    cdef int demote(self, Py_ssize_t job, bint to_guest) except -1 nogil:
        cdef Py_ssize_t index = self.leaf[job]
        cdef Node* node = &self.tree[index]
        cdef Chain alone = node.members
        clear(node)
        if to_guest:
            node.longest_guest_work, node.longest_guest = self.jobs.duration[job], job
            node.with_guest = chain(alone.since, alone.end, job)
        while index > 1:
            index //= 2
            combine(self.tree, index)
        return self.budget.spend(WORK_PER_UPDATE)

    cdef Interval seen(self, Interval times) noexcept nogil:
        """Turns real times into those of the sweep, and back. In the mirror, deadlines are releases."""
        return interval(-times.until, -times.since) if self.mirrored else times
