# SPDX-License-Identifier: GPL-3.0-or-later
"""tx --stream and rx --stream: bytes from standard input, and to standard output."""
import argparse
import contextlib
import os
import select
import signal
import sys
from typing import Any, Iterator

import numpy as np
from gnuradio import gr

from ..noncoherent_python import stream_receiver, stream_sender
from .destination import Ending
from .flowgraphs import TICK_SECONDS
from .outlets import Outlet, open_outlet
from .radio import is_live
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
        self._signalled, self._wakeup = os.pipe2(os.O_NONBLOCK)
        stack.callback(os.close, self._signalled)
        stack.callback(os.close, self._wakeup)
        stack.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(self._wakeup))

    def cancel(self) -> None:
        os.write(self._wakeup, b"\0")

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


class _OutletSink(gr.sync_block):
    """Takes only the bytes that it has written, so a slow reader holds the stream back."""

    def __init__(self, outlet: Outlet) -> None:
        super().__init__("standard_output", [np.uint8], None)
        self._outlet = outlet

    def work(self, inputs: Any, _: Any) -> int:
        try:
            return self._outlet.offer(inputs[0], TICK_SECONDS)
        except OSError:  # which the outlet keeps
            return -1


class StreamOutput:
    """The Destination of one user's stream, which goes to standard output as it arrives."""

    def __init__(self, args: argparse.Namespace, stack: contextlib.ExitStack) -> None:
        self._live = is_live(args)
        self._block = stream_receiver(self._live, args.buffer)
        self._outlet = stack.enter_context(open_outlet("-"))
        self._sink = _OutletSink(self._outlet)

    def connect(self, graph: gr.top_block, receiver: Any, ports: list[str]) -> None:
        graph.msg_connect(receiver, ports[0], self._block, "packets")
        graph.connect(self._block, self._sink)

    def error(self) -> str:
        return self._outlet.error()

    def has_all(self) -> bool:
        return False

    def holds_back(self) -> bool:
        return not self._live and self._block.bytes_waiting() > 0

    def status(self) -> list[str]:
        dropped = self._block.bytes_dropped()
        return [f"reader too slow for {counted(dropped, 'byte')}"] if dropped else []

    def deliver(self, ending: Ending) -> dict[str, Any]:
        block, written = self._block, self._outlet.written
        left_behind = block.bytes_waiting() + block.bytes_received() - written  # by a stop
        stream = {
            "bytes": written,
            "bytes_lost": block.bytes_lost() + left_behind,
            "bytes_dropped": block.bytes_dropped() + left_behind,
            "packets_repeated": block.packets_repeated(),
        }
        complete = ending is Ending.FINISHED and written > 0 and not stream["bytes_lost"]
        return {"complete": complete, "bytes": written, "stream": stream}


def describe_stream(stream: dict[str, int]) -> Iterator[str]:
    yield f"Stream: {counted(stream['bytes'], 'byte')} written, {stream['bytes_lost']:,} lost"
    if stream["bytes_dropped"]:
        yield (f"Note: {stream['bytes_dropped']:,} of the lost bytes arrived, and the reader did "
               "not take them in time; see --buffer")
    if stream["packets_repeated"]:
        yield f"Note: ignored {counted(stream['packets_repeated'], 'repeated packet')}"
