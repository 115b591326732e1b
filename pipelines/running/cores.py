"""Keeps a small portfolio on one core.

Its run is thousands of tiny polars calls, each handed to another thread and back. Waking a second core for each takes
longer than the call itself, above all in a virtual machine.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import polars as pl

_SMALL_BYTES = 1_000_000


def _is_small(portfolio: Path) -> bool:
    size = 0
    for path in (portfolio, *portfolio.glob("*"), *portfolio.glob("*/*")):
        size += path.stat().st_size
        if size > _SMALL_BYTES or (path.is_dir() and path.parent not in (portfolio, portfolio.parent)):
            return False
    return True


@contextmanager
def one_core_if_small(portfolio: Path) -> Iterator[None]:
    if sys.platform != "linux":
        yield
        return

    def move_threads(cores: set[int]) -> None:
        for thread in Path("/proc/self/task").iterdir():
            with suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread.name), cores)

    all_cores = os.sched_getaffinity(0)
    # polars counts the cores once, on first use.
    pl.thread_pool_size()
    with suppress(OSError):
        if _is_small(portfolio):
            # The core that we are on is one that the system found free. It is field 39 of the process's status.
            move_threads({int(Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[36])})
    try:
        yield
    finally:
        with suppress(OSError):
            move_threads(all_cores)
