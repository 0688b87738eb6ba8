"""The stages that shrink the time-indexed model, in order, and what they leave of it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from smsp._core import TimeGraph
from smsp._cuts.graph import CutGraph
from smsp._cuts.inequalities import Cuts
from smsp._cuts.network import Network
from smsp._dominance.rules import LOCAL_MOVES
from smsp._engine.params import MipParams
from smsp._engine.run import Run
from smsp._lagrangian.loop import Dual, ascend
from smsp._lagrangian.steps import step_rule
from smsp._lagrangian.survivors import allowed_starts, record_survivors
from smsp._lagrangian.warm import warm_multipliers
from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._problem.traits import SELECTIVE_SUMS, Rule, Trait
from smsp._setups.graph import SetupGraph
from smsp._strategy.lagrangian_phase import StartGraph, bound_and_fix, cut_and_fix
from smsp._strategy.mip_fixing import fix_by_neighbours

_TIME_GRAPH = Rule(SELECTIVE_SUMS & ~(Trait.SETUPS | Trait.TIES | Trait.ATTACHED_SETUPS))
_SETUP_GRAPH = Rule(SELECTIVE_SUMS, needs=Trait.SETUPS)


def graph_bytes(problem: Problem) -> float:
    return _graph_for(problem).bytes_needed(problem)


def _graph_for(problem: Problem) -> type[TimeGraph | SetupGraph]:
    if _TIME_GRAPH.applies(problem):
        return TimeGraph
    assert _SETUP_GRAPH.applies(problem), "no graph supports this problem"
    return SetupGraph


class Fixing:
    """If some schedule beats the incumbent, an optimal one survives every stage, even one that a limit cuts short."""

    def __init__(self, run: Run) -> None:
        self._run, problem, budget = run, run.problem, run.budget
        self._graph: StartGraph = _graph_for(problem)(problem, budget)
        self.multipliers, self._has_neighbours = warm_multipliers(problem, run.starts), False

    @property
    def neighbours(self) -> Network | None:
        """The arcs that dominance has left, if they were few enough to keep."""
        graph = self._graph
        return graph.network if self._has_neighbours and isinstance(graph, CutGraph) and graph.size else None

    def _what_is_left(self) -> CutGraph:
        return CutGraph(self._run.problem, self._run.budget, self.neighbours or self.allowed())

    @property
    def cuts(self) -> Cuts:
        return self._graph.cuts if isinstance(self._graph, CutGraph) else Cuts.none()

    def allowed(self, keep: Ints | None = None, *, ends_only: bool = False) -> list[Ints]:
        problem = self._run.problem
        with self._run.budget.holding(len(problem) * problem.horizon + (0 if ends_only else 8 * self._graph.size)):
            return allowed_starts(self._graph.survivors(), keep, ends_only=ends_only)

    def for_model(self, keep: Ints | None = None) -> list[Ints]:
        """The disjunctive model needs only windows, and suits clocks so fine that listing all starts takes seconds."""
        return self.allowed(keep, ends_only=self._run.options.formulation == "disjunctive")

    def by_assignment(self) -> None:
        """The loop of the dissertation."""
        self.multipliers = bound_and_fix(self._run, self._graph).multipliers

    def by_neighbours(self, try_solver: Callable[[], object]) -> None:
        """Dominance and probing, as far as their share of the time and the memory go.

        The solver gets a try once the model is small, and again whenever that has halved.
        """
        run, graph = self._run, self._graph
        if not run.closed and isinstance(graph, TimeGraph) and LOCAL_MOVES.applies(run.problem):
            with suppress(MemoryError), run.budget.share_of_time(MipParams.neighbours_share_of_time):
                most_arcs = MipParams.easy_arcs
                if graph.size <= MipParams.few_variables:
                    try_solver()
                for left in fix_by_neighbours(Dual(run, self.multipliers), graph):
                    self._graph = CutGraph(run.problem, run.budget, left)
                    self._has_neighbours = isinstance(left, Network)
                    record_survivors(run, self._graph)
                    if isinstance(left, Network) and len(left.tail) <= most_arcs:
                        most_arcs = len(left.tail) // 2
                        try_solver()
                    if run.closed:
                        return

    def reprice(self) -> None:
        """Finds the best multipliers for what is left, as those are what a solver's first LP needs."""
        run, dual = self._run, Dual(self._run, self.multipliers)
        if not run.closed:
            graph = self._what_is_left()
            with run.budget.share_of_time(MipParams.repricing_share_of_time):
                for _ in ascend(dual, graph, step_rule("bundle", run.problem), MipParams.patience.most, fix_every=None):
                    pass
            self.multipliers = dual.multipliers

    def by_cuts(self) -> None:
        run = self._run
        if run.options.cuts and not run.closed:
            self._graph = graph = self._what_is_left()
            cut_and_fix(run, graph, self.multipliers)
