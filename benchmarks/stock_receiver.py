# SPDX-License-Identifier: GPL-3.0-or-later
"""Times GNU Radio's ofdm_rx on a recording, and prints the samples and the seconds.

It is written in Python, so the C++ benchmarks run it through this script. The arguments are the
FFT's size and the length of a packet in bytes.
"""

import random
import sys
import tempfile
import time
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr

FFT_SIZE, PACKET_BYTES = map(int, sys.argv[1:])
PACKETS, KEY = 400_000 // PACKET_BYTES, "packet_length"


def layout() -> dict[str, Any]:
    """GNU Radio's own for 64 points, and otherwise our prefix and share of the band."""
    common = {"packet_length_tag_key": KEY, "bps_payload": 2}
    if FFT_SIZE == 64:
        return common
    half = FFT_SIZE * 100 // 256
    pilots = [-half // 2, half // 2]
    data = [k for k in range(-half, half + 1) if k not in (0, *pilots)]
    return {**common, "fft_len": FFT_SIZE, "cp_len": FFT_SIZE // 8, "occupied_carriers": [data],
            "pilot_carriers": [pilots], "pilot_symbols": [[1, -1]]}


def recorded(payload: bytes) -> np.ndarray:
    """A pause of two symbols follows each packet, since ofdm_rx misses some without one."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_b(list(payload)),
                  blocks.stream_to_tagged_stream(1, 1, PACKET_BYTES, KEY),
                  digital.ofdm_tx(**layout()), sink)
    graph.run()
    packets = np.reshape(sink.data(), (PACKETS, -1))
    samples = np.pad(np.pad(packets, [(0, 0), (0, 2 * FFT_SIZE)]).ravel(), 20 * FFT_SIZE)
    noise = np.random.default_rng(1).normal(0, packets.std() / 100, 2 * len(samples))
    return (samples + noise.view(complex)).astype(np.complex64)


def main() -> None:
    payload = random.Random(1).randbytes(PACKET_BYTES * PACKETS)
    samples = recorded(payload)
    with tempfile.NamedTemporaryFile() as recording:
        samples.tofile(recording.name)
        graph, sink = gr.top_block(), blocks.vector_sink_b()
        source = blocks.file_source(gr.sizeof_gr_complex, recording.name)
        graph.connect(source, digital.ofdm_rx(**layout()), sink)
        started = time.perf_counter()
        graph.run()
        seconds = time.perf_counter() - started
        if bytes(sink.data()) != payload:
            sys.exit(f"ofdm_rx delivered {len(sink.data())} of {len(payload)} bytes")
        print(len(samples), seconds)


if __name__ == "__main__":
    main()
