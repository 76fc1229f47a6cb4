# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own OFDM link through array_channel, as a yardstick."""

import random
import statistics
import threading
from typing import Any, Optional

from gnuradio import blocks, digital, gr

from .. import noncoherent_python as nc
from .points import Point

# Its defaults: FFT 64, prefix 16, 48 data carriers, and three symbols before the payload.
# The packets are a twentieth of ours, which favours it.
PACKET_BYTES = 92
STOCK_RATE = 8 * PACKET_BYTES / (80 * (3 + (PACKET_BYTES + 4) // 12))
_PACKETS = 4
_LENGTH_KEY = "packet_length"


def _transmit(payload: bytes) -> list[complex]:
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(
        blocks.vector_source_b(list(payload)),
        blocks.stream_to_tagged_stream(1, 1, PACKET_BYTES, _LENGTH_KEY),
        digital.ofdm_tx(packet_length_tag_key=_LENGTH_KEY, bps_payload=2),
        sink,
    )
    graph.start()
    graph.wait()
    return sink.data()


def stock_trials(
    trials: nc.trial_range, snr_db: float, doppler: float = 0, max_delay: int = 8
) -> list[dict[str, float]]:
    """A trial is a burst of packets through a new channel: the paths, the offsets in hertz and
    the Doppler of link_trials, whose subcarriers are four times as close."""
    payload = random.Random(trials.seed).randbytes(_PACKETS * PACKET_BYTES)
    packets = [payload[k * PACKET_BYTES :][:PACKET_BYTES] for k in range(_PACKETS)]
    # It misses packets that follow each other with no pause, so each gets one.
    bursts, pause = [_transmit(packet) for packet in packets], [0j] * 500
    samples = sum((pause + burst for burst in bursts), []) + 8 * pause
    power = statistics.fmean(abs(sample) ** 2 for burst in bursts for sample in burst)
    band = nc.waveform(fft_size=64, cyclic_prefix=16, carriers=52)
    echoes = [nc.cluster(delay_spread=max_delay / 4, max_delay=max_delay)]
    paths = nc.emitter(clusters=echoes, doppler=doppler / 4, carrier_offset=3.4 / 4, clock_ppm=20)

    gr.logging().set_default_level(gr.log_levels.warn)  # it logs every bad header
    results = []
    for trial in range(trials.first, trials.first + trials.count):
        graph, sink = gr.top_block(), blocks.vector_sink_b()
        graph.connect(
            blocks.vector_source_c(samples),
            nc.array_channel(
                band, 1, snr_db, [paths], signal_power=power, seed=trials.seed << 32 | trial
            ),
            digital.ofdm_rx(packet_length_tag_key=_LENGTH_KEY, bps_payload=2),
            sink,
        )
        watchdog = threading.Timer(5, graph.stop)  # a false header can stall ofdm_rx for good
        graph.start()
        watchdog.start()
        graph.wait()
        watchdog.cancel()
        received = bytes(sink.data())
        results.append({"fer": sum(packet not in received for packet in packets) / _PACKETS})
    return results


def stock_point(bursts: int, errors: Optional[int] = None, **settings: Any) -> Point:
    until = ("fer", errors) if errors else None
    return Point(f"{__name__}:stock_trials", settings, bursts, 10, until)
