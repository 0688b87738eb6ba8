from smsp._exact._graph import Graph
from smsp._types import Ints

MAX_TRACKED: int

def track(graph: Graph, jobs: Ints, limit: float, extra_nodes: float) -> Graph: ...
