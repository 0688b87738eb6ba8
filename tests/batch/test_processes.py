"""A batch leaves the caller's process as it found it."""

import logging
import multiprocessing
import os
import subprocess
import sys

import pytest

from smsp._batch.cluster import _without_logs

SCRIPT = """
import multiprocessing, os, signal, sys, time
import smsp

def blocked_signals():
    return sorted(signal.pthread_sigmask(signal.SIG_BLOCK, []))

def signal_the_workers(_):
    for worker in multiprocessing.active_children():
        os.kill(worker.pid, signal.SIGTERM)

if __name__ == "__main__":
    multiprocessing.set_start_method(sys.argv[1])
    instances = [smsp.generate(8, 5, seed=seed) for seed in range(4)]
    print({result.status for result in smsp.solve_many(instances, workers=2, on_result=signal_the_workers)})
    with multiprocessing.Pool(1) as pool:
        print(blocked_signals(), pool.apply(blocked_signals), flush=True)
        pool.close()
        pool.join()
"""


@pytest.mark.skipif(os.name != "posix", reason="uses signal masks")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_only_the_workers_hold_signals_back(tmp_path, method):
    (tmp_path / "script.py").write_text(SCRIPT)
    printed = subprocess.check_output([sys.executable, tmp_path / "script.py", method], text=True, timeout=120)
    assert printed == "{'optimal'}\n[] []\n"


def test_a_cluster_restores_the_callers_level_of_logs():
    logging.disable(logging.INFO)
    try:
        with _without_logs():
            assert not logging.root.isEnabledFor(logging.CRITICAL)
        assert logging.root.manager.disable == logging.INFO
    finally:
        logging.disable(logging.NOTSET)
