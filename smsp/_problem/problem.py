"""The integer problem that every algorithm sees: each job is a window and a cost for each start time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from smsp._model.numbers import sorted_by
from smsp._model.precedence import topological_order, topological_ranks
from smsp._model.types import Flags, Floats, Ints
from smsp._problem.lags import Lags, lag_end, lag_ends
from smsp._problem.shop import Breaks, Setups
from smsp._problem.surcharge import Surcharge
from smsp._problem.ties import Slots
from smsp._problem.traits import SUM_COSTS, Trait

# The start of each job, and the jobs in their order.
Schedule: TypeAlias = tuple[Ints, Ints]
# The start of a job that does not run, and the skip cost of one that must.
SKIPPED = MANDATORY = -1


@dataclass(frozen=True, eq=False)
class Problem:
    """Job j starts at a whole time s from `release[j]` (at least 0) to `latest[j]`.

    With late = s - due[j], that costs `late_rate * late + late_fee` if late > 0 and `early_rate * -late` otherwise,
    or `table[j, s]` if there is a table. No cost is negative. The objective is their sum. If `bottleneck` is set it
    is the largest `late` among jobs with a positive `late_rate` instead. Breaks add closed time to `late`. Setups
    and a surcharge add their own costs to a sum. A job is early only by what passes its `due_span`.

    A job with a `skip_cost` may cost that instead. It is then in no order, and neither are its successors.

    A job of no duration still needs the machine: it may touch another job but not fall inside it. Start times alone
    describe a schedule, unless the problem `has_ties`. Then they need the order that they were made from.
    """

    duration: Ints
    release: Ints
    latest: Ints
    due: Ints
    late_rate: Ints
    early_rate: Ints
    late_fee: Ints
    table: Ints | None = None
    # Whether `latest` rules out any schedule that could otherwise be optimal.
    has_deadlines: bool = False
    bottleneck: bool = False
    breaks: Breaks | None = None
    # Rows of (earlier job, later job): at least one, and no cycle.
    precedences: Ints | None = None
    setups: Setups | None = None
    surcharge: Surcharge | None = None
    due_span: Ints | None = None
    lags: Lags | None = None
    # Some job has one, and so have all its successors. Its window may be empty.
    skip_cost: Ints | None = None

    @classmethod
    def linear(cls, duration: Ints, release: Ints, weight: Ints) -> Problem:
        """The sum of weight x start, with no deadlines."""
        zeros = np.zeros_like(duration)
        return cls(duration, release, release.max() + duration.sum() - duration, zeros, weight, zeros, zeros)

    def __len__(self) -> int:
        return len(self.duration)

    @property
    def is_wide(self) -> bool:
        """Whether the arrays hold Python integers. See `scaling.to_exact_problem`."""
        return self.duration.dtype == object

    @cached_property
    def horizon(self) -> int:
        return int((self.latest + self.duration).max())

    @cached_property
    def earliest_end(self) -> int:
        """No schedule ends before this."""
        duration, release = self.duration[~self.is_optional], self.release[~self.is_optional]
        return int((earliest_starts(duration, release, np.argsort(release)) + duration).max(initial=0))

    @cached_property
    def is_optional(self) -> Flags:
        return np.zeros(len(self), dtype=bool) if self.skip_cost is None else np.asarray(self.skip_cost != MANDATORY)

    @property
    def skip_cost_or_inf(self) -> Floats:
        """By job, and infinite for one that must run."""
        if self.skip_cost is None:
            return np.full(len(self), np.inf)
        return np.where(self.is_optional, self.skip_cost.astype(float), np.inf)

    @property
    def lag_by_pair(self) -> dict[tuple[int, int], int]:
        """Of the precedences that have one."""
        return {} if self.lags is None else self.lags.by_pair

    @cached_property
    def variables(self) -> int:
        """The number of (job, start time) pairs."""
        return sum(np.maximum(self.latest - self.release + 1, 0).tolist())

    @cached_property
    def traits(self) -> Trait:
        traits = self._cost_traits()
        for trait, present in (
            (Trait.RELEASES, self.release.any()),
            (Trait.DEADLINES, self.has_deadlines),
            (Trait.INSTANTS, not self.duration.all()),
            (Trait.BREAKS, self.breaks is not None),
            (Trait.WHOLE_JOBS, self.breaks is not None and self.breaks.whole.any()),
            (Trait.PRECEDENCES, self.precedences is not None),
            (Trait.SETUPS, self.setups is not None),
            (Trait.TIES, self.has_ties),
            (Trait.SURCHARGE, self.surcharge is not None),
            (Trait.ATTACHED_SETUPS, self.setup_release.any()),
            (Trait.LAGS, self.lags is not None),
            (Trait.OPTIONAL_JOBS, self.skip_cost is not None),
        ):
            traits |= trait if present else Trait.NONE
        return traits

    @cached_property
    def setup_release(self) -> Ints:
        """By job: the time before which its setup cannot begin."""
        return (
            np.zeros_like(self.release) if self.setups is None or self.setups.release is None else self.setups.release
        )

    @cached_property
    def has_ties(self) -> bool:
        """See `Trait.TIES`."""
        if self.setups is None:
            return False
        families, sizes = np.unique(self.setups.family[self.duration == 0], return_counts=True)
        is_free = self.setups.time[np.ix_(families, families)] == 0
        # Of one family's, only the first has a setup that must wait for its release.
        within_one = self.setup_release[self.duration == 0].any() and is_free.diagonal()[sizes > 1].any()
        return bool(is_free.sum() > is_free.trace() or within_one)

    @cached_property
    def slots(self) -> Slots:
        family, is_free = np.zeros(len(self), dtype=np.int64), np.ones((1, 1), dtype=bool)
        if self.setups is not None and self.has_ties:
            family, is_free = self.setups.family, self.setups.time == 0
        is_attached = self.has_ties and bool(self.setup_release[self.duration == 0].any())
        return Slots.of(self.duration == 0, self.topological_rank, family, is_free, is_attached)

    def _cost_traits(self) -> Trait:
        if self.bottleneck:
            return Trait.BOTTLENECK
        if self.table is not None:
            falls = any((np.diff(self.window_costs(job)) < 0).any() for job in range(len(self)))
            return Trait.TABLE | (Trait.EARLINESS if falls else Trait.NONE)
        bends = self.lateness(np.arange(len(self)), self.release) < 0
        traits = Trait.NONE
        for trait, rates in (
            (Trait.TARDINESS, self.late_rate[bends]),
            (Trait.EARLINESS, self.early_rate[bends]),
            (Trait.FEES, self.late_fee),
        ):
            traits |= trait if rates.any() else Trait.NONE
        has_windows = self.due_span is not None and (self.due_span > 0)[bends & (self.early_rate > 0)].any()
        return traits | (Trait.DUE_WINDOWS if has_windows else Trait.NONE)

    @property
    def is_linear(self) -> bool:
        """Whether each cost grows by `late_rate` a unit of time. This may guide a search, but justifies no rule."""
        return not self.traits & (SUM_COSTS | Trait.BOTTLENECK | Trait.SURCHARGE)

    @cached_property
    def costs_only_setups(self) -> bool:
        """Whether setups have a cost, and no job has one anywhere in its window."""
        if self.setups is None or not self.setups.rate or self.bottleneck or self.table is not None or self.surcharge:
            return False
        jobs = np.arange(len(self))
        return self.skip_cost is None and not any(self.costs(jobs, ends).any() for ends in (self.release, self.latest))

    @property
    def is_regular(self) -> bool:
        """Whether starting a job earlier never costs more. This may guide a search, but justifies no rule."""
        return Trait.EARLINESS not in self.traits

    @cached_property
    def wspt_order(self) -> Ints:
        """Weighted shortest processing time first (Smith, 1956): by weight / duration, and ties by index."""
        return wspt_order(self.late_rate + self.late_fee, self.duration)

    @cached_property
    def least_setups(self) -> Ints:
        """By job: the shortest setup that it can have."""
        return np.zeros_like(self.duration) if self.setups is None else self.setups.least()

    @cached_property
    def by_rank(self) -> Ints:
        """The jobs in the one order that breaks the ties of every dominance rule: WSPT, or else EDD."""
        if self.is_linear:
            return self.wspt_order
        return self.wspt_order[np.argsort((self.due + self.duration)[self.wspt_order], kind="stable")]

    def costs(self, jobs: Ints | int, starts: Ints) -> Ints:
        """The cost of starting each of `jobs` at the matching time."""
        if self.table is not None:
            own = np.asarray(self.table[jobs, starts])
        else:
            late = self.lateness(jobs, starts)
            early = -late if self.due_span is None else np.maximum(-late - self.due_span[jobs], 0)
            own = np.where(late > 0, self.late_rate[jobs] * late + self.late_fee[jobs], self.early_rate[jobs] * early)
        return own if self.surcharge is None else own + self.surcharge.costs(jobs, starts, self.duration, self.breaks)

    def lateness(self, jobs: Ints | int, starts: Ints) -> Ints:
        """In real time."""
        if self.breaks is None:
            return starts - self.due[jobs]
        priced = self._priced_unit(jobs)
        return self.breaks.real(starts + priced) - priced - self.due[jobs]

    def last_starts(self, late: Ints | int = 0) -> Ints:
        """Each job's last start with at most this lateness, whatever its window."""
        if self.breaks is None:
            return self.due + late
        priced = self._priced_unit(np.arange(len(self)))
        return self.breaks.working(self.due + late + priced + 1) - 1 - priced

    def ideal_starts(self) -> Ints:
        """Each job's last start that is not past the opening of its due window, whatever its own window."""
        return self.last_starts(0 if self.due_span is None else -self.due_span)

    def lags_between(self, earlier: Ints, later: Ints) -> Ints:
        return np.zeros(len(earlier), dtype=np.int64) if self.lags is None else self.lags.between(earlier, later)

    def lag_ends(self, starts: Ints) -> Ints:
        """By lag: the first start of its follower."""
        assert self.lags is not None
        return lag_ends(self.breaks, starts[self.lags.leader], self.duration[self.lags.leader], self.lags.time)

    def _priced_unit(self, jobs: Ints | int) -> Ints | int:
        if self.breaks is None or self.breaks.prices_starts:
            return 0
        return self.duration[jobs] - (self.duration[jobs] > 0)

    def may_start(self, jobs: Ints | int, starts: Ints) -> Flags:
        """Whether each start is in its job's window, and keeps the job whole if it must be."""
        allowed = (self.release[jobs] <= starts) & (starts <= self.latest[jobs])
        if self.breaks is None:
            return allowed
        return allowed & ~(self.breaks.whole[jobs] & self.breaks.interrupt(starts, self.duration[jobs]))

    def window(self, job: int) -> Ints:
        return np.arange(self.release[job], self.latest[job] + 1, dtype=np.int64)

    def window_costs(self, job: int) -> Ints:
        return self.costs(job, self.window(job))

    def value(self, starts: Ints, order: Ints | None = None) -> int:
        jobs, total = np.arange(len(self)), 0
        if self.skip_cost is not None:
            runs = self.runs(starts)
            jobs, total = jobs[runs], int(self.skip_cost[~runs].sum())
        if self.bottleneck:
            return int(self.lateness(jobs, starts[jobs])[self.late_rate[jobs] > 0].max()) if len(jobs) else 0
        total += int(self.costs(jobs, starts[jobs]).sum())
        if self.setups is not None and self.setups.rate:
            total += self.setups.rate * int(self.setups.along(self.order(starts, order)).sum())
        return total

    def runs(self, starts: Ints) -> Flags:
        """By job: whether these starts do not skip it."""
        return np.ones(len(self), dtype=bool) if self.skip_cost is None else (starts != SKIPPED) | ~self.is_optional

    def order(self, starts: Ints, given: Ints | None = None) -> Ints:
        """Of jobs that share a start, those of no duration come first, and predecessors first among them.

        Where that order matters, it is the one `given`.
        """
        if given is not None and self.has_ties:
            order = sorted_by(self.places(given), self.duration, starts)
        else:
            order = sorted_by(*[self.topological_rank] * (self.precedences is not None), self.duration, starts)
        return order if self.skip_cost is None else order[self.runs(starts)[order]]

    def places(self, order: Ints) -> Ints:
        """By job. Those that are not in the order have a place behind it."""
        place = np.full(len(self), len(order), dtype=np.int64)
        place[order] = np.arange(len(order))
        return place

    @cached_property
    def topological_rank(self) -> Ints:
        """By job, and above the ranks of its predecessors."""
        return np.arange(len(self)) if self.precedences is None else topological_ranks(self.precedences, len(self))

    @cached_property
    def may_be_last(self) -> Flags:
        """By job: whether it has no successor that must run."""
        pairs = self.precedences
        return ~np.isin(np.arange(len(self)), () if pairs is None else pairs[~self.is_optional[pairs[:, 1]], 0])

    def keeping_precedences(self, order: Ints) -> Ints:
        """This order, except that a job waits for its predecessors, and is left out if one of them is."""
        if self.precedences is None:
            return order
        if len(order) == len(self):
            return topological_order(self.precedences, order)
        is_left_out = self.places(order) == len(order)
        whole = topological_order(self.precedences, np.append(order, np.flatnonzero(is_left_out)))
        return whole[: is_left_out[whole].argmax()]

    def setups_along(self, order: Ints) -> Ints:
        """The setup before each place of an order."""
        return np.zeros(len(order), dtype=np.int64) if self.setups is None else self.setups.along(order)

    def broken_precedences(self, order: Ints) -> Ints:
        if self.precedences is None:
            return np.zeros((0, 2), dtype=np.int64)
        earlier, later = self.places(order)[self.precedences.T]
        return np.asarray(self.precedences[earlier > later])

    def is_feasible(self, starts: Ints, order: Ints | None = None) -> bool:
        order = self.order(starts, order)
        if self.precedences is not None and (len(self.broken_precedences(order)) or self.broken_lags(starts).any()):
            return False
        by_place, free = starts[order], self.setup_release[order]
        free[1:] = np.maximum(free[1:], (by_place + self.duration[order])[:-1])
        return bool(self.may_start(order, by_place).all() and (free + self.setups_along(order) <= by_place).all())

    def broken_lags(self, starts: Ints) -> Flags:
        """By lag."""
        if self.lags is None:
            return np.zeros(0, dtype=bool)
        return np.asarray(self.runs(starts)[self.lags.follower] & (starts[self.lags.follower] < self.lag_ends(starts)))

    def earliest_starts(self, order: Ints) -> Ints:
        """Each job's start if the jobs run in this order and never wait on purpose.

        Neither deadlines nor precedences are checked. The jobs that are not in it are skipped.
        """
        if self.lags is not None or (self.breaks is not None and self.breaks.whole.any()):
            return self._earliest_in_turn(order)
        if self.setups is None:
            return earliest_starts(self.duration, self.release, order)
        setup = np.zeros_like(self.duration)
        setup[order] = self.setups.along(order)
        return (
            earliest_starts(self.duration + setup, np.maximum(self.release - setup, self.setup_release), order) + setup
        )

    def _earliest_in_turn(self, order: Ints) -> Ints:
        breaks, setups, followers = self.breaks, self.setups_along(order), self.lags.by_leader if self.lags else {}
        floors = self.release.copy()
        floors[order] = np.maximum(floors[order], self.setup_release[order] + setups)
        whole = np.zeros(len(self), dtype=bool) if breaks is None else breaks.whole
        columns = (order, setups, self.duration[order], whole[order])
        now, by_place, floor = 0, [], floors.tolist()
        for job, setup, duration, is_whole in zip(*(column.tolist() for column in columns), strict=True):
            now = max(now + setup, floor[job])
            by_place.append(start := breaks.fit_from(now, duration) if breaks and is_whole else now)
            now = start + duration
            for follower, lag in followers.get(job, ()):
                floor[follower] = max(floor[follower], lag_end(breaks, start, duration, lag))
        starts = np.full_like(self.duration, SKIPPED)
        starts[order] = by_place
        return starts

    def part(self, jobs: Ints) -> tuple[Problem, int]:
        """Some of the jobs as a problem of their own, on a shorter clock, and the time at which that starts.

        Needs the traits of `parts.SPLITTING`. A job that may wait never gains by starting before all the others could.
        """
        chosen = self.select(jobs)
        work = chosen.duration.sum()
        ideal = np.where(chosen.early_rate > 0, np.clip(chosen.due, chosen.release, chosen.latest), chosen.release)
        origin = int(max(chosen.release.min(), ideal.min() - work))
        natural = ideal.max() + work - chosen.duration
        shifted = replace(
            chosen,
            release=np.maximum(chosen.release, origin) - origin,
            latest=np.minimum(chosen.latest, natural) - origin,
            due=chosen.due - origin,
            has_deadlines=bool((chosen.latest < natural).any()),
        )
        return shifted, origin

    def with_job_costs_times(self, factor: int) -> Problem:
        rates = {name: getattr(self, name) * factor for name in ("late_rate", "early_rate", "late_fee")}
        skip_cost = None if self.skip_cost is None else np.where(self.is_optional, self.skip_cost * factor, MANDATORY)
        return replace(self, **rates, table=None if self.table is None else self.table * factor, skip_cost=skip_cost)

    def between(self, begin: int, end: int) -> Problem:
        """The same jobs, all kept inside one span of time."""
        latest = np.minimum(self.latest, end - self.duration)
        return replace(self, release=np.maximum(self.release, begin), latest=latest, has_deadlines=True)

    def select(self, jobs: Ints) -> Problem:
        """The problem on some of the jobs alone, on the same clock, with the direct precedences among them."""
        columns = ("duration", "release", "latest", "due", "late_rate", "early_rate", "late_fee")
        chosen: dict[str, Any] = {name: getattr(self, name)[jobs] for name in columns}
        if self.table is not None:
            chosen["table"] = self.table[jobs]
        if self.breaks is not None:
            chosen["breaks"] = replace(self.breaks, whole=self.breaks.whole[jobs])
        if self.setups is not None:
            chosen["setups"] = self.setups.select(jobs)
        if self.due_span is not None:
            chosen["due_span"] = self.due_span[jobs]
        if self.skip_cost is not None:
            chosen["skip_cost"] = self.skip_cost[jobs] if self.is_optional[jobs].any() else None
        if self.surcharge is not None:
            chosen["surcharge"] = self.surcharge.select(jobs)
        if self.precedences is not None:
            renumbered = np.full(len(self), -1)
            renumbered[jobs] = np.arange(len(chosen["duration"]))
            pairs = renumbered[self.precedences]
            pairs = pairs[(pairs >= 0).all(axis=1)]
            chosen["precedences"] = pairs if len(pairs) else None
            if (lags := self.lags) is not None:
                chosen["lags"] = Lags.of(renumbered[lags.leader], renumbered[lags.follower], lags.time)
        return replace(self, **chosen)

    def running(self, jobs: Ints) -> Problem:
        """As `select`, and all of them must run."""
        return replace(self, skip_cost=None).select(jobs)

    def spread(self, jobs: Ints, starts: Ints) -> Ints:
        """The starts of some jobs as those of all, with the others skipped."""
        spread = np.full_like(self.duration, SKIPPED)
        spread[jobs] = starts
        return spread


def wspt_order(weight: Ints, duration: Ints) -> Ints:
    if int(weight.max()) * int(duration.max()) < 2**52:
        ratio = np.where(duration > 0, weight / np.maximum(duration, 1), np.inf)
        return np.argsort(-ratio, kind="stable").astype(np.int64)
    # Floats could merge two ratios that differ. Scaled by the square of the longest duration, floors cannot.
    scale = int(duration.max()) ** 2
    keys = [(p > 0, -(w * scale // p) if p else 0) for w, p in zip(weight.tolist(), duration.tolist(), strict=True)]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.int64)


def earliest_starts(duration: Ints, release: Ints, order: Ints) -> Ints:
    work_before = np.cumsum(duration[order]) - duration[order]
    starts = np.full_like(duration, SKIPPED)
    starts[order] = np.maximum.accumulate(release[order] - work_before) + work_before
    return starts
