from typing import final

from smsp._model.types import Floats

@final
class Bundle:
    def __init__(self, scale: Floats, alpha: float = 1.0, floors: Floats | None = None) -> None: ...
    def step(self, multipliers: Floats, subgradient: Floats, bound: float, target: float) -> Floats: ...
