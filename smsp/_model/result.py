"""What a solve returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias

from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.types import Flags, Floats, Number

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown", "error"]


class Slot(NamedTuple):
    """One job's place in a schedule. `wait` runs from its release to its start."""

    job: str
    start: Number | datetime
    end: Number | datetime
    wait: Number
    cost: Number


class Setup(NamedTuple):
    """The setup for a job, just before it. `length` is working time."""

    job: str
    start: Number | datetime
    end: Number | datetime
    length: Number


class _ChangesTuple(NamedTuple):
    moved: tuple[str, ...]
    new: tuple[str, ...]
    done: tuple[str, ...]
    dropped: tuple[str, ...]
    became_late: tuple[str, ...]
    old_starts: dict[str, Number | datetime]


class Changes(_ChangesTuple):
    """How a schedule differs from the plan that it began from, by job name. `old_starts` are those of the `moved`.

    A job is `dropped` if the plan has it still to do and the instance lacks it. One that `became_late` was on time.
    The jobs newly `skipped` or `accepted` are attributes beside the tuple, so that it still unpacks into six.
    """

    skipped: tuple[str, ...] = ()
    accepted: tuple[str, ...] = ()
    # When the jobs that are done ended, if there are lags that a later plan may have to count from then.
    done_ends: Mapping[str, Number | datetime] = MappingProxyType({})


class Progress(NamedTuple):
    """The state of a solve after `elapsed` seconds. `fixed_share` runs from 0 to 1."""

    elapsed: float
    phase: str
    objective: Number | None
    lower_bound: Number | None
    gap: float | None
    fixed_share: float


@dataclass(frozen=True, eq=False)
class SurvivorMap:
    """`alive[j, k]` tells whether starting job j at `edges[k]` survived fixing. One more edge closes the map."""

    alive: Flags
    edges: Floats


@dataclass(frozen=True, eq=False)
class Result:
    """A verified schedule, and how far from the optimum it can be. Times and costs are in the user's units.

    `schedule` holds the jobs that run, and `skipped` names the others. `conflict` names jobs that cannot all be
    scheduled, and `conflict_families` those whose forbidden changeovers are at fault. `message` explains that, or an
    `error` in a batch. `warnings` are doubts about the reading that could change the answer.
    """

    instance_name: str
    status: Status
    objective_name: str | None = None
    objective: Number | None = None
    lower_bound: Number | None = None
    gap: float | None = None
    runtime: float = 0.0
    schedule: tuple[Slot, ...] = field(default=(), repr=False)
    stats: dict[str, Any] = field(default_factory=dict, repr=False)
    conflict: tuple[str, ...] = field(default=(), repr=False)
    message: str | None = field(default=None, repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False)
    instance: Instance | None = field(default=None, repr=False)
    setups: tuple[Setup, ...] = field(default=(), repr=False, kw_only=True)
    warnings: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    changes: Changes | None = field(default=None, repr=False, kw_only=True)
    skipped: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    conflict_families: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    # Exact start times, in the order of the instance's jobs.
    _starts: Numbers | None = field(default=None, repr=False)
    _setup_weight: Fraction = field(default=Fraction(0), repr=False, kw_only=True)
    _survivors: SurvivorMap | None = field(default=None, repr=False)

    @property
    def _has_schedule(self) -> bool:
        """It may be empty, with every job skipped."""
        return bool(self.schedule or self.skipped)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        record: dict[str, Any] = {
            "instance": self.instance_name,
            "status": self.status,
            "objective_name": self.objective_name,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "runtime": self.runtime,
            "schedule": [
                {"job": slot.job, "start": _json_time(slot.start), "end": _json_time(slot.end)}
                for slot in self.schedule
            ],
            "stats": dict(self.stats),
            "warnings": list(self.warnings),
        }
        if self.skipped or "skipped" in self.stats:
            record["skipped"] = list(self.skipped)
        if self.setups:
            record["setups"] = [
                {"job": job, "start": _json_time(start), "end": _json_time(end), "length": length}
                for job, start, end, length in self.setups
            ]
        if self.changes is not None:
            record["changes"] = {
                kind: {job: _json_time(time) for job, time in jobs.items()} if isinstance(jobs, dict) else list(jobs)
                for kind, jobs in (self.changes._asdict() | vars(self.changes)).items()
            }
        if self.conflict:
            record["conflict"] = list(self.conflict)
        if self.conflict_families:
            record["conflict_families"] = list(self.conflict_families)
        if self.message is not None:
            record["message"] = self.message
        return record


@dataclass(frozen=True)
class Verdict:
    """What `check` found. `objective` is None if a job that must run has no start.

    `notes` tell how the schedule was read. `warnings` are doubts about the reading of the instance and of the schedule.
    """

    feasible: bool
    violations: tuple[str, ...]
    objective_name: str
    objective: Number | None
    schedule: tuple[Slot, ...] = field(repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    setups: tuple[Setup, ...] = field(default=(), repr=False)
    changes: Changes | None = field(default=None, repr=False)
    stats: dict[str, Any] = field(default_factory=dict, repr=False)
    skipped: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    # The schedule as a solve would give it, if it has a cost.
    _result: Result | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The verdict as `smsp check --json` prints it."""
        shown = Result("", "unknown", schedule=self.schedule, setups=self.setups, changes=self.changes).to_dict()
        return {
            "feasible": self.feasible,
            "violations": list(self.violations),
            "objective_name": self.objective_name,
            "objective": self.objective,
            **{key: shown[key] for key in ("schedule", "setups", "changes") if key in shown},
            **({"skipped": list(self.skipped)} if "skipped" in self.stats or self.skipped else {}),
            **({"stats": dict(self.stats)} if self.stats else {}),
            **({"warnings": list(self.warnings)} if self.warnings else {}),
        }


def _json_time(time: Number | datetime) -> Number | str:
    return time.isoformat() if isinstance(time, datetime) else time
