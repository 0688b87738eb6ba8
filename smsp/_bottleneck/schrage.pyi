from typing import final

from smsp._model.types import Ints
from smsp._runtime.budget import Budget

@final
class Dispatcher:
    def __init__(self, duration: Ints, release: Ints, deadline: Ints, budget: Budget) -> None: ...
