from smsp._model.types import Ints
from smsp._problem.problem import Problem

def repaired(problem: Problem, order: Ints) -> Ints: ...
