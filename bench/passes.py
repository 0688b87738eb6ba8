"""The speed of each pass over a graph, beside this machine's memory bandwidth.

python bench/passes.py 400_50

A pass's bytes are those of the arrays that it reads or writes, each counted once.
"""

from __future__ import annotations

import argparse
import timeit
from collections.abc import Callable, Iterator

import numpy as np
from reporting import figure, markdown_table, run_command, size

import smsp
from smsp._core import TimeGraph
from smsp._engine.run import Run
from smsp._engine.steps import finish
from smsp._heuristics.construct import offer_dispatched
from smsp._heuristics.improver import search_locally
from smsp._labels.graph_guides import neighbour_guide
from smsp._labels.search import LabelSearch
from smsp._lagrangian.loop import Dual
from smsp._lagrangian.warm import warm_multipliers
from smsp._model.objective import choose_objective
from smsp._problem.scaling import to_problem
from smsp._strategy.relaxing import link_survivors, relax

KEEP_ALL, LABEL_WIDTH, PERIODS = 1e300, 2000, 100
# Forward, and then backward with fixing.
NEIGHBOUR_BYTES, NODE_BYTES, ARC_BYTES, LABEL_BYTES = (41, 57), (24, 40), 4, 72


def seconds(work: Callable[[], object], repeat: int = 5) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeat))


def timed_passes(instance: smsp.Instance) -> Iterator[tuple[str, int, float, float]]:
    """Each pass's name, items, bytes and seconds."""
    problem, _ = to_problem(instance, choose_objective(instance))
    run = Run(problem)
    offer_dispatched(run)
    search_locally(run, rounds=5)
    dual = Dual(run, warm_multipliers(problem, run.starts))
    nodes = finish(relax(dual, TimeGraph(problem, run.budget)))
    if dual.run.closed:
        raise smsp.InputError(f"{instance.name} is proven before any such pass; take a larger size")
    pairs = link_survivors(dual, nodes)
    for name, graph, sizes in (
        ("Neighbours", nodes, [each * nodes.size for each in NEIGHBOUR_BYTES]),
        ("Explicit graph", pairs, [each * pairs.node_count + ARC_BYTES * pairs.arc_count for each in NODE_BYTES]),
    ):
        yield f"{name}, forward", graph.size, sizes[0], seconds(lambda on=graph: on.shortest_path(dual.multipliers))
        yield f"{name}, backward and fixing", graph.size, sizes[1], seconds(lambda on=graph: on.fix(KEEP_ALL))
    guide, labels = neighbour_guide(dual, nodes, PERIODS), LabelSearch(run)
    took = seconds(lambda: finish(labels.search(guide, LABEL_WIDTH)), 1)
    yield "Labels", labels.count, (LABEL_BYTES + len(problem) / 8) * labels.count, took


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("size", type=size, metavar="JOBS_PMAX")
    instance, large = smsp.generate(*parser.parse_args().size), np.ones(50_000_000)
    bandwidth = large.nbytes / seconds(large.max)
    rows = [
        [
            name,
            f"{items:,}",
            figure(1e9 * took / items, 1),
            figure(moved / took / 1e9),
            f"{moved / took / bandwidth:.0%}",
        ]
        for name, items, moved, took in timed_passes(instance)
    ]
    print(markdown_table(["Pass", "Items", "ns an item", "GB/s", "Of the bandwidth"], rows))
    print(f"\nOne core reads {bandwidth / 1e9:.1f} GB/s from memory.")
    return 0


if __name__ == "__main__":
    run_command(main)
