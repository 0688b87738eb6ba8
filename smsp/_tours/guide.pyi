from typing import final

from smsp._engine.run import Run
from smsp._labels.guide import Guide
from smsp._model.types import Floats
from smsp._problem.problem import Problem
from smsp._tours.graph import TourGraph
from smsp._tours.tour import Tour

def graph_of_arcs(run: Run, tour: Tour, reduced: Floats, room: float) -> TourGraph: ...

@final
class TourGuide(Guide):
    def __init__(
        self, problem: Problem, tour: Tour, graph: TourGraph, offset: float, shift: float, most: float, has_ways: bool
    ) -> None: ...
