from typing import final

from smsp._problem.problem import Problem

@final
class Overtaking:
    def __init__(self, problem: Problem) -> None: ...
