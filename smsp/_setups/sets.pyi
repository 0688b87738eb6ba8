from smsp._model.types import Ints
from smsp._problem.problem import Problem
from smsp._runtime.budget import Budget
from smsp._setups.guide import Guide

MAX_JOBS: int

def search_orders(
    problem: Problem, budget: Budget, ceiling: int, width: int, least_setups: Ints, guide: Guide | None = None
) -> tuple[Ints | None, int, int]: ...
