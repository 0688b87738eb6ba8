from typing import final

from smsp._bottleneck.schrage import Dispatcher
from smsp._model.types import Ints
from smsp._runtime.budget import Budget

@final
class EdgeFinder:
    def __init__(self, jobs: Dispatcher, budget: Budget) -> None: ...

def preemptive_ends(duration: Ints, release: Ints, deadline: Ints, budget: Budget) -> tuple[Ints, Ints]: ...
