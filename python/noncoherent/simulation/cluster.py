# SPDX-License-Identifier: GPL-3.0-or-later
"""A Dask cluster as an executor, on which every task ends: with its result or a ValueError."""

import contextlib
import logging
import pickle
import sys
import threading
import time
from concurrent.futures import Executor, Future
from typing import Any, Callable, Iterator

from ..noncoherent_python import __version__

CONNECT_SECONDS = 10
ANSWER_SECONDS = 60  # for a scheduler that is still connected
WORKER_SECONDS = 60  # with no worker at all
POLL_SECONDS = 0.5

# What they log of a lost connection is a traceback, and the error says it in a line.
_LOGGERS = "distributed", "distributed.client", "tornado.application", "asyncio"


def _checked_call() -> Callable[[str, str, bytes], Any]:
    """A function that travels as code, so that a worker needs no module to run it.

    Each task checks its own worker, since a worker may join at any time.
    """

    def call(where: str, wanted: str, task: bytes) -> Any:
        import pickle

        import distributed

        worker = f"{where}: the worker at {distributed.get_worker().address}"
        try:
            from gnuradio.noncoherent import __version__ as version
        except ImportError as error:
            cause = str(error).strip().partition("\n")[0]
            raise ValueError(f"{worker} cannot import gnuradio.noncoherent ({cause}); install "
                             f"version {wanted} there") from None
        if version != wanted:
            raise ValueError(f"{worker} has version {version} of gnuradio.noncoherent, but this is "
                             f"{wanted}; they must be the same")
        function, args, kwargs = pickle.loads(task)
        try:
            return function(*args, **kwargs)
        except ImportError as error:  # of an experiment that is not the module's own
            raise ValueError(f"{worker} cannot run the task: {error}") from None

    return call


class Cluster(Executor):
    """Dask runs a dead worker's tasks again elsewhere, but leaves a task waiting for ever if no
    worker is left or the scheduler falls silent. So a thread watches for both.
    """

    def __init__(self, client: Any, where: str) -> None:
        self._client, self._where = client, where
        self._executor = client.get_executor(pure=False)
        self._call = _checked_call()
        self._lock = threading.RLock()
        self._pending: set[Future] = set()
        self._failure = ""
        self._closing = threading.Event()
        self._lost = f"{where}: the connection to the Dask scheduler is lost"
        self.threads = self._wait_for_workers()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        task = pickle.dumps((fn, args, kwargs))
        ours: Future = Future()
        ours.set_running_or_notify_cancel()
        with self._lock:
            self._pending.add(ours)
        if self._failure or self._client.status != "running":
            self._fail(self._lost)
        else:
            theirs = self._executor.submit(self._call, self._where, __version__, task)
            theirs.add_done_callback(lambda done: self._settle(ours, done))
        return ours

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Closing the client is what ends the tasks."""
        self._closing.set()

    def _settle(self, ours: Future, theirs: Future) -> None:
        from distributed import KilledWorker

        if theirs.cancelled():
            self._fail(self._lost)
        with self._lock:
            if ours not in self._pending:
                return
            self._pending.remove(ours)
        error = theirs.exception()
        if isinstance(error, KilledWorker):
            error = ValueError(f"{self._where}: one task killed each worker that ran it, until "
                               "Dask gave it up; see the workers' logs and memory limits")
        if error is None:
            ours.set_result(theirs.result())
        else:
            ours.set_exception(error)

    def _fail(self, cause: str) -> None:
        """Ends every task, now and later, with the first cause."""
        with self._lock:
            self._failure = self._failure or cause
            while self._pending:
                self._pending.pop().set_exception(ValueError(self._failure))

    def _count_threads(self) -> int:
        """A scheduler that is only busy may refuse a connection, so it is asked again."""
        deadline = time.monotonic() + ANSWER_SECONDS
        while self._client.status == "running" and (left := deadline - time.monotonic()) > 0:
            with contextlib.suppress(Exception):  # its kind depends on how far Dask has closed
                return int(sum(self._client.nthreads(callback_timeout=left).values()))
            time.sleep(POLL_SECONDS)
        raise ValueError(self._lost)

    def _wait_for_workers(self) -> int:
        """The number of their threads."""
        if threads := self._count_threads():
            return threads
        if not self._closing.is_set():
            print(f"warning: {self._where}: the cluster has no workers; waiting up to "
                  f"{WORKER_SECONDS:g} s for one", file=sys.stderr, flush=True)
        deadline = time.monotonic() + WORKER_SECONDS
        while not self._closing.wait(POLL_SECONDS) and time.monotonic() < deadline:
            if threads := self._count_threads():
                return threads
        raise ValueError(f"{self._where}: the cluster has had no workers for {WORKER_SECONDS:g} s")

    def _watch(self) -> None:
        try:
            while not self._closing.wait(POLL_SECONDS):
                self._wait_for_workers()
        except ValueError as error:
            self._fail(str(error))


@contextlib.contextmanager
def _quiet_logs() -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for logger in map(logging.getLogger, _LOGGERS):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield


@contextlib.contextmanager
def connect(scheduler: str) -> Iterator[Cluster]:
    """Waits for a worker. Raises ValueError if there is no Dask, scheduler or worker."""
    try:
        import distributed
    except ImportError:
        raise ValueError("--scheduler needs Dask: install python3-distributed") from None
    where = f"--scheduler {scheduler}"
    with _quiet_logs():
        try:
            client = distributed.Client(scheduler, timeout=CONNECT_SECONDS)
        except OSError:
            raise ValueError(f"{where}: no Dask scheduler answers there") from None
        try:
            with Cluster(client, where) as cluster:
                yield cluster
        finally:
            with contextlib.suppress(Exception):  # a scheduler that has gone says no farewell
                client.close(timeout=CONNECT_SECONDS)
