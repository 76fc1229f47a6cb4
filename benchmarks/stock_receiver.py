# SPDX-License-Identifier: GPL-3.0-or-later
"""Times GNU Radio's ofdm_rx on a recording, and prints the samples and the seconds.

It is written in Python, so the C++ benchmarks run it through this script. The argument is the
length of a packet in bytes.
"""

import random
import sys
import tempfile
import time

from gnuradio import blocks, digital, gr

PACKET_BYTES = int(sys.argv[1])
PACKETS, KEY = 400_000 // PACKET_BYTES, "packet_length"


def main() -> None:
    payload = random.Random(1).randbytes(PACKET_BYTES * PACKETS)
    with tempfile.NamedTemporaryFile() as recording:
        graph, file = gr.top_block(), blocks.file_sink(gr.sizeof_gr_complex, recording.name)
        graph.connect(
            blocks.vector_source_b(list(payload)),
            blocks.stream_to_tagged_stream(1, 1, PACKET_BYTES, KEY),
            digital.ofdm_tx(packet_length_tag_key=KEY, bps_payload=2),
            file,
        )
        graph.run()
        file.close()

        graph, sink = gr.top_block(), blocks.vector_sink_b()
        source = blocks.file_source(gr.sizeof_gr_complex, recording.name)
        graph.connect(source, digital.ofdm_rx(packet_length_tag_key=KEY, bps_payload=2), sink)
        started = time.perf_counter()
        graph.run()
        seconds = time.perf_counter() - started
        if len(sink.data()) < 0.9 * len(payload):
            sys.exit("ofdm_rx lost too many packets for its speed to mean anything")
        print(recording.seek(0, 2) // gr.sizeof_gr_complex, seconds)


if __name__ == "__main__":
    main()
