"""The entry points. They wire the stages together and hold no algorithm."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from smsp._errors import InputError
from smsp._model.instance import Instance
from smsp._model.numbers import Numbers
from smsp._model.objective import choose_objective, choose_second_goal
from smsp._model.options import OptionKeywords, Options
from smsp._model.result import Result
from smsp._model.unheeded import ignored_fields, missed_deadlines
from smsp._runtime.limits import budget_for, interrupting
from smsp._runtime.threads import employing_helpers
from smsp._strategy import routes, time_indexed
from smsp._strategy.execution import Route, execute
from smsp._strategy.second_goal import Second

# Timing a long and poor order exactly must leave time to improve on it.
_SHARE_TO_TIME_THE_START = 0.25
_READ_FIRST = ("start", "now", "freeze", "settings")


def solve(instance: Instance, **options: Unpack[OptionKeywords]) -> Result:
    """The best schedule found within the limits, with a proof or a certified gap.

    The options are those of the command line, such as `method`, `objective`, `time_limit`, `gap` and `seed`.
    Ctrl-C returns the best schedule so far, and `stats["stop_reason"]` tells why the search ended.
    """
    return _execute(instance, "solve", options, routes.solve)


def bound(instance: Instance, **options: Unpack[OptionKeywords]) -> Result:
    """Stops after the Lagrangian phase, with both bounds, the gap and the number of variables fixed."""
    return _execute(instance, "bound", options, routes.bound)


def export(instance: Instance, path: str | os.PathLike[str], **options: Unpack[OptionKeywords]) -> Result:
    """Writes the model, less the fixed variables, to an .lp or .mps file. Returns the bounds found on the way."""
    return _execute(instance, "export", options, lambda run: time_indexed.export(run, Path(path), instance.names))


def _execute(instance: Instance, command: str, keywords: OptionKeywords, route: Route) -> Result:
    if not isinstance(instance, Instance):
        raise InputError(f"{command} takes an Instance, not {type(instance).__name__}; smsp.read makes one")
    given_instance, options = instance, Options.parse(command, keywords)
    if instance._provenance.settings or any(keywords.get(name) is not None for name in _READ_FIRST):
        from smsp._reading import prepared

        instance, merged = prepared(instance, command, keywords)
        options = Options.parse(command, merged)
    plan = instance._provenance.plan
    budget = budget_for(options, len(instance), instance._calendar)
    objective = choose_objective(instance, options.objective, options.horizon, options.setup_weight)
    options.check_objective(command, objective)
    with interrupting(budget), employing_helpers(budget):
        given, baseline, warnings = None, None, list[str]()
        if plan is not None:
            from smsp._start import start_schedule

            with budget.share_of_time(_SHARE_TO_TIME_THE_START):
                given, baseline, warnings = start_schedule(instance, objective, plan, budget)
        second = _second_goal(
            instance, command, options, baseline.starts if baseline and plan and plan.has_times else None
        )
        solved = instance
        # The grid of a custom cost is part of its meaning.
        if second and second.objective.planned is not None and objective.function is None:
            solved = instance._remembering(ticks=second.objective.planned.denominator)
        result = execute(route, solved, objective, options, budget, given, second)
    warnings += [*ignored_fields(instance, objective, options.then), *missed_deadlines(instance, result)]
    return replace(
        result,
        instance=given_instance if keywords.get("now") is None else instance,
        warnings=(*result.warnings, *warnings),
        changes=baseline.changes(instance, result._starts) if baseline and result._starts is not None else None,
    )


def _second_goal(instance: Instance, command: str, options: Options, planned: Numbers | None) -> Second | None:
    if options.then is not None:
        return None if options.then == "none" else Second(choose_second_goal(instance, options.then, planned), True)
    breaks_ties = command == "solve" and instance._changeovers is not None and options.preset is None
    return Second(choose_second_goal(instance, "setup-time", None), False) if breaks_ties else None
