import signal
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import smsp
from smsp._batch.cluster import _shared
from smsp._batch.work import Work

INSTANCES = [smsp.generate(jobs, 5, seed=jobs) for jobs in (7, 2, 6, 3, 5)]


def check_batch(**how):
    seen = []
    results = smsp.solve_many([*INSTANCES, "missing.csv"], on_result=seen.append, method="heuristic", **how)
    assert [result.instance for result in results] == [*INSTANCES, None]
    assert [result.schedule for result in results[:-1]] == [
        smsp.solve(instance, method="heuristic").schedule for instance in INSTANCES
    ]
    assert (results[-1].status, results[-1].instance_name) == ("error", "missing.csv")
    assert sorted(map(id, seen)) == sorted(map(id, results))


@pytest.fixture
def memory_limits(monkeypatch):
    """Makes each solve answer with the memory limit that it was given."""
    monkeypatch.setattr(
        "smsp._solve.solve",
        lambda _, memory_limit=None, threads=None: smsp.Result("", "unknown", objective=memory_limit),
    )


@pytest.mark.parametrize("workers", [None, 1, 3])
def test_results_come_in_input_order(workers):
    check_batch(workers=workers)


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_any_executor_serves_and_stays_open(kind):
    with kind(2) as executor:
        check_batch(executor=executor)
        assert executor.submit(abs, -1).result() == 1


def test_a_broken_executor_gives_errors():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    assert [result.status for result in smsp.solve_many(INSTANCES[:2], executor=executor)] == ["error", "error"]


def test_a_folder_with_reading_options(tmp_path):
    for name, longest in (
        ("10.csv", 3),
        ("9.csv", 2),
        (".hidden.csv", 1),
        ("~$lock.xlsx", 1),
        ("notes.md", 1),
        ("9.setups.csv", 1),
    ):
        (tmp_path / name).write_text(f"job,Slog\nA,{longest}\nB,{longest}\n")
    assert [result.objective for result in smsp.solve_many(tmp_path, column={"processing_time": "Slog"})] == [2, 3]


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(smsp.InputError, match="no job table"):
        smsp.solve_many(tmp_path)


def test_an_instance_that_does_not_suit_the_options_costs_only_itself():
    late = smsp.Instance([2], due_dates=[1])
    first, second = smsp.solve_many([INSTANCES[0], late], objective="max-lateness")
    assert (first.status, "due_date" in first.message, second.objective) == ("error", True, 1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"timelimit": 1}, "unknown option"),
        ({"workers": 0}, "1 or more"),
        ({"now": 3}, "needs the plan"),
        ({"workers": 2, "progress": print}, "on_result"),
    ],
)
def test_bad_options_raise(options, cause):
    with pytest.raises(smsp.InputError, match=cause):
        smsp.solve_many(INSTANCES, **options)


def test_ctrl_c_returns_what_is_done():
    results = smsp.solve_many(INSTANCES, on_result=lambda _: signal.raise_signal(signal.SIGINT), method="heuristic")
    assert [bool(result.schedule) for result in results] == [True, False, False, False, False]
    assert {(result.status, result.stats["stop_reason"]) for result in results[1:]} == {("unknown", "interrupted")}
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.usefixtures("memory_limits")
def test_memory_is_shared_among_an_executors_workers(monkeypatch):
    monkeypatch.setattr("smsp._batch.work.default_limit_gb", lambda: 12)
    with ThreadPoolExecutor(4) as executor:
        assert smsp.solve_many(INSTANCES[0], executor=executor)[0].objective == 3
        assert smsp.solve_many(INSTANCES[0], executor=executor, workers=2, memory_limit=8)[0].objective == 4


def test_memory_is_shared_among_the_processes_in_use(monkeypatch):
    shares = []
    shared_among = Work.shared_among
    monkeypatch.setattr(Work, "shared_among", lambda *given: shares.append(given[1:]) or shared_among(*given))
    monkeypatch.setattr("smsp._batch.processes.default_limit_gb", lambda: 12)
    smsp.solve_many(INSTANCES[:2], workers=8, method="heuristic")
    assert shares == [(2, 12)]


@pytest.mark.usefixtures("memory_limits")
def test_memory_on_a_cluster_is_shared_within_each_machine():
    workers = [{"host": host, "nthreads": 2, "memory_limit": 8e9} for host in "aab"]
    assert _shared(Work("solve", {}), workers)(INSTANCES[0]).objective == 2
    assert _shared(Work("solve", {"memory_limit": 2}), workers)(INSTANCES[0]).objective == 0.5


def test_each_solve_gets_its_share_of_the_cores(monkeypatch):
    def threads(**how):
        return smsp.solve_many(INSTANCES[0], **how)[0].objective

    monkeypatch.setattr("smsp._solve.solve", lambda _, threads=None, **__: smsp.Result("", "unknown", "", threads))
    monkeypatch.setattr("smsp._batch.work.available_cores", lambda: 8)
    with ThreadPoolExecutor(3) as executor:
        of_unknown_size = Executor()
        of_unknown_size.submit = executor.submit
        assert threads() is None
        assert threads(executor=executor) == 2
        assert threads(executor=executor, workers=9) == 1
        assert threads(executor=executor, threads=5) == 5
        assert threads(executor=of_unknown_size) == 1
    cluster = [{"host": host, "nthreads": 2, "memory_limit": 0} for host in "aab"]
    assert _shared(Work("solve", {}), cluster)(INSTANCES[0]).objective == 2
