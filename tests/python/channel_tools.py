# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs arrays through array_channel."""

import numpy as np
from flow import collect, connect_arrays
from gnuradio import blocks, gr, noncoherent as nc

FORM = nc.waveform()
ONE_PATH = [nc.cluster(30, 0, 0)]


def heard(inputs, antennas, count=None, chunk=None, adjust=None, **settings):
    graph = gr.top_block()
    channel = nc.array_channel(FORM, antennas, **{"snr_db": 200, **settings})
    connect_arrays(graph, inputs, channel)
    if adjust:
        adjust(channel)
    if chunk:
        channel.set_max_noutput_items(chunk)
    sinks = []
    for port in range(antennas):
        head = blocks.head(gr.sizeof_gr_complex, count or len(inputs[0]))
        graph.connect((channel, port), head)
        sinks.append(collect(graph, head, 1))
    graph.run()
    return np.array([sink().ravel() for sink in sinks])
