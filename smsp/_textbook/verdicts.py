"""Branch and bound on which jobs are on time. Carlier's method orders them, or names some that cannot all be."""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from smsp._bottleneck.carlier import Search
from smsp._engine.params import TextbookParams
from smsp._model.types import Flags, Ints
from smsp._textbook.contenders import Contenders, Verdicts
from smsp._textbook.shedding import Verdict


def search_verdicts(contenders: Contenders) -> Iterator[None]:
    """Depth first. Yields after each piece of work, and ends once no schedule beats the incumbent."""
    run, duration = contenders.run, contenders.problem.duration
    stack: list[Iterator[Verdicts]] = [iter([np.zeros(len(duration), dtype=np.int8)])]
    while stack:
        yield
        if (verdicts := next(stack[-1], None)) is None:
            stack.pop()
        elif contenders.relax(verdicts) <= run.ceiling:
            stack.append((yield from _children(contenders, verdicts)))


def _children(contenders: Contenders, verdicts: Verdicts) -> Generator[None, None, Iterator[Verdicts]]:
    """Of a node that has just been relaxed. A small conflict comes first, or every leaf would meet it again."""
    problem, kept = contenders.problem, contenders.shedder.kept
    partial = np.flatnonzero((kept > 0) & (kept < problem.duration))
    whole = np.flatnonzero((kept == problem.duration) & (verdicts != Verdict.LATE))
    release, due_end = problem.release[whole], contenders.due_end[whole]
    search = Search(problem.duration[whole], release, due_end, contenders.run.budget)
    while not search.advance(TextbookParams.carlier_steps) and not len(partial):
        yield
    if search.conflict is not None:
        since, until = search.conflict
        conflict = whole[(since <= release) & (due_end <= until)]
        if not len(partial) or np.count_nonzero(verdicts[conflict] == Verdict.OPEN) <= TextbookParams.small_conflict:
            return _one_late(contenders, verdicts, conflict)
    elif search.order is not None:
        contenders.offer(whole[search.order])
    return _either_way(contenders, verdicts, partial) if len(partial) else iter(())


def _either_way(contenders: Contenders, verdicts: Verdicts, partial: Ints) -> Iterator[Verdicts]:
    problem = contenders.problem
    share = contenders.shedder.kept[partial] / problem.duration[partial]
    pick = int(np.argmax(np.minimum(share, 1 - share) * problem.late_fee[partial]))
    for verdict in (Verdict.ON_TIME, Verdict.LATE)[:: 1 if share[pick] > 0.5 else -1]:
        if (child := _with_verdict(contenders, verdicts, partial[pick], verdict)) is not None:
            yield child


def _one_late(contenders: Contenders, verdicts: Verdicts, conflict: Ints) -> Iterator[Verdicts]:
    """Each job of the conflict in turn is the first to be late."""
    for job in conflict[np.argsort(contenders.problem.late_fee[conflict], kind="stable")]:
        if (child := _with_verdict(contenders, verdicts, job, Verdict.LATE)) is not None:
            yield child
        if (rest := _with_verdict(contenders, verdicts, job, Verdict.ON_TIME)) is None:
            return
        verdicts = rest


def _with_verdict(contenders: Contenders, verdicts: Verdicts, job: int, verdict: Verdict) -> Verdicts | None:
    """With all that follows from it, or None if that contradicts another verdict."""
    followers = _followers(contenders, job, verdict)
    if (verdicts[followers] == -verdict).any():
        return None
    child = verdicts.copy()
    child[followers] = verdict
    return child


def _followers(contenders: Contenders, job: int, sign: int) -> Flags:
    """A job can take the place of any that is no shorter, no dearer, released no sooner and due to start no later.

    So the better one is on time if the other is. Of jobs alike in all four, the first is the better.
    """
    problem = contenders.problem
    columns = (-problem.duration, problem.late_fee, -problem.release, problem.due)
    leads = np.array([sign * (column - column[job]) for column in columns])
    is_apart = leads.any(axis=0) | (sign * (job - np.arange(len(problem))) >= 0)
    followers: Flags = (leads >= 0).all(axis=0) & is_apart
    return followers
