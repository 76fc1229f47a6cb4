# SPDX-License-Identifier: GPL-3.0-or-later
"""Wiring and running flowgraphs."""

import signal
import threading
from typing import Any, Iterable

from gnuradio import gr

TICK_SECONDS = 0.05  # between looks at a running flowgraph


def connect_ports(graph: gr.top_block, source: Any, sink: Any, count: int, first: int = 0) -> None:
    """Connects the source's ports from 0 to the sink's from `first`."""
    for port in range(count):
        graph.connect((source, port), (sink, first + port))


def stop_signals() -> list[signal.Signals]:
    """Ctrl-C, SIGTERM, and a terminal that closes, unless the command runs under nohup."""
    hangup = [] if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else [signal.SIGHUP]
    return [signal.SIGINT, signal.SIGTERM, *hangup]


def without_log(block: Any) -> Any:
    """For a block whose error() the command reports, which would otherwise be said twice."""
    block.set_log_level("off")
    return block


def first_error(parts: Iterable[Any]) -> str:
    """Of sources and outputs, each of which has error(); "" while all is well."""
    return next(filter(None, (part.error() for part in parts)), "")


def run_graph(graph: gr.top_block, *watched: Any) -> bool:
    """Runs to the end, and returns True, unless it is stopped first.

    It is stopped by one of stop_signals(), and as soon as one of `watched` has an error().
    One that waits where the scheduler cannot stop it must also have cancel().
    """
    stopped, ended = False, threading.Event()

    def stop(*_: object) -> None:
        nonlocal stopped
        stopped = True
        graph.stop()
        for part in watched:
            getattr(part, "cancel", lambda: None)()

    def watch() -> None:
        while not ended.wait(TICK_SECONDS):
            if first_error(watched):
                return stop()

    earlier = {number: signal.signal(number, stop) for number in stop_signals()}
    watcher = threading.Thread(target=watch, daemon=True)
    try:
        graph.start()
        watcher.start()
        graph.wait()
    finally:
        ended.set()
        if watcher.is_alive():
            watcher.join()
        for number, handler in earlier.items():
            signal.signal(number, handler)
    return not stopped


def write_recording(graph: gr.top_block, sink: Any, *sources: Any) -> None:
    """Runs a graph that ends in a sigmf_sink, which is committed only if all went well."""
    parts = [without_log(part) for part in (*sources, sink)]
    try:
        reached_end = run_graph(graph, *parts)
        if error := first_error(parts):
            raise ValueError(error)
        if not reached_end:
            raise KeyboardInterrupt
        sink.commit()
    finally:
        sink.discard()
