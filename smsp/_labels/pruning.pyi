from typing import final

from smsp._problem.problem import Problem

@final
class Pruning:
    def __init__(self, problem: Problem, reorders_past: bool = True) -> None: ...
    @property
    def problem(self) -> Problem: ...
