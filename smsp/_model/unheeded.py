"""Warnings that depend on the objective or on the answer, and so cannot be given when the jobs are read."""

from __future__ import annotations

from collections.abc import Iterator

from smsp._choices import BOTTLENECK_OBJECTIVES, OBJECTIVES, OBJECTIVES_WITHOUT_DUE_DATES
from smsp._model.instance import Instance
from smsp._model.objective import Objective
from smsp._model.result import Result

SKIPPING = "To let smsp choose which jobs to leave out, give those that may go a skip_cost."
# The objectives that count each field.
_COUNTED_BY = {
    "weight": [name for name in OBJECTIVES if name not in (*BOTTLENECK_OBJECTIVES, "setup-time")],
    "due_date": [name for name in OBJECTIVES if name not in OBJECTIVES_WITHOUT_DUE_DATES],
    "earliness_weight": ["earliness-tardiness"],
    "due_from": ["earliness-tardiness"],
    "tail": ["makespan"],
}
_PLURALS = {"due_from": "openings of the due windows"}


def ignored_fields(instance: Instance, objective: Objective, then: str | None = None) -> list[str]:
    """A warning for the fields that both goals leave out. What a custom cost uses cannot be known."""
    given = list(_telling_fields(instance))
    ignored = [field for field in given if {objective.name, then}.isdisjoint(_COUNTED_BY[field])]
    if not ignored or objective.function is not None:
        return []
    names = " and ".join("the " + _PLURALS.get(field, f"{field.replace('_', ' ')}s") for field in ignored)
    remedies = []
    if ignored == ["earliness_weight"] and "due_date" not in given:
        remedies.append("they need due dates")
    elif "due_from" in ignored and instance._exact.earliness_weight is None:
        remedies.append("being early costs nothing without earliness weights")
    elif counting := _counting(given) or _counting(ignored):
        remedies.append(f"--objective {counting[0]} counts them")
    if set(ignored) <= set(instance._provenance.fields):
        remedies.append(f"{' '.join(f'--column {field}=' for field in ignored)} leaves them out")
    advice = f"; {', and '.join(remedies)}" if remedies else ""
    return [f"The objective {objective.name} ignores {names}{advice}."]


def missed_deadlines(instance: Instance, result: Result) -> list[str]:
    """A warning if the roster may be too short, or with the ways out where deadlines cannot be met."""
    deadlines = instance._exact.deadline
    if result.status == "unknown" and instance._machine.end is not None:
        return ["No schedule was found that ends within the roster; it may need more shifts."]
    if result.status != "infeasible" or deadlines is None:
        return []
    concerned = set(result.conflict or instance.names)
    if not any(name in concerned for name, has in zip(instance.names, deadlines.present.tolist(), strict=True) if has):
        return []
    if result.conflict_families:
        return []
    advice, softening = instance._provenance.softening or "them as due_dates", ""
    if "due_date" not in _telling_fields(instance):
        softening = f" If these are due dates, which a job may miss at a cost, give {advice}."
    ways_out = softening + f" {SKIPPING}" * (result.objective_name not in BOTTLENECK_OBJECTIVES)
    return [f"Deadlines are hard limits.{ways_out}"] if ways_out else []


def _counting(fields: list[str]) -> list[str]:
    return [name for name in OBJECTIVES if all(name in _COUNTED_BY[field] for field in fields)]


def _telling_fields(instance: Instance) -> Iterator[str]:
    """Those that could change a schedule, which equal weights and tails of 0 cannot."""
    jobs = instance._exact
    if jobs.weight.numerators.min() != jobs.weight.numerators.max():
        yield "weight"
    if jobs.due_date is not None and jobs.due_date.present.any():
        yield "due_date"
    if jobs.due_from is not None and jobs.due_from.present.any():
        yield "due_from"
    for field, column in (("earliness_weight", jobs.earliness_weight), ("tail", jobs.tail)):
        if column is not None and column.numerators.any():
            yield field
