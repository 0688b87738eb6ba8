"""The times of an instance as those of a problem."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from smsp._choices import OBJECTIVES_WITHOUT_DUE_DATES
from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.numbers import MAX_TOTAL, Numbers
from smsp._model.objective import Objective
from smsp._model.types import BigInts, Ints
from smsp._problem.clock import Clock
from smsp._problem.lags import Lags
from smsp._problem.problem import MANDATORY, Problem
from smsp._problem.shop import Breaks, Setups
from smsp._problem.surcharge import NOT_PLANNED, Surcharge


class TooManyDigits(InputError):
    """The problem does not fit in machine integers."""


class Times:
    """The windows and due dates of an instance, in its ticks and on its working clock, which also suits `then`."""

    def __init__(self, instance: Instance, objective: Objective, then: Objective | None = None) -> None:
        jobs, ticks = instance._exact, instance._ticks
        self._instance, self._objective, self._then = instance, objective, then
        self._may_wait = objective.name == "earliness-tardiness"
        self.duration = jobs.processing_time.over(ticks)
        release = jobs.release_date.over(ticks)
        if (free := instance._machine.available_from) is not None:
            release = np.maximum(release, np.array(int(free * ticks), dtype=object))
        if jobs.lag_end is not None:
            release = np.where(jobs.lag_end.present, np.maximum(release, jobs.lag_end.over(ticks)), release)
        if jobs.fixed_start is not None:
            pin = jobs.fixed_start.over(ticks)
            release = np.where(instance._under_way | (jobs.fixed_start.present & (pin > release)), pin, release)
        uses_due_dates = objective.name not in (*OBJECTIVES_WITHOUT_DUE_DATES, "custom")
        due_date = jobs.due_date if uses_due_dates else None
        # By job: whether it has a cost.
        self.counted = np.ones(len(instance), dtype=bool) if due_date is None else due_date.present

        settled, opening = release.max(), due_openings(instance) if self._may_wait else None
        if opening is not None and opening.present.any():
            # A job that starts this late is not early, wherever the breaks fall.
            ideal = opening.over(ticks) - (0 if instance._machine.has_breaks else self.duration)
            settled = max(settled, ideal[opening.present].max())
        planned = then.planned if then else None
        # The horizon of a custom cost is part of its meaning.
        if planned is not None and objective.function is None:
            settled = max(settled, planned.over(planned.denominator).max() * ticks // planned.denominator)
        self._last_end = None if objective.horizon is None else math.floor(objective.horizon * ticks)
        self.family, self.setup = _setup_table(instance)
        work = self.duration.sum() + sum(self.setup.max(axis=0)[self.family].tolist()) + _longest_wait(instance)
        lead, until = int(self.setup[-1].max(initial=0)), settled if self._last_end is None else self._last_end
        self.clock = Clock.of(instance, release, lead, work, settled, until)
        self.release = np.maximum(self.clock.working(release), 0)
        self.horizon, self.latest = self._latest_starts()
        self.due = self._due_starts(objective.name, due_date)
        self.due_span = None if opening is None or jobs.due_from is None else self._open_due_windows(opening)
        self._setup_release = None
        if instance.setup_after_release:
            self._setup_release = np.maximum(self.clock.working(jobs.release_date.over(ticks)), 0)
        self._second_due = self._due_starts(then.name, None) if then else self.due
        self._planned = None if planned is None else self._planned_starts(planned)

    def _open_due_windows(self, opening: Numbers) -> BigInts:
        """Their spans. One that closes after the horizon, or never, closes there."""
        opens = self._due_starts("earliness-tardiness", opening)
        last = np.maximum(opens, np.array(self.clock.elapsed(self.clock.horizon), dtype=object))
        self.due = np.where(self.counted, np.minimum(self.due, last), opens)
        return np.asarray(self.due - opens)

    def _planned_starts(self, planned: Numbers) -> BigInts:
        """`NOT_PLANNED` for one that lies off the clock, in a break or outside the window."""
        scaled = planned.over(planned.denominator) * self._instance._ticks
        real = scaled // planned.denominator
        starts = self.clock.working(real)
        is_open = self.clock.working(real + 1) > starts
        is_allowed = (scaled % planned.denominator == 0) & is_open & (self.release <= starts) & (starts <= self.latest)
        return np.where(planned.present & is_allowed, starts, NOT_PLANNED)

    def _latest_starts(self) -> tuple[int, BigInts]:
        jobs, ticks, clock = self._instance._exact, self._instance._ticks, self.clock
        horizon, latest = clock.horizon, clock.horizon - self.duration
        if self._last_end is not None:
            latest = clock.last_starts(np.full(len(latest), self._last_end, dtype=object), self.duration)
            horizon = (latest + self.duration).max()
        if (end := self._instance._machine.end) is not None:
            ends = np.full(len(latest), int(end * ticks), dtype=object)
            latest = np.minimum(latest, clock.working(ends) - np.maximum(self.duration, 1))
        for limit, length in ((jobs.deadline, self.duration), (jobs.fixed_start, self.duration * 0)):
            if limit is not None:
                last = clock.last_starts(limit.over(ticks), length)
                latest = np.where(limit.present, np.minimum(latest, last), latest)
        return horizon, latest

    def _due_starts(self, name: str, due_date: Numbers | None) -> BigInts:
        tail, ticks = self._instance._exact.tail, self._instance._ticks
        if name == "makespan":
            return np.asarray(-self.duration - (0 if tail is None else tail.over(ticks)))
        if due_date is None:
            return np.zeros(len(self.duration), dtype=object)
        due: BigInts = np.where(due_date.present, due_date.over(ticks) - self.clock.origin - self.duration, 0)
        if name in ("weighted-tardiness", "weighted-tardy-jobs"):
            due = np.minimum(due, np.array(self.clock.elapsed(self.clock.horizon), dtype=object))
        return due

    def problem(self, dtype: type) -> tuple[Problem, int]:
        """The problem with no costs yet, and how many ticks make its unit of time."""
        clock, count, is_optional = self.clock, len(self.duration), self._instance._is_optional
        span = clock.elapsed(max(self.horizon, clock.horizon))
        forbidden = self._instance._forbidden
        # Twice the horizon stays beyond it however it is rounded.
        never = 0 if forbidden is None else 2 * (max(self.horizon, clock.horizon) + 1)
        farthest = max(np.abs(self.due).max(), np.abs(self._second_due).max(), count * never)
        farthest = farthest if self.due_span is None else max(farthest, self.due_span.max())
        if dtype is not object and max(abs(clock.origin) + span, farthest) >= MAX_TOTAL:
            raise TooManyDigits(
                "the times are too large: the schedule would overflow 18 digits; use a coarser unit or fewer decimals"
            )
        breaks = self._breaks_in_reach()
        step = self._step(breaks)

        def in_steps(times: BigInts | Ints) -> Ints:
            return np.asarray(times // step, dtype=dtype)

        if breaks is not None:
            whole, prices_starts = breaks.whole & (self.duration > step), self._objective.name == "weighted-start"
            breaks = Breaks(in_steps(breaks.at), in_steps(breaks.closed), whole, prices_starts)
        has_deadlines = self.horizon < clock.horizon or (self.latest < self.horizon - self.duration).any()
        latest = np.maximum(self.latest, np.array(-step, dtype=object))
        zeros: Ints = np.zeros(count, dtype=dtype)
        setup, pairs, lags = in_steps(self.setup.astype(dtype)), self._instance._precedences, self._lags()
        if forbidden is not None:
            setup[forbidden] = never // step + 2
        setup_release = None if self._setup_release is None else in_steps(self._setup_release)
        problem = Problem(
            *(in_steps(self.duration), in_steps(self.release), in_steps(latest), in_steps(self.due)),
            *(zeros, zeros, zeros),
            has_deadlines=bool(has_deadlines) or forbidden is not None,
            breaks=breaks,
            precedences=pairs,
            setups=Setups(self.family, setup, 0, setup_release) if setup.any() else None,
            due_span=None if self.due_span is None else in_steps(self.due_span),
            lags=None if pairs is None or lags is None else Lags.of(pairs[:, 0], pairs[:, 1], in_steps(lags)),
            skip_cost=np.where(is_optional, zeros, MANDATORY) if is_optional.any() else None,
        )
        return problem, step

    def _lags(self) -> BigInts | None:
        return None if self._instance._lags is None else self._instance._lags.over(self._instance._ticks)

    def for_second_goal(self, problem: Problem, step: int) -> Problem:
        """The same, with the due dates and the planned starts of `then`."""
        assert self._then is not None
        dtype, surcharge = problem.due.dtype, None
        if self._planned is not None and self._then.planned is not None:
            fees = self._then.planned.present.astype(np.int64).astype(dtype)
            surcharge = Surcharge(fees * 0, np.asarray(self._planned // step, dtype=dtype), fees)
        breaks = problem.breaks and replace(problem.breaks, prices_starts=False)
        due = np.asarray(self._second_due // step, dtype)
        problem = replace(problem, due=due, due_span=None, breaks=breaks, surcharge=surcharge)
        if surcharge is None or problem.skip_cost is None:
            return problem
        return replace(problem, skip_cost=np.where(problem.is_optional, surcharge.fee, MANDATORY))

    def _breaks_in_reach(self) -> Breaks | None:
        breaks = self.clock.breaks
        if breaks is None or not (count := int((breaks.at <= max(self.horizon, self.clock.horizon)).sum())):
            return None
        return replace(breaks, at=breaks.at[:count], closed=breaks.closed[: count + 1])

    def _step(self, breaks: Breaks | None) -> int:
        # A job that waits may gain by ending as soon after a break as the clock allows.
        if self._objective.function is not None or (self._may_wait and breaks is not None):
            return 1
        grid = [self.duration, self.release, self.setup.ravel()]
        grid += [times for times in (self.due_span, self._setup_release, self._lags()) if times is not None]
        # A limit that only says yes or no can be rounded down to the grid, as long as no job waits for it.
        if self._objective.name != "weighted-tardy-jobs":
            grid.append(self.due)
        if self._may_wait:
            grid.append(self.latest)
        if self._then is not None:
            grid.append(self._second_due if self._planned is None else np.maximum(self._planned, 0))
        return common_factor(*grid, *(() if breaks is None else (breaks.at, breaks.closed)))


def due_openings(instance: Instance) -> Numbers | None:
    """Up to when each job is early."""
    opens, closes, ticks = instance._exact.due_from, instance._exact.due_date, instance._ticks
    if opens is None or closes is None:
        return closes
    times = np.where(opens.present, opens.over(ticks), closes.over(ticks))
    return Numbers.fitted(times, ticks, opens.present | closes.present)


def _longest_wait(instance: Instance) -> int:
    """For which lags can keep the machine idle. Each such wait follows a different job, and precedes one."""
    if instance._precedences is None or instance._lags is None:
        return 0
    longest = np.zeros((2, len(instance)), dtype=object)
    for by_job, jobs in zip(longest, instance._precedences.T, strict=True):
        np.maximum.at(by_job, jobs, instance._lags.over(instance._ticks))
    return int(longest.sum(axis=1).min())


def _setup_table(instance: Instance) -> tuple[Ints, BigInts | Ints]:
    """As `Setups`, in ticks. Without setups it has no columns."""
    if instance._changeovers is None:
        return np.zeros(0, dtype=np.int64), np.zeros((1, 0), dtype=object)
    family, time = instance._changeovers.by_kind
    return family, Numbers.whole(time, instance._changeovers.denominator).addable(instance._ticks)


def common_factor(*columns: BigInts | Ints) -> int:
    factor = 0
    for column in columns:
        factor = math.gcd(factor, *column.tolist())
        if factor == 1:
            break
    return factor or 1
