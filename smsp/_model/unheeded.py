"""Warnings that depend on the objective or on the answer, and so cannot be given when the jobs are read."""

from __future__ import annotations

from collections.abc import Iterator

from smsp._choices import BOTTLENECK_OBJECTIVES, OBJECTIVES, OBJECTIVES_WITHOUT_DUE_DATES
from smsp._model.instance import Instance
from smsp._model.objective import Objective
from smsp._model.result import Result

# The objectives that count each field.
_COUNTED_BY = {
    "weight": [name for name in OBJECTIVES if name not in (*BOTTLENECK_OBJECTIVES, "setup-time")],
    "due_date": [name for name in OBJECTIVES if name not in OBJECTIVES_WITHOUT_DUE_DATES],
    "earliness_weight": ["earliness-tardiness"],
    "tail": ["makespan"],
}


def ignored_fields(instance: Instance, objective: Objective, then: str | None = None) -> list[str]:
    """A warning for the fields that both goals leave out. What a custom cost uses cannot be known."""
    given = list(_telling_fields(instance))
    ignored = [field for field in given if {objective.name, then}.isdisjoint(_COUNTED_BY[field])]
    if not ignored or objective.function is not None:
        return []
    names = " and ".join(f"the {field.replace('_', ' ')}s" for field in ignored)
    remedies = []
    if ignored == ["earliness_weight"] and "due_date" not in given:
        remedies.append("they need due dates")
    elif counting := _counting(given) or _counting(ignored):
        remedies.append(f"--objective {counting[0]} counts them")
    if set(ignored) <= set(instance._provenance.fields):
        remedies.append(f"{' '.join(f'--column {field}=' for field in ignored)} leaves them out")
    advice = f"; {', and '.join(remedies)}" if remedies else ""
    return [f"The objective {objective.name} ignores {names}{advice}."]


def missed_deadlines(instance: Instance, result: Result) -> list[str]:
    """A warning if the roster may be too short, or deadlines that cannot be met may have been meant as due dates."""
    deadlines = instance._exact.deadline
    if result.status == "unknown" and instance._machine.end is not None:
        return ["No schedule was found that ends within the roster; it may need more shifts."]
    if result.status != "infeasible" or deadlines is None or "due_date" in _telling_fields(instance):
        return []
    concerned = set(result.conflict or instance.names)
    if not any(name in concerned for name, has in zip(instance.names, deadlines.present.tolist(), strict=True) if has):
        return []
    advice = instance._provenance.softening or "them as due_dates"
    return [f"Deadlines are hard limits. If these are due dates, which a job may miss at a cost, give {advice}."]


def _counting(fields: list[str]) -> list[str]:
    return [name for name in OBJECTIVES if all(name in _COUNTED_BY[field] for field in fields)]


def _telling_fields(instance: Instance) -> Iterator[str]:
    """Those that could change a schedule, which equal weights and tails of 0 cannot."""
    jobs = instance._exact
    if jobs.weight.numerators.min() != jobs.weight.numerators.max():
        yield "weight"
    if jobs.due_date is not None and jobs.due_date.present.any():
        yield "due_date"
    for field, column in (("earliness_weight", jobs.earliness_weight), ("tail", jobs.tail)):
        if column is not None and column.numerators.any():
            yield field
