"""The benchmark commands run, and notice a wrong answer. Nothing here is timed."""

import importlib.util
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest
from tour_cases import random_tour

import smsp

BENCH = Path(__file__).parents[2] / "bench"


def run(script, *arguments):
    return subprocess.run([sys.executable, BENCH / script, *arguments], capture_output=True, text=True)


@pytest.fixture
def example(tmp_path):
    path = tmp_path / "example.csv"
    path.write_text("job,processing_time,release_date,weight\nJ1,1,1,4\nJ2,6,0,8\nJ3,10,7,1\nJ4,1,2,5\n")
    return path


def test_prints_all_six_tables():
    done = run("tables.py", "--sizes", "6_4")
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("| 6_4 |") == done.stdout.count("**Mean**") == 6
    route = done.stdout.splitlines()[-3]
    assert sum(route.count(f" {stage} |") for stage in ("bound", "fixing", "dominance", "probing", "solver")) == 3


def test_a_rush_order_is_replanned_with_and_without_a_second_goal():
    done = run("goals.py", "replan", "10", "--kinds", "paint")
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1].endswith("proven |")


def test_every_shape_is_solved():
    done = run("shapes.py", "8")
    assert done.returncode == 0, done.stderr
    assert done.stdout.count(" s |") == len(done.stdout.splitlines()) - 2 > 20


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the address space")
def test_frontier_compares_threads():
    done = run("frontier.py", "20_10", "--threads", "1", "2")
    assert done.returncode == 0, done.stderr
    assert "times as fast" in done.stdout


def test_peers_writes_its_table_and_plot(example, tmp_path):
    table, plot = tmp_path / "peers.md", tmp_path / "peers.png"
    done = run("peers.py", example, "--solvers", "smsp", "cbc", "--table", table, "--plot", plot)
    assert done.returncode == 0, done.stderr
    assert "| 47 |" in table.read_text()
    assert "| 1 of 1 | 1 of 1 |" in table.read_text()
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for SiPSi is a shell script")
@pytest.mark.parametrize(("weighted_ends", "status"), [(47 + 67, 0), (46 + 67, 1), (48 + 67, 1)])
def test_peers_compares_the_optima(example, tmp_path, weighted_ends, status):
    program = tmp_path / "sipsi"
    program.write_text(f"#!/bin/sh\necho 'Optimal solution: {weighted_ends}'\necho 'Total time: 0.5'\n")
    program.chmod(0o755)
    done = run("peers.py", example, "--solvers", "smsp", "sipsi", "--sipsi", program)
    assert done.returncode == status, done.stderr
    assert ("DISAGREE" in done.stdout) == bool(status)


def test_every_kind_of_book_is_solved_and_saved(tmp_path):
    done = run("books.py", "8")
    assert done.returncode == 0, done.stderr
    assert done.stdout.count(" s |") == 6
    assert run("books.py", "8", "--save", tmp_path).returncode == 0
    assert len(list(tmp_path.glob("8_*.json"))) == 6


@pytest.mark.parametrize("objective", ["setup-time", "makespan", "weighted-completion"])
@pytest.mark.parametrize(("solver", "module"), [("cp-sat", "ortools"), ("cabs", "didppy")])
def test_general_solvers_agree_on_tours(tmp_path, solver, module, objective):
    if importlib.util.find_spec(module) is None:
        pytest.skip(f"it needs {module}, of the bench extra")
    files = [tmp_path / f"{seed}.json" for seed in range(4)]
    for seed, path in enumerate(files):
        smsp.write(random_tour(random.Random(seed), 7, precedences=seed % 2, windows=seed // 2), path)
    done = run("peers.py", *files, "--solvers", "smsp", solver, "--objective", objective)
    assert done.returncode == 0, done.stderr
    assert "| 4 of 4 | 4 of 4 |" in done.stdout
    assert "beats smsp on" in done.stdout
