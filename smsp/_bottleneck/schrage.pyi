from typing import final

from smsp._budget import Budget
from smsp._types import Ints

@final
class Dispatcher:
    def __init__(self, duration: Ints, release: Ints, deadline: Ints, budget: Budget) -> None: ...

def schrage_order(duration: Ints, release: Ints, deadline: Ints) -> Ints: ...
