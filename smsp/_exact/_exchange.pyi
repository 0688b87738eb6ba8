from typing import final

from smsp._exact._graph import Graph
from smsp._types import Ints

@final
class Exchanges:
    def __init__(self, graph: Graph, jobs: Ints) -> None: ...
