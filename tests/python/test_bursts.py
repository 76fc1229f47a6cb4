# SPDX-License-Identifier: GPL-3.0-or-later
"""How transmitters mark their bursts, and what a restart does to a link."""
import time

import numpy as np
import pmt
import pytest
from flow import FORMATS, WAVEFORM, dictionaries, listen, payloads, pdu, post, primitive_chain
from gnuradio import blocks, gr, noncoherent as nc

BURST = WAVEFORM.frame_samples + 3 * WAVEFORM.symbol_samples


def first_user(scheme, **options):
    """A transmitter that only user 0 feeds, and the name of that user's port."""
    chosen = {} if scheme == "eigen" else {"only_users": [0]}
    block = getattr(nc, f"{scheme}_tx")(FORMATS[scheme], **chosen, **options)
    return block, "packets0" if scheme == "grassmann" else "packets"


def sinks_of(graph, block):
    sinks = [blocks.vector_sink_c() for _ in range(block.output_signature().max_streams())]
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    return sinks


def decoded(scheme, samples):
    packets = nc.receive(FORMATS[scheme], samples).packets
    return packets if scheme == "eigen" else packets[0]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.mark.parametrize("scheme", FORMATS)
def test_length_tags_cover_every_sample(scheme):
    graph, (block, port) = gr.top_block(), first_user(scheme, length_tag="burst")
    sinks, packets = sinks_of(graph, block), [b"one", bytes(2000)]
    post(block, port, pdu(packets[0], more=True), pdu(packets[1]), then_end=True)
    graph.run()
    for sink in sinks:
        tags = [(tag.offset, pmt.to_long(tag.value)) for tag in sink.tags()
                if str(tag.key) == "burst"]
        assert tags == [(start, BURST) for start in range(0, len(sink.data()), BURST)]
    assert decoded(scheme, [sink.data() for sink in sinks]) == packets


@pytest.mark.parametrize("scheme", FORMATS)
def test_a_continuous_transmitter_fills_pauses_and_still_ends(scheme):
    graph, (block, port) = gr.top_block(), first_user(scheme, continuous=True)
    throttle, sink = blocks.throttle(8, 1e6), blocks.vector_sink_c()
    graph.connect(block, throttle, sink)
    for spare in range(1, block.output_signature().max_streams()):
        graph.connect((block, spare), blocks.null_sink(8))
    graph.start()
    wait_for(lambda: sink.data())
    post(block, port, pdu(b"late"), then_end=True)
    graph.wait()
    samples = np.array(sink.data())
    assert np.flatnonzero(samples)[0] > WAVEFORM.symbol_samples and not sink.tags()
    assert decoded(scheme, samples) == [b"late"]


def test_a_continuous_signal_cannot_have_length_tags():
    with pytest.raises(ValueError, match="not both"):
        nc.eigen_tx(WAVEFORM, "burst", True)


@pytest.mark.parametrize("primitives", [False, True])
def test_lock_and_unlock_lose_nothing(primitives):
    rng = np.random.default_rng(1)
    packets = [rng.bytes(WAVEFORM.payload_bytes) for _ in range(60)]
    graph, transmitter = gr.top_block(), nc.eigen_tx(WAVEFORM)
    channel = nc.array_channel(WAVEFORM, 2)
    chain = primitive_chain(graph, WAVEFORM, 2, 2, 2) if primitives else [nc.eigen_rx(WAVEFORM, 2)]
    graph.connect(transmitter, blocks.throttle(8, 2e6), channel)
    for port in range(2):
        graph.connect((channel, port), (chain[0], port))
    got, telemetry = listen(graph, chain[-1], "packets"), listen(graph, chain[-1], "telemetry")
    graph.start()
    for first in range(0, 60, 20):
        post(transmitter, "packets", *(pdu(packet, more=True) for packet in packets[first:][:20]))
        wait_for(lambda: transmitter.frames_sent() >= first + 10)
        graph.lock()
        graph.unlock()
    post(transmitter, "packets", pdu(b"end"), then_end=True)
    graph.wait()
    assert payloads(got) == [*packets, b"end"]
    starts = np.diff([frame["sample"] for frame in dictionaries(telemetry)])
    assert np.all(abs(starts - WAVEFORM.frame_samples) < 3)


def test_a_second_run_prints_no_warning(capfd):
    graph, transmitter, receiver = gr.top_block(), nc.eigen_tx(WAVEFORM), nc.eigen_rx(WAVEFORM, 1)
    graph.connect(transmitter, nc.array_channel(WAVEFORM, 1), receiver)
    for _ in range(2):
        post(transmitter, "packets", pdu(b"again"), then_end=True)
        graph.run()
    assert receiver.decoder_counts().packets == 2
    assert "buffer" not in "".join(capfd.readouterr())
