"""Turns the user's limits, and Ctrl-C, into the budget of a solve. Limits that cannot be kept are refused."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager

from smsp._errors import InputError
from smsp._model.dates import Calendar
from smsp._model.options import Options
from smsp._runtime.budget import Budget
from smsp._runtime.memory import GIGABYTE, available_bytes, default_limit_gb, resident_bytes
from smsp._runtime.signals import answering
from smsp._runtime.threads import available_cores

# What the interpreter takes. A host program's own memory beyond this is not the solver's to account for.
_INTERPRETER_BYTES = 60e6
# The rest is for the allocator's own overhead and for small arrays that nobody books.
_BOOKED_SHARE = 0.9
# No solve can do without reading, a first schedule, its check and the result. These are for a 2 GHz core.
_BYTES_PER_JOB = 900
_SECONDS_PER_JOB, _SECONDS_FOR_DATES, _SECONDS_FOR_ZONED_DATES = 10e-6, 5e-6, 35e-6
# Of that time, the dates and this much a job come after the search.
_RESULT_SECONDS_PER_JOB = 5e-6
# An overrun this small is better than no answer.
_SECONDS_OF_GRACE, _BYTES_OF_GRACE = 2, 100e6
_JOBS_OF_A_LONG_PASS = 50_000


def budget_for(options: Options, jobs: int, calendar: Calendar | None = None) -> Budget:
    dates = 0 if calendar is None else _SECONDS_FOR_ZONED_DATES if calendar.has_summer_time else _SECONDS_FOR_DATES
    least = jobs * (_SECONDS_PER_JOB + dates)
    seconds = math.inf if options.time_limit is None else options.time_limit
    if least > seconds + _SECONDS_OF_GRACE:
        raise InputError(
            f"{jobs:,} jobs need a --time-limit of at least {math.ceil(round(least, 3)):,} seconds, not {seconds:g}"
        )
    require_memory(options.memory_limit, jobs, "jobs")
    if options.memory_limit is None:
        memory = default_limit_gb() * GIGABYTE
    else:
        memory = min(options.memory_limit * GIGABYTE - min(resident_bytes(), _INTERPRETER_BYTES), available_bytes())
    bookable = max(_BOOKED_SHARE * (memory - _BYTES_PER_JOB * jobs), 0)
    return Budget(seconds - jobs * (_RESULT_SECONDS_PER_JOB + dates), bookable, options.threads or available_cores())


def require_memory(limit_gb: float | None, count: int, things: str) -> None:
    """Refuses a limit that this many jobs, or rows of a file, would pass before any search."""
    need = _BYTES_PER_JOB * count
    if limit_gb is not None and need > _BYTES_OF_GRACE and _INTERPRETER_BYTES + need > limit_gb * GIGABYTE:
        least = math.ceil((_INTERPRETER_BYTES + need) / GIGABYTE * 100) / 100
        raise InputError(f"{count:,} {things} need a --memory-limit of at least {least:g} GB a solve, not {limit_gb:g}")


def should_hurry(budget: Budget, jobs: int) -> bool:
    """Whether to leave out a pass over the jobs that cannot be stopped. A short one is always worth finishing."""
    return jobs >= _JOBS_OF_A_LONG_PASS and (budget.interrupted or budget.remaining <= 0)


def interrupting(budget: Budget) -> AbstractContextManager[None]:
    return answering(budget.interrupt)
