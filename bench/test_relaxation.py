"""The kernels and the 900-iteration loop, beside a plain typed double loop."""

import importlib
import resource
import time
from pathlib import Path

import pytest
import pyximport

import smsp
from smsp._core import TimeGraph
from smsp._engine.run import Run
from smsp._heuristics.improver import Improver
from smsp._lagrangian.loop import Dual, ascend
from smsp._lagrangian.steps import step_rule
from smsp._lagrangian.warm import warm_multipliers
from smsp._model.objective import choose_objective
from smsp._problem.scaling import to_problem
from smsp._runtime.budget import Budget


@pytest.fixture(scope="module")
def start(request):
    """A problem, and the incumbent that `bound` ends with."""
    path = request.config.getoption("--instance")
    instance = smsp.read(path) if path else smsp.generate(400, 50)
    problem, scale = to_problem(instance, choose_objective(instance))
    return problem, (smsp.bound(instance)._starts.numerators - scale.origin) // scale.step


@pytest.fixture(scope="module")
def plain_graph(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parent)
        hooks = pyximport.install(build_dir=tmp_path_factory.mktemp("baseline"))
        module = importlib.import_module("plain_loop")
        pyximport.uninstall(*hooks)
    return module.PlainGraph


def new_dual(problem, starts):
    run = Run(problem)
    run.offer(starts)
    return Dual(run, warm_multipliers(problem, starts))


def loop(start, graph):
    dual = new_dual(*start)
    assert max(ascend(dual, graph, step_rule("subgradient", start[0]), 900)) == 900
    return dual.bound


@pytest.mark.parametrize("fixed", [False, True], ids=["whole", "fixed"])
@pytest.mark.parametrize("kernel", ["shortest path", "backward pass and fixing"])
def test_kernel(benchmark, start, kernel, fixed):
    dual, graph = new_dual(*start), TimeGraph(start[0], Budget())
    if fixed:
        dual.fix(graph)
    shortest = graph.shortest_path(dual.multipliers)
    benchmark.group = "kernels"
    if kernel == "shortest path":
        benchmark(graph.shortest_path, dual.multipliers)
    else:
        benchmark(graph.fix, 1e300)
    assert graph.shortest_path(dual.multipliers) == shortest


def test_local_search(benchmark, start):
    run = new_dual(*start).run
    before = run.upper
    benchmark.group = "kernels"
    benchmark(Improver(run).iterate, 100)
    assert run.upper <= before


def test_loop_is_ten_times_faster_than_the_baseline(benchmark, start, plain_graph):
    benchmark.group = "900 iterations with fixing"
    bound = benchmark.pedantic(lambda: loop(start, TimeGraph(start[0], Budget())), rounds=3)
    peak_megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    began = time.perf_counter()
    plain_bound = loop(start, plain_graph(start[0]))
    baseline, ours = time.perf_counter() - began, benchmark.stats.stats.median
    benchmark.extra_info.update(baseline_seconds=baseline, speedup=baseline / ours, peak_megabytes=peak_megabytes)
    print(f"\nbaseline {baseline:.1f} s, smsp {ours:.2f} s, {baseline / ours:.1f} times; peak {peak_megabytes:.0f} MB")
    assert bound == pytest.approx(plain_bound, rel=1e-4)
    assert baseline / ours >= 10
    assert peak_megabytes < 300
