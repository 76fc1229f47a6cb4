# SPDX-License-Identifier: GPL-3.0-or-later
"""Where work runs."""

import contextlib
import os
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Iterator, Optional

from .cluster import connect


@contextlib.contextmanager
def workers(jobs: Optional[int], scheduler: Optional[str]) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many tasks it runs at once.

    Threads are enough locally, since trials release the GIL. Whatever goes wrong with a cluster
    reaches its tasks as a ValueError.
    """
    if scheduler is None:
        count = jobs or len(os.sched_getaffinity(0))
        pool = ThreadPoolExecutor(count)
        try:
            yield pool, count
        finally:
            pool.shutdown(cancel_futures=True)
        return

    with connect(scheduler) as cluster:
        yield cluster, jobs or max(2, cluster.threads)
