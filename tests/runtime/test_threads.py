import threading
import time

import pytest

import smsp
from smsp._runtime.budget import Budget
from smsp._runtime.threads import employing_helpers, in_parallel


def at_work(threads):
    """A young solve has no helpers."""
    budget = Budget(threads=threads)
    budget.count(10**9)
    return budget


@pytest.mark.parametrize("threads", [2, 8])
def test_all_threads_take_pieces_and_the_answers_keep_their_order(threads):
    budget, meeting = at_work(threads), threading.Barrier(threads, timeout=30)

    def meet(piece):
        meeting.wait()
        return piece, threading.get_ident()

    with employing_helpers(budget):
        for _ in range(3):
            pieces, workers = zip(*in_parallel(budget, meet, range(threads)), strict=True)
            assert (pieces, len(set(workers))) == (tuple(range(threads)), threads)


def test_an_error_comes_once_all_threads_have_stopped_and_the_next_call_works():
    budget, running = at_work(3), set()

    def fail_first(piece):
        running.add(piece)
        time.sleep(0.001 + 0.01 * piece)
        running.remove(piece)
        return 1 / piece

    with employing_helpers(budget):
        with pytest.raises(ZeroDivisionError):
            in_parallel(budget, fail_first, range(9))
        assert not running
        assert in_parallel(budget, abs, [-1, -2]) == [1, 2]


def test_threads_may_have_pieces_of_their_own():
    with employing_helpers(budget := at_work(3)):
        sums = in_parallel(budget, lambda count: sum(in_parallel(budget, abs, range(count))), range(6))
    assert sums == [0, 0, 1, 3, 6, 10]


def test_idle_threads_leave_and_new_ones_come():
    budget, before, meeting = at_work(2), set(threading.enumerate()), threading.Barrier(2, timeout=30)
    for _ in range(2):
        assert sorted(in_parallel(budget, lambda _: meeting.wait(), range(2))) == [0, 1]
        for helper in set(threading.enumerate()) - before:
            helper.join(30)
            assert not helper.is_alive()


def test_no_threads_outlive_a_solve():
    before = set(threading.enumerate())
    assert smsp.solve(smsp.generate(150, 20), threads=4).status == "optimal"
    assert set(threading.enumerate()) <= before


def test_threads_take_over_the_stretch_of_one_that_is_held_up():
    budget, last_is_done = at_work(2), threading.Event()

    def hold_up_first(piece):
        if piece == 3:
            last_is_done.set()
        return piece > 0 or last_is_done.wait(30)

    with employing_helpers(budget):
        assert all(in_parallel(budget, hold_up_first, range(8)))
