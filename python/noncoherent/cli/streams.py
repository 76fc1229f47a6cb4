# SPDX-License-Identifier: GPL-3.0-or-later
"""tx --stream and rx --stream: bytes from standard input, and to standard output."""
import contextlib
import os
import select
import signal
import sys
from typing import Any, Iterator

import numpy as np
from gnuradio import blocks, gr

from ..noncoherent_python import stream_receiver, stream_sender
from .report import counted
from .schemes.scheme import UserPorts

LONGEST_PIECE = 16384  # that stream_sender takes


class StandardInput(gr.sync_block):
    """Passes bytes on as they come. Unlike the stock source, it ends when a signal comes."""

    def __init__(self, stack: contextlib.ExitStack) -> None:
        if sys.stdin.isatty():
            raise ValueError("standard input is a terminal; pipe the stream into it")
        super().__init__("standard_input", None, [np.uint8])
        self._descriptor, self._error = sys.stdin.fileno(), ""
        self._signalled, wakeup = os.pipe2(os.O_NONBLOCK)
        stack.callback(os.close, self._signalled)
        stack.callback(os.close, wakeup)
        stack.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(wakeup))

    def work(self, _: Any, outputs: Any) -> int:
        try:
            if self._signalled in select.select([self._descriptor, self._signalled], [], [])[0]:
                return -1
            return os.readv(self._descriptor, [outputs[0]]) or -1
        except OSError as error:
            self._error = f"standard input: {error.strerror}"
            return -1

    def error(self) -> str:
        return self._error


def connect_stream(
    graph: gr.top_block, user: UserPorts, max_wait: float, stack: contextlib.ExitStack
) -> StandardInput:
    source = StandardInput(stack)
    sender = stream_sender(min(user.packet_bytes, LONGEST_PIECE), max_wait)
    graph.connect(source, sender)
    user.connect(graph, sender)
    return source


class StreamOutput:
    """One user's stream, written to standard output as it arrives."""

    def __init__(self) -> None:
        self._block = stream_receiver()
        # Its own descriptor, since a live run points standard output at the log meanwhile.
        self._sink = blocks.file_descriptor_sink(1, os.dup(sys.stdout.fileno()))

    def connect(self, graph: gr.top_block, receiver: Any, ports: list[str]) -> None:
        graph.msg_connect(receiver, ports[0], self._block, "packets")
        graph.connect(self._block, self._sink)

    def deliver(self) -> dict[str, Any]:
        received, lost = self._block.bytes_received(), self._block.bytes_lost()
        return {"complete": received > 0 and lost == 0, "bytes": received,
                "stream": {"bytes": received, "bytes_lost": lost}}


def describe_stream(stream: dict[str, int]) -> Iterator[str]:
    yield f"Stream: {counted(stream['bytes'], 'byte')} written, {stream['bytes_lost']:,} lost"
