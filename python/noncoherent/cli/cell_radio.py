# SPDX-License-Identifier: GPL-3.0-or-later
"""A station or a terminal between the USRP Source and the USRP Sink of one radio."""

import math
import mmap
from typing import Any, Callable

from gnuradio import gr

from .. import usrp
from .flowgraphs import connect_ports
from .radio import virtual_arguments, warn

PAGE_SAMPLES = mmap.PAGESIZE // gr.sizeof_gr_complex
READ_SECONDS = 0.0005  # a source gives nothing until its read is full, which uses up the lead


class CellRadio:
    """`make(samp_rate=, lock_step=)` gives the block, once the radio has said its real rate."""

    # A sink reports from its own thread for as long as it exists, and aborts the process if
    # the receiving block has gone. So the blocks outlive their flowgraphs.
    _blocks: list[Any] = []

    def __init__(self, receive: usrp.Settings, send: usrp.Settings,
                 make: Callable[..., Any]) -> None:
        self.source, self.sink = usrp.open_duplex(receive, send, warn)
        rate = self.source.get_samp_rate()
        on_air = "air" in virtual_arguments(receive.address)
        self.block = make(samp_rate=rate, lock_step=on_air)
        self._blocks.append(self.block)

        read = round(READ_SECONDS * rate)
        self.source.set_max_noutput_items(read)
        if on_air:  # whose time, in lock step, runs as far ahead as the source can read
            self.source.set_max_output_buffer(PAGE_SAMPLES * math.ceil(3 * read / PAGE_SAMPLES))
        self.graph = gr.top_block()
        connect_ports(self.graph, self.source, self.block, len(receive.channels))
        outputs = [(self.block, port) for port in range(len(send.channels))]
        usrp.connect_duplex_sink(self.graph, outputs, self.sink)
        self.graph.msg_connect(self.sink, "async_msgs", self.block, "async_msgs")
