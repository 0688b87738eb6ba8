"""Batches on a real Dask scheduler and workers, all on loopback."""

import json
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import smsp

pytest.importorskip("distributed")

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def start_worker(launch, address):
    # An empty folder: a worker that was sent a path would not find the file.
    Path("elsewhere").mkdir(exist_ok=True)
    words = "-m", "distributed.cli.dask_worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", "."
    return launch.python(*words, *LOOPBACK, cwd="elsewhere", stderr=subprocess.DEVNULL)


@pytest.fixture
def scheduler(launch):
    """The process and its address."""
    words = "-m", "distributed.cli.dask_scheduler", "--port", "0", "--scheduler-file", "scheduler.json"
    process = launch.python(*words, *LOOPBACK, stderr=subprocess.DEVNULL)
    path = Path("scheduler.json")
    launch.wait_for(lambda: path.exists() and path.read_text().rstrip().endswith("}"))
    return process, json.loads(path.read_text())["address"]


def test_a_killed_worker_costs_nothing(launch, scheduler, endless):
    _, address = scheduler
    workers = [start_worker(launch, address) for _ in range(2)]
    files = [shutil.copy("hard.csv", f"hard{number}.csv") for number in range(3)]
    process = launch.smsp("solve", *files, "jobs.csv", *endless, "--time-limit", "1", "--scheduler", address, "--json")
    busy = launch.wait_for(lambda: [worker for worker in workers if launch.solvers(worker)])
    busy[0].kill()
    done = launch.finish(process)
    assert (done.status, sorted(record["instance"] for record in done.records)) == (0, [*files, "jobs.csv"])
    for record in done.records:
        verdict = smsp.check(record["instance"], record["schedule"])
        assert (verdict.feasible, verdict.objective) == (True, record["objective"])


def test_a_lost_scheduler_ends_the_batch(launch, scheduler, endless):
    server, address = scheduler
    worker = start_worker(launch, address)
    process = launch.smsp("solve", "hard.csv", *endless, "--scheduler", address, "--json")
    launch.wait_for(lambda: launch.solvers(worker))
    server.kill()
    done = launch.finish(process)
    assert (done.status, done.records[0]["status"], "Traceback" in done.err) == (2, "error", False), done.err


def test_ctrl_c_keeps_what_the_cluster_has_finished(launch, scheduler, endless):
    _, address = scheduler
    start_worker(launch, address)
    process = launch.smsp("solve", "impossible.csv", "hard.csv", *endless, "--scheduler", address, "--json")
    assert json.loads(process.stdout.readline())["status"] == "infeasible"
    process.send_signal(signal.SIGINT)
    done = launch.finish(process)
    assert (done.status, "1 not solved" in done.err, "Traceback" in done.err) == (130, True, False), done.err


def test_a_scheduler_without_workers(cli, scheduler, monkeypatch):
    monkeypatch.setattr("smsp._batch.cluster.SECONDS_FOR_A_WORKER", 0.2)
    assert cli("solve", "jobs.csv", "--scheduler", scheduler[1]).is_refusal("has no workers")


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("smsp._batch.cluster.SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        done = cli("solve", "jobs.csv", "--scheduler", address, "-o", "results.csv")
    assert done.is_refusal(f"cannot reach a Dask scheduler at {address}")
    assert not Path("results.csv").exists()


def test_a_malformed_address(launch):
    assert launch.finish(launch.smsp("solve", "jobs.csv", "--scheduler", "nonsense://")).is_refusal("nonsense")


def test_missing_dask_gives_the_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert cli("solve", "jobs.csv", "--scheduler", "unused").is_refusal('pip install ".[dask]"')
