from typing import final

from smsp._problem.problem import Problem

@final
class Jobs:
    def __init__(self, problem: Problem) -> None: ...
