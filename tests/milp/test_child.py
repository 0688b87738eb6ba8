import math
import os
import signal
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

from smsp._milp.child import ChildCrashed, call_in_child
from smsp._runtime.budget import Budget, Stop

SCRIPT = """
import multiprocessing, sys, smsp
from smsp._milp import close_with_mip
from smsp._model.objective import Objective
from smsp._engine.run import Run
from smsp._problem.scaling import to_problem

def close(instance):
    run = Run(to_problem(instance, Objective("weighted-start"))[0])
    close_with_mip(run, None, None, None)
    return run.upper

example = smsp.Instance([1, 6, 10, 1], [1, 0, 7, 2], [4, 8, 1, 5])
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="uses fork and signals")


def call(task, poll=lambda: None):
    return call_in_child(task, poll, math.inf)


def script(tmp_path, code):
    path = tmp_path / "script.py"
    path.write_text(SCRIPT + code)
    return [sys.executable, str(path)]


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_printing_does_not_spoil_the_answer(capfd):
    assert call(partial(os.write, 1, b"noise")) == 5
    assert capfd.readouterr() == ("", "")


def test_a_stop_ends_the_child():
    before = psutil.Process().children()
    with pytest.raises(Stop):
        call(partial(time.sleep, 600), Budget(0.2).check)
    assert psutil.Process().children() == before


def test_a_crash_is_reported():
    with pytest.raises(ChildCrashed, match="exit status 3"):
        call(partial(os._exit, 3))


def test_a_failed_allocation_is_a_memory_error():
    with pytest.raises(MemoryError):
        call(partial(bytearray, 2**62))


@posix_only
def test_memory_is_watched_and_the_end_comes_behind_a_launcher(tmp_path, monkeypatch):
    launcher, seen = tmp_path / "launcher", set()
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    others, budget = set(psutil.Process().children(recursive=True)), Budget(30)

    def poll():
        seen.update(set(psutil.Process().children(recursive=True)) - others)
        budget.check()

    with pytest.raises(MemoryError, match="outgrew"):
        call_in_child(partial(exec, "import time; kept = b'1' * 300_000_000; time.sleep(600)", {}), poll, 2e8)
    assert len(seen) == 2
    wait_for(lambda: all(map(has_ended, seen)))


@posix_only
def test_needs_no_main_guard_and_works_in_a_pool(tmp_path):
    code = "print(close(example), multiprocessing.get_context('fork').Pool(1).apply(close, [example]))"
    assert subprocess.check_output(script(tmp_path, code), text=True, timeout=60) == "47 47\n"


@posix_only
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
def test_a_busy_solver_has_one_thread_and_ends_with_its_parent(tmp_path, ending):
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); close(smsp.generate(50, 30))"
    with subprocess.Popen(script(tmp_path, code), stderr=subprocess.DEVNULL) as parent:
        try:
            (child,) = wait_for(psutil.Process(parent.pid).children)
            wait_for(lambda: child.cpu_times().user > 1.2)
            # The second thread only watches the parent.
            assert child.num_threads() == 2
            parent.send_signal(getattr(signal, ending))
            wait_for(partial(has_ended, child))
            assert parent.wait() == -getattr(signal, ending)
        finally:
            parent.kill()
