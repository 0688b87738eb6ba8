from smsp._model.types import Ints
from smsp._problem.problem import Problem

def dispatch_and_fill(
    problem: Problem, floors: Ints, give_up_after: Ints | None, booked: Ints, booked_start: Ints
) -> Ints: ...
