from typing import final

from smsp._runtime.budget import Budget

@final
class JobHeap:
    def __init__(self, jobs: int, budget: Budget) -> None: ...
