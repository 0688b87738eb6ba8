import math
from types import SimpleNamespace

import psutil
import pytest

from smsp._runtime.budget import Budget
from smsp._runtime.memory import available_bytes, resident_bytes


def test_a_version_1_group_counts_the_cache_of_the_groups_below_it(tmp_path):
    files = {
        "proc/meminfo": "MemAvailable:    8000 kB\n",
        "proc/self/cgroup": "4:memory:/box\n",
        "sys/fs/cgroup/memory/box/memory.limit_in_bytes": "5000\n",
        "sys/fs/cgroup/memory/box/memory.usage_in_bytes": "4900\n",
        "sys/fs/cgroup/memory/box/memory.stat": "inactive_file 7\ntotal_inactive_file 3000\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_bytes(tmp_path) == 3100


def test_a_system_without_proc_is_asked_through_psutil(tmp_path, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=123_456))
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: SimpleNamespace(rss=789))
    assert (available_bytes(tmp_path), resident_bytes(tmp_path)) == (123_456, 789)


@pytest.mark.parametrize(("limit", "size"), [(100, 61), (math.inf, 1e30), (math.inf, math.inf)])
def test_a_refused_claim_books_nothing(limit, size):
    budget = Budget(memory_limit=limit)
    with budget.holding(40):
        with pytest.raises(MemoryError):
            budget.claim(size)
        with budget.holding(60):
            assert budget.memory_used == 100
    assert budget.memory_used == 0
