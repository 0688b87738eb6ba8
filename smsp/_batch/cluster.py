"""A Dask cluster as a pool."""

from __future__ import annotations

import asyncio
import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from types import ModuleType
from typing import Any

from smsp._batch.executors import ExecutorPool
from smsp._batch.work import Work
from smsp._errors import SmspError, import_optional
from smsp._runtime.memory import GIGABYTE

SECONDS_TO_CONNECT = 10
SECONDS_FOR_A_WORKER = 30


@contextmanager
def cluster_pool(address: str, work: Work) -> Iterator[ExecutorPool]:
    distributed = import_optional("distributed", "dask", "--scheduler")
    try:
        asyncio.run(asyncio.wait_for(_knock(distributed, address), SECONDS_TO_CONNECT))
        client = distributed.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:
        cause = "no answer" if isinstance(error, OSError) else " ".join(str(error).split())
        raise SmspError(f"cannot reach a Dask scheduler at {address}: {cause}") from error
    with _without_logs(), closing(client):
        try:
            client.wait_for_workers(1, timeout=SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise SmspError(f"the scheduler at {address} has no workers; start one with dask worker ADDRESS") from None
        workers = client.scheduler_info(n_workers=-1)["workers"]
        with closing(ExecutorPool(client.get_executor(pure=False), _shared(work, [*workers.values()]))) as pool:
            yield pool


async def _knock(distributed: ModuleType, address: str) -> None:
    """Tries the address first, because a Client that fails to start hangs the exit and prints a traceback."""
    link = await distributed.comm.connect(address, **distributed.Security().get_connection_args("client"))
    await link.close()


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a traceback for each lost connection. The results already say what it cost."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


def _shared(work: Work, workers: list[dict[str, Any]]) -> Work:
    """The memory limit holds for each machine. By default a solve takes half of its share of its worker's limit."""
    threads: Counter[str] = Counter()
    for worker in workers:
        threads[worker["host"]] += worker["nthreads"]
    sharers = max(threads.values(), default=1)
    shares = [worker["memory_limit"] / worker["nthreads"] for worker in workers if worker["memory_limit"]]
    return work.shared_among(sharers, sharers * min(shares) / 2 / GIGABYTE if shares else None)
