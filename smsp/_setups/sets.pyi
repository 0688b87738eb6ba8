from smsp._engine.budget import Budget
from smsp._engine.problem import Problem
from smsp._model.types import Ints
from smsp._setups.guide import Guide

MAX_JOBS: int

def search_orders(
    problem: Problem, budget: Budget, ceiling: int, width: int, least_setups: Ints, guide: Guide | None = None
) -> tuple[Ints | None, int, int]: ...
