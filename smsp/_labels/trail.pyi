from typing import final

from smsp._runtime.budget import Budget

@final
class Trail:
    def __init__(self, budget: Budget, layers: int) -> None: ...
