"""The entry points. They wire the stages together and hold no algorithm."""

from __future__ import annotations

import math
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Unpack

from smsp import _routes
from smsp._budget import Budget, Stop
from smsp._errors import InputError
from smsp._instance import Instance
from smsp._memory import GIGABYTE, available_bytes, default_limit_gb, resident_bytes
from smsp._objective import choose_objective
from smsp._options import OptionKeywords, Options
from smsp._outcome import verified_result
from smsp._result import Result
from smsp._run import Run
from smsp._scaling import to_problem
from smsp._timing import best_starts
from smsp._verify import running_order

# What the interpreter takes. A host program's own memory beyond this is not the solver's to account for.
_INTERPRETER_BYTES = 60e6
# The rest is for the allocator's own overhead and for small arrays that nobody books.
_BOOKED_SHARE = 0.9
# Set aside for checking the schedule and building the result.
_RESULT_BYTES_PER_JOB = 700
_RESULT_SECONDS_PER_JOB = 4e-6


def solve(instance: Instance, **options: Unpack[OptionKeywords]) -> Result:
    """The best schedule found within the limits, with a proof or a certified gap.

    The options are those of the command line, such as `method`, `objective`, `time_limit`, `gap` and `seed`.
    Ctrl-C returns the best schedule so far, and `stats["stop_reason"]` tells why the search ended.
    """
    return _execute(instance, "solve", options, _routes.solve)


def bound(instance: Instance, **options: Unpack[OptionKeywords]) -> Result:
    """Stops after the Lagrangian phase, with both bounds, the gap and the number of variables fixed."""
    return _execute(instance, "bound", options, _routes.bound)


def export(instance: Instance, path: str | os.PathLike[str], **options: Unpack[OptionKeywords]) -> Result:
    """Writes the model, less the fixed variables, to an .lp or .mps file. Returns the bounds found on the way."""
    return _execute(
        instance, "export", options, lambda run, given: _routes.export(run, given, Path(path), instance.names)
    )


def _execute(
    instance: Instance, command: str, keywords: OptionKeywords, route: Callable[[Run, Options], str]
) -> Result:
    if not isinstance(instance, Instance):
        raise InputError(f"{command} takes an Instance, not {type(instance).__name__}; smsp.read makes one")
    options = Options.parse(command, keywords)
    budget = _budget(options, len(instance))
    objective = choose_objective(instance, options.objective, options.horizon)
    options.check_objective(command, objective)
    with _interrupting(budget):
        problem, scale = to_problem(instance, objective)
        run = Run(problem, budget, scale, gap=options.gap, seed=int(options.seed), progress=options.progress)
        given = None
        if options.start is not None:
            from smsp._check import feasible_starts

            given = feasible_starts(instance, objective, options.start)
            run.offer(best_starts(problem, running_order(instance, given)))
        try:
            reason = route(run, options)
        except Stop as stop:
            reason = stop.args[0]
        except MemoryError:
            reason = "memory-limit"
        return verified_result(instance, objective, run, reason, given)


def _budget(options: Options, jobs: int) -> Budget:
    seconds = math.inf if options.time_limit is None else options.time_limit - _RESULT_SECONDS_PER_JOB * jobs
    if options.memory_limit is None:
        memory = default_limit_gb() * GIGABYTE
    else:
        memory = min(options.memory_limit * GIGABYTE - min(resident_bytes(), _INTERPRETER_BYTES), available_bytes())
    return Budget(seconds, max(_BOOKED_SHARE * memory - _RESULT_BYTES_PER_JOB * jobs, 0))


@contextmanager
def _interrupting(budget: Budget) -> Iterator[None]:
    """Turns the first Ctrl-C into a request to stop, unless the host program has its own handler."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: budget.interrupt())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
