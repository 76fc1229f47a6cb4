# SPDX-License-Identifier: GPL-3.0-or-later
"""Where work runs."""

import contextlib
import os
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Iterator, Optional


@contextlib.contextmanager
def workers(jobs: Optional[int], scheduler: Optional[str]) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many tasks it runs at once.

    Threads are enough locally, since trials release the GIL. Dask's scheduler runs a dead
    worker's tasks again elsewhere.
    """
    if scheduler is None:
        count = jobs or len(os.sched_getaffinity(0))
        pool = ThreadPoolExecutor(count)
        try:
            yield pool, count
        finally:
            pool.shutdown(cancel_futures=True)
        return

    try:
        import distributed
    except ImportError:
        raise ValueError("--scheduler needs Dask: install python3-distributed") from None
    try:
        client = distributed.Client(scheduler, timeout=10)
    except OSError:
        raise ValueError(f"--scheduler {scheduler}: no Dask scheduler answers there") from None
    with client:
        yield client.get_executor(pure=False), jobs or max(2, sum(client.nthreads().values()))
