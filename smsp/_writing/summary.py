"""One result, for people."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from smsp._choices import LINEAR_OBJECTIVES
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers, plain
from smsp._model.objective import Objective, score
from smsp._model.punctuality import punctuality_of
from smsp._model.result import Changes, Result, Verdict
from smsp._writing.figures import counted, figure, percent, seconds, span

_WIDE_GAP = 0.05
_MOST_NAMES = 8
_BANNED = "infeasible (no schedule avoids the forbidden changeovers)"
_STATUSES = {
    "optimal": "optimal (proven)",
    "feasible": "feasible (not proven optimal)",
    "infeasible": "infeasible (no schedule meets every deadline and constraint)",
    "unknown": "unknown (no schedule was found, though one may exist)",
}
_REASONS = {
    "proof": "the proof is complete",
    "gap": "the gap is within --gap",
    "time-limit": "at the time limit (see --time-limit)",
    "memory-limit": "at the memory limit (see --memory-limit)",
    "iterations": "the Lagrangian phase ended",
    "heuristic": "the heuristic ended",
    "solver-limit": "the MIP solver gave no proof",
    "precision": "the values have too many digits for a proof (see --round)",
    "interrupted": "interrupted",
}
_STAGES = {
    "bound": "the bound",
    "fixing": "fixing by reduced cost",
    "dominance": "dominance rules of the exact solver",
    "probing": "probing",
    "solver": "the MIP solver",
}


def summary(result: Result, *, technical: bool) -> list[tuple[str, str]]:
    """What the schedule means on the shop floor, then how good it is. `technical` adds how it was found."""
    assert result.instance is not None
    return [_about(result.instance), *_plan(result), *_answer(result), *_search(result, technical)]


def plan_facts(result: Result) -> list[tuple[str, str]]:
    """For those who work to the plan."""
    told = (fact for fact in _answer(result) if fact[0] in ("status", "warning", "conflict", "objective", "then"))
    return [("jobs", f"{len(result.instance or result.schedule):,}"), *_plan(result), *told]


def verdict_facts(instance: Instance, verdict: Verdict) -> list[tuple[str, str]]:
    """As `summary`. The times of a schedule that is not feasible mean nothing on the shop floor."""
    status = "feasible" if verdict.feasible else f"not feasible ({counted(len(verdict.violations), 'violation')})"
    result = verdict._result or Result(instance.name, "unknown", verdict.objective_name)
    warnings = [("warning", warning) for warning in verdict.warnings]
    return [
        _about(instance),
        *(_plan(result) if verdict.feasible else ()),
        ("schedule", status),
        *warnings,
        *_costs(result),
    ]


def display_name(name: str) -> str:
    return "standard input" if name == "-" else name


def _about(instance: Instance) -> tuple[str, str]:
    return "instance", f"{display_name(instance.name)} ({counted(len(instance), 'job')})"


def _plan(result: Result) -> Iterator[tuple[str, str]]:
    instance, starts = result.instance, result._starts
    if instance is None or starts is None:
        return
    if result.stats.get("skipped") is not None:
        yield "skipped", _skipped(result, len(instance))
    if result.schedule:
        yield from _running(result, instance, starts)
    if result.changes is not None:
        yield "changes", _changes(result.changes)


def _skipped(result: Result, count: int) -> str:
    names, more = result.skipped, len(result.skipped) - _MOST_NAMES
    listed = ", ".join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")
    return f"{len(names):,} of {count:,}, costing {figure(result.stats['skip_cost'])} ({listed})" if names else "none"


def _running(result: Result, instance: Instance, starts: Numbers) -> Iterator[tuple[str, str]]:
    unit = instance.unit
    if late := punctuality_of(instance, starts):
        text = f"{late.late_jobs:,} of {len(result.schedule):,}, by {span(late.total, unit)}"
        text += f" in all and {span(late.worst, unit)} at most" if late.late_jobs > 1 else ""
        yield "late jobs", f"{text} ({late.worst_job})" if late.late_jobs else "none"
    end = result.schedule[-1].end
    yield "all done", f"{end:%a} {figure(end)}" if isinstance(end, datetime) else f"at {figure(end)}"
    if (setups := result.stats.get("setups")) is not None:
        yield "setups", f"{setups:,}, taking {span(result.stats['setup_time'], unit)}" if setups else "none"


def _changes(changes: Changes) -> str:
    kinds = {kind: jobs for kind, jobs in changes._asdict().items() if kind != "old_starts"}
    kinds |= {"newly skipped": changes.skipped, "newly accepted": changes.accepted}
    return ", ".join(f"{len(jobs):,} {kind.replace('_', ' ')}" for kind, jobs in kinds.items() if jobs) or "none"


def _costs(result: Result) -> Iterator[tuple[str, str]]:
    yield "objective", f"{figure(result.objective)} ({result.objective_name})"
    if result.instance is not None and result._starts is not None and result.objective_name in LINEAR_OBJECTIVES:
        completion = score(result.instance, Objective("weighted-completion", counts_skips=False), result._starts)
        yield "sum of w x C", figure(plain(completion.value))
    if "then" in result.stats:
        proof = {None: "", True: ", proven", False: ", not proven"}[result.stats.get("then_proven")]
        yield "then", f"{figure(result.stats['then_value'])} ({result.stats['then']}{proof})"


def _answer(result: Result) -> Iterator[tuple[str, str]]:
    stats = result.stats
    yield "status", _BANNED if result.conflict_families else _STATUSES[result.status]
    for warning in result.warnings:
        yield "warning", warning
    if result.conflict_families:
        yield "conflict", result.message or f"no order suits these families: {', '.join(result.conflict_families)}"
    elif result.conflict:
        yield "conflict", f"these jobs cannot all fit their windows: {', '.join(result.conflict)}"
    yield from _costs(result)
    if result.lower_bound is not None:
        yield "lower bound", figure(result.lower_bound)
    if stats.get("lp_bound") is not None:
        yield "LP bound", figure(stats["lp_bound"])
    if result.gap is not None:
        yield "gap", percent(result.gap)
    if result.status == "feasible" and (result.gap is None or result.gap >= _WIDE_GAP):
        yield "meaning", "the gap is what has been proven, not what is lost; the optimum may be far above the bound"
        if "last_improved" in stats:
            yield "last improved", f"after {seconds(stats['last_improved'])}{_outlook(result)}"
    if "saving" in stats:
        saving, before = stats["saving"], stats["start_objective"]
        share = f" ({percent(saving / abs(before))})" if before else ""
        last = "last or skipped" if "skipped" in stats else "last"
        has_new = result.changes and result.changes.new
        given = f"the given order with the new jobs {last}" if has_new else "the given schedule"
        yield "saving", f"{figure(saving)}{share} against {given}, which costs {figure(before)}"


def _outlook(result: Result) -> str:
    """Each round of the search takes longer than all before it, so a gain in the second half is a recent one."""
    if result.stats["stop_reason"] not in ("time-limit", "interrupted"):
        return ""
    if 2 * result.stats["last_improved"] > result.runtime:
        return ", so more time may well improve it"
    return ", and not in the rest of the time"


def _search(result: Result, technical: bool) -> Iterator[tuple[str, str]]:
    stats, phases = result.stats, ""
    if technical:
        yield from _technique(stats)
        phases = ", ".join(f"{phase} {seconds(spent)}" for phase, spent in stats["phase_seconds"].items())
    yield "time", seconds(result.runtime) + (f" ({phases})" if phases else "")
    yield "stopped", _REASONS.get(stats["stop_reason"], stats["stop_reason"])
    if "closed_by" in stats:
        yield "closed by", _STAGES.get(stats["closed_by"], stats["closed_by"])
    if "solver_error" in stats:
        yield "solver", stats["solver_error"]


def _technique(stats: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if stats.get("variables") and (stats["fixed"] or stats["iterations"]):
        yield "fixed", f"{percent(stats['fixed'] / stats['variables'])} of {counted(stats['variables'], 'variable')}"
    if stats.get("iterations"):
        yield "iterations", f"{stats['iterations']:,}"
    if "cuts" in stats:
        yield "cuts", f"{stats['cuts']:,}"
    if done := [stats[key] for key in ("method", "approach") if stats.get(key)]:
        yield "method", ": ".join(done)
