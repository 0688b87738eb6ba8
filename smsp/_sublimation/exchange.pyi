from typing import final

from smsp._model.types import Ints
from smsp._sublimation.graph import Graph

@final
class Exchanges:
    def __init__(self, graph: Graph, jobs: Ints) -> None: ...
