import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from smsp import InputError
from smsp._model.dates import Calendar
from smsp._model.options import Options
from smsp._runtime.budget import Budget
from smsp._runtime.limits import budget_for, should_hurry

ZONED = Calendar(datetime(2026, 3, 2, tzinfo=ZoneInfo("Europe/Lisbon")), timedelta(hours=1))


@pytest.mark.parametrize("calendar", [None, ZONED])
@pytest.mark.parametrize(("option", "value"), [("time_limit", 5), ("memory_limit", 0.3)])
def test_a_limit_that_cannot_be_kept_is_refused_with_one_that_can(option, value, calendar):
    with pytest.raises(InputError, match=f"1,000,000 jobs need a --{option.replace('_', '-')} of at least") as refusal:
        budget_for(Options(**{option: value}), 10**6, calendar)
    least = float(re.search(r"at least ([\d.]+)", str(refusal.value))[1])
    assert budget_for(Options(**{option: least}), 10**6, calendar).remaining > 0


def test_ordinary_tables_take_any_limit():
    budget = budget_for(Options(time_limit=0, memory_limit=1e-9), 100_000)
    assert (budget.remaining < 0, budget.memory_left) == (True, 0)


def test_only_long_passes_are_left_out():
    interrupted = Budget()
    interrupted.interrupt()
    assert [should_hurry(budget, 10**6) for budget in (Budget(), Budget(0), interrupted)] == [False, True, True]
    assert not should_hurry(Budget(0), 1000)
