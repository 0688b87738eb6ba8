from typing import final

from smsp._problem.jobs import Jobs
from smsp._problem.problem import Problem

@final
class Skipping:
    def __init__(self, problem: Problem, jobs: Jobs) -> None: ...
