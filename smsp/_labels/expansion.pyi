from typing import final

from smsp._labels.guide import Guide
from smsp._labels.pruning import Pruning
from smsp._runtime.budget import Budget

@final
class Expansion:
    def __init__(self, pruning: Pruning, guide: Guide, budget: Budget) -> None: ...
