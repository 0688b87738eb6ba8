from typing import final

from smsp._model.types import Floats
from smsp._sublimation.graph import Graph

@final
class Quota:
    def __init__(self, graph: Graph, limit: float, per_time: Floats) -> None: ...
