from typing import final

from smsp._heuristics.annealing import Annealer, Draft, Stage, Wall

@final
class Chain:
    def __init__(
        self,
        annealer: Annealer,
        draft: Draft,
        first: int,
        end: int,
        segment_jobs: int,
        seed: int,
        wall: Wall | None = None,
        selects: bool = False,
    ) -> None: ...
    def anneal(self, stage: Stage, moves: int) -> None: ...
    @property
    def cost(self) -> float: ...
    def store(self) -> None: ...
