import math
import subprocess
import sys
import threading
from functools import partial
from importlib.util import find_spec

import numpy as np
import pytest

import smsp
from smsp._engine.run import Run
from smsp._milp import Reduction, close_with_mip, closing, lp_bound, refuse_if_too_large, require_solver
from smsp._milp.child import ChildCrashed, call_in_child
from smsp._milp.tasks import Outcome
from smsp._model.objective import choose_objective
from smsp._model.options import Options
from smsp._problem.scaling import to_problem
from smsp._runtime.budget import Budget, Stop

EXAMPLE = smsp.Instance([1, 6, 10, 1], [1, 0, 7, 2], [4, 8, 1, 5])
BEST = np.array([1, 3, 9, 2])
HARD = smsp.generate(60, 30)
IMPOSSIBLE = smsp.Instance([2, 2], deadlines=[3, 3])


def new_run(instance, budget=None, incumbent=True, **options):
    problem, scale = to_problem(instance, choose_objective(instance))
    run = Run(problem, budget, scale, Options(**options))
    if incumbent:
        run.offer(problem.earliest_starts(np.argsort(problem.release)))
    return run


def stop_reason(run, formulation=None):
    with pytest.raises(Stop) as stop:
        close_with_mip(run, None, None, formulation)
    assert not run.closed
    return stop.value.args[0]


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_improves_the_incumbent_and_prints_nothing(capfd, solver):
    run = new_run(EXAMPLE, seed=2**63 - 1)
    close_with_mip(run, None, solver, None)
    assert (run.lower, run.upper) == (47, 47)
    assert capfd.readouterr() == ("", "")


def test_optimal_is_exact_below_the_default_relative_gap():
    # The first two jobs add 10**6 to every schedule, so the rest lies within a relative gap of 1e-4.
    instance = smsp.Instance([1, 1, 1, 6, 10, 1], [0, 0, 3, 2, 9, 4], [10**6, 10**6, 4, 8, 1, 5])
    run = new_run(instance, incumbent=False)
    close_with_mip(run, None, None, None)
    assert run.upper == 10**6 + 47 + 2 * 18


@pytest.mark.parametrize(
    "allowed", [None, [[0, 1], [0], [7], [2]], [[1], [], [9], [2]], [[]] * 4], ids=["cutoff", "clash", "empty", "none"]
)
def test_nothing_cheaper_proves_the_incumbent(allowed):
    run = new_run(EXAMPLE)
    run.offer(BEST)
    close_with_mip(run, allowed and Reduction([np.array(times, dtype=np.int64) for times in allowed]), None, None)
    assert (run.lower, run.upper) == (47, 47)


@pytest.mark.parametrize("formulation", ["flow", "disjunctive"])
def test_the_model_may_lack_the_incumbent(formulation):
    run = new_run(EXAMPLE)
    close_with_mip(run, Reduction([np.array([start, start + 1]) for start in BEST]), None, formulation)
    assert (run.lower, run.upper) == (47, 47)


def test_proves_infeasibility():
    run = new_run(IMPOSSIBLE)
    close_with_mip(run, None, None, None)
    assert run.closed
    assert run.starts is None


def test_stops_at_the_wanted_gap():
    run = new_run(EXAMPLE, gap=0.2)
    run.offer(BEST)
    assert stop_reason(run) == "gap"
    assert 0 < run.gap <= 0.2


@pytest.mark.parametrize("seconds", [0.05, 1.2])
def test_a_time_limit_keeps_the_incumbent_and_a_true_bound(seconds):
    run = new_run(HARD, Budget(seconds))
    before, feasible = run.upper, run.problem.value(run.problem.earliest_starts(run.problem.by_rank))
    assert stop_reason(run) == "time-limit"
    assert run.lower < min(run.upper, feasible)
    assert run.upper <= before


def test_the_solver_reports_before_the_time_limit():
    run = new_run(smsp.generate(25, 10), Budget(2.5), incumbent=False)
    assert stop_reason(run, "disjunctive") == "time-limit"
    assert run.starts is not None
    assert run.lower > 0


