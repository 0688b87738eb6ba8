import pytest
from trait_cases import COMBINATIONS, cases_with

from smsp._engine.run import Run
from smsp._model.options import DEFAULTS, Options
from smsp._problem.traits import Rule, Trait
from smsp._strategy.choice import ROWS
from smsp._strategy.setups import SETUP_ROWS
from smsp._strategy.table import Row, follow

CASE = cases_with(Trait.RELEASES)[0]


def row(name, bears=Trait.RELEASES, holds=True, action=lambda *_: None, **flags):
    return Row(Rule(bears), lambda *_: holds, action, "dp", name, **flags)


def run_out_of_memory(*_):
    raise MemoryError


def followed(rows, run=None, options=DEFAULTS):
    run = run or CASE.poor_run()
    follow(rows, run, options)
    return run.stats["approach"].split("; then ")


def test_the_last_row_bears_every_sum_of_costs():
    for traits in COMBINATIONS:
        last = (SETUP_ROWS if Trait.SETUPS in traits else ROWS)[-1]
        assert last.rule.admits(traits) or Trait.BOTTLENECK in traits


def test_rows_that_do_not_suit_are_skipped_and_a_last_one_ends_the_table():
    rows = [row("a", bears=Trait.FEES), row("b", holds=False), row("c"), row("d", is_last=True), row("e")]
    assert followed(rows) == ["c", "d"]


def test_a_run_with_no_schedule_gets_only_the_rows_that_need_none():
    assert followed([row("a"), row("b", needs_schedule=False)], Run(CASE.problem)) == ["b"]


def test_a_row_that_runs_out_of_memory_hands_over_if_it_can():
    rows = [row("a", action=run_out_of_memory, is_last=True), row("b")]
    assert followed(rows) == ["a", "b"]
    with pytest.raises(MemoryError):
        followed(rows[:1])
    with pytest.raises(MemoryError):
        followed(rows, options=Options(method="dp"))
