from smsp._model.types import Floats, Ints
from smsp._sublimation.graph import Graph

MAX_TRACKED: int

def track(
    graph: Graph,
    jobs: Ints,
    limit: float,
    extra_nodes: float,
    skip_penalties: Floats | None = None,
    lags: Ints | None = None,
) -> Graph: ...