def test_an_interrupt_keeps_the_incumbent():
    run = new_run(HARD)
    threading.Timer(0.6, run.budget.interrupt).start()
    assert stop_reason(run) == "interrupted"
    assert run.starts is not None


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_an_interrupt_keeps_what_the_solver_had_found(monkeypatch, solver):
    def stopping_at_the_first_note(task, _poll, memory, on_note):
        code = "import os, smsp._milp.tasks as m; n = m.note; m.note = lambda v: (n(v), os._exit(1)); task()"
        return call_in_child(partial(exec, code, {"task": task}), lambda: None, memory, on_note)

    monkeypatch.setattr(closing, "call_in_child", stopping_at_the_first_note)
    run = new_run(smsp.generate(12, 6, seed=1), incumbent=False)
    with pytest.raises(Stop):
        close_with_mip(run, None, solver, None)
    assert run.problem.is_feasible(run.starts)
    assert not run.closed


def test_the_memory_limit_keeps_the_incumbent():
    run = new_run(HARD, Budget(math.inf, 60e6))
    with pytest.raises(MemoryError):
        close_with_mip(run, None, None, None)
    assert "out of memory: its process outgrew the 0.06 GB" in run.stats["solver_error"]
    assert run.starts is not None
    assert not run.closed


def test_a_crash_proves_nothing(monkeypatch):
    def crash(*_):
        raise ChildCrashed("Aborted")

    monkeypatch.setattr(closing, "call_in_child", crash)
    run = new_run(EXAMPLE)
    assert stop_reason(run) == "solver-limit"
    assert (run.lower, run.upper, run.stats["solver_error"]) == (0, 67, "Aborted")


def test_a_wrong_answer_is_not_believed(monkeypatch):
    all_at_once = np.zeros(4, dtype=np.int64), np.arange(4)
    monkeypatch.setattr(closing, "call_in_child", lambda *_: Outcome(all_at_once, math.inf, False))
    run = new_run(EXAMPLE, incumbent=False)
    assert stop_reason(run) == "solver-limit"
    assert run.starts is None


def test_costs_beyond_the_tolerances_give_a_schedule_but_no_proof():
    run = new_run(smsp.Instance([1, 6, 10, 1], [1, 0, 7, 2], [4 * 10**12 + 1, 8 * 10**12, 10**12, 5 * 10**12]))
    assert stop_reason(run) == "solver-limit"
    assert run.upper == 47 * 10**12 + 1
    assert run.gap < 1e-6


def test_the_lp_bounds_agree_and_print_nothing(capfd):
    run = new_run(smsp.generate(8, 6, seed=1))
    flow = lp_bound(run, "cbc", "flow")
    assert lp_bound(run, "highs", "capacity") == pytest.approx(flow)
    assert lp_bound(run, "cbc", "flow", np.linspace(-90.5, 7, 8)) == pytest.approx(flow)
    close_with_mip(run, None, None, None)
    assert lp_bound(run, None, "disjunctive") < flow <= run.upper + 1e-6
    assert flow > 0.9 * run.upper
    assert capfd.readouterr() == ("", "")


def test_an_infeasible_lp_has_no_bound():
    assert lp_bound(new_run(IMPOSSIBLE), None, None) is None


@pytest.mark.parametrize("name", ["cbcc", "GRB"])
def test_a_misspelt_solver_is_refused(name):
    with pytest.raises(smsp.SmspError, match="unknown solver"):
        require_solver(name)


def test_a_missing_solver_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(closing, "find_spec", lambda name: None if name == "highsbox" else find_spec(name))
    with pytest.raises(smsp.SmspError, match=r'pip install "\.\[highs\]"'):
        require_solver("highs")


def test_only_the_child_imports_mip():
    code = "import sys, smsp._milp as milp; milp.require_solver('cbc'); print({'mip', 'cbcbox'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-P", "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("memory", [4e9, math.inf])
def test_a_huge_model_is_refused_with_its_size(memory):
    problem, budget = new_run(smsp.generate(200, 10**6)).problem, Budget(math.inf, memory)
    with pytest.raises(smsp.InputError, match=r"[\d,]{14} variables.*--method auto.*--formulation disjunctive"):
        refuse_if_too_large(problem, None, None, budget)
    refuse_if_too_large(problem, None, "disjunctive", budget)
    refuse_if_too_large(problem, [problem.release[[job]] for job in range(200)], None, budget)


def test_writing_a_model_takes_less_memory_than_solving_it():
    problem, budget = new_run(HARD).problem, Budget(math.inf, 1e8)
    refuse_if_too_large(problem, None, None, budget, export=True)
    with pytest.raises(smsp.InputError, match="raise --memory-limit"):
        refuse_if_too_large(problem, None, None, budget)
