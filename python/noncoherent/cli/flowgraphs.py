# SPDX-License-Identifier: GPL-3.0-or-later
"""Wiring and running flowgraphs."""

import signal
from typing import Any

from gnuradio import gr


def connect_ports(graph: gr.top_block, source: Any, sink: Any, count: int, first: int = 0) -> None:
    """Connects the source's ports from 0 to the sink's from `first`."""
    for port in range(count):
        graph.connect((source, port), (sink, first + port))


def stop_signals() -> list[signal.Signals]:
    """Ctrl-C, SIGTERM, and a terminal that closes, unless the command runs under nohup."""
    hangup = [] if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else [signal.SIGHUP]
    return [signal.SIGINT, signal.SIGTERM, *hangup]


def run_graph(graph: gr.top_block) -> bool:
    """Runs to the end, or until one of stop_signals(). Returns whether it reached the end."""
    stopped = False

    def stop(*_: object) -> None:
        nonlocal stopped
        stopped = True
        graph.stop()

    earlier = {number: signal.signal(number, stop) for number in stop_signals()}
    try:
        graph.start()
        graph.wait()
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
    return not stopped


def write_recording(graph: gr.top_block, sink: Any, *sources: Any) -> None:
    """Runs a graph that ends in a sigmf_sink, which is committed only if all went well."""
    try:
        if not run_graph(graph):
            raise KeyboardInterrupt
        for source in sources:
            if source.error():
                raise ValueError(source.error())
        sink.commit()
    finally:
        sink.discard()
