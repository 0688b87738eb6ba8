from typing import final

from smsp._model.types import Floats, Ints

@final
class Tolls:
    def __init__(self, jobs: int, pairs: Ints, slopes: Floats, shift: int) -> None: ...
    @property
    def slopes(self) -> Floats: ...
    def at(self, jobs: Ints, starts: Ints, ends: Ints) -> Floats: ...
