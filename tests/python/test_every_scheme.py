# SPDX-License-Identifier: GPL-3.0-or-later
"""What the transmitters and receivers of all four schemes do alike."""

import gc
import time
from pathlib import Path

import numpy as np
import pytest
from flow import FORMATS, collect, connect_arrays, gaussian, listen, payloads, pdu, post
from gnuradio import blocks, gr, noncoherent as nc

FORM = nc.waveform()
USERS, TDD, LAYERS = nc.multiuser_format(FORM, 2), nc.tdd_format(FORM, 2), nc.superposition()
ANTENNAS = 4

# The transmitter, its receiver, and the suffix of each user's ports and output.
SCHEMES = {
    "eigen": (lambda: nc.eigen_tx(FORM),
              lambda: nc.eigen_rx(FORM, ANTENNAS, threads=1), [""]),
    "multiuser": (lambda: nc.multiuser_tx(USERS, start_together=True),
                  lambda: nc.multiuser_rx(USERS, ANTENNAS), ["0", "1"]),
    "tdd": (lambda: nc.tdd_tx(TDD, start_together=True),
            lambda: nc.tdd_rx(TDD, ANTENNAS), ["0", "1"]),
    "grassmann": (lambda: nc.grassmann_tx(FORM, LAYERS, start_together=True),
                  lambda: nc.grassmann_rx(FORM, LAYERS, ANTENNAS), ["0", "1"]),
}


def through_air(sent, rng):
    heard = gaussian(rng, ANTENNAS, len(sent)) @ sent
    return heard + 0.003 * gaussian(rng, *heard.shape)


def transmitted(scheme, packets):
    """[output, sample] for the packets of each user."""
    make, _, users = SCHEMES[scheme]
    graph, transmitter = gr.top_block(), make()
    samples = collect(graph, transmitter, len(users))
    for user, own in zip(users, packets):
        post(transmitter, f"packets{user}", *map(pdu, own), then_end=True)
    graph.run()
    return samples()[..., 0]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_transmitter_run_again_sends_what_a_new_one_would(scheme):
    make, _, users = SCHEMES[scheme]
    graph, transmitter = gr.top_block(), make()
    samples = collect(graph, transmitter, len(users))
    for user in users:
        post(transmitter, f"packets{user}", pdu(b"first", more=user != "1"), then_end=True)
    graph.run()
    earlier = samples().shape[1]

    graph.start()
    for user in users:  # the first sender ends well before the next begins
        post(transmitter, f"packets{user}", pdu(b"second"), then_end=True)
        time.sleep(0.05)
    graph.wait()
    expected = transmitted(scheme, [[b"second"]] * len(users))
    assert np.array_equal(samples()[:, earlier:, 0], expected)


def test_a_file_that_has_been_sent_does_not_hold_up_the_next_run(tmp_path):
    (tmp_path / "file").write_bytes(bytes(3000))
    graph, transmitter = gr.top_block(), nc.eigen_tx(FORM)
    sender = nc.file_sender(str(tmp_path / "file"), FORM.payload_bytes)
    collect(graph, transmitter, 1)
    graph.msg_connect(sender, "packets", transmitter, "packets")
    graph.msg_connect(transmitter, "sent", sender, "next")
    for _ in range(3):
        graph.run()
        assert transmitter.frames_sent() == sender.packets()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_receiver_can_be_run_again_on_a_new_stream(scheme):
    rng = np.random.default_rng(1)
    _, make, users = SCHEMES[scheme]
    graph, receiver = gr.top_block(), make()
    sources = [blocks.vector_source_c([]) for _ in range(ANTENNAS)]
    for port, source in enumerate(sources):
        graph.connect(source, (receiver, port))
    got = [listen(graph, receiver, f"packets{user}") for user in users]
    for frames in 2, 1:
        packets = [[rng.bytes(100) for _ in range(frames + 1)] for _ in users]
        cut_in_last_frame = through_air(transmitted(scheme, packets), rng)[:, :-9000]
        for source, samples in zip(sources, cut_in_last_frame):
            source.set_data(samples)
        graph.run()
        assert [payloads(own)[-frames:] for own in got] == [own[:frames] for own in packets]
    assert receiver.decoder_counts().packets == 3 * len(users)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_finished_flowgraph_gives_its_buffers_back(scheme):
    """They are shared memory, of which the whole machine has only 4,096 segments."""
    def shared_mappings():
        gc.collect()
        return Path("/proc/self/maps").read_text().count(" rw-s ")

    _, make, users = SCHEMES[scheme]
    before = shared_mappings()
    heard = through_air(transmitted(scheme, [[b"packet"]] * len(users)), np.random.default_rng(3))
    graph, receiver = gr.top_block(), make()
    connect_arrays(graph, heard, receiver)
    graph.run()
    assert shared_mappings() > before
    del graph, receiver
    assert shared_mappings() == before


@pytest.mark.parametrize("scheme", FORMATS)
@pytest.mark.parametrize("setting, value", [
    ("beams", "nonsense"), ("demodulator", "nonsense"), ("combiner", "nonsense"),
    ("estimator", "nonsense"), ("num_modes", 3), ("subbands", -1), ("max_iterations", 0)])
def test_a_value_that_no_scheme_takes_is_refused_by_all(scheme, setting, value):
    named = "estimator|method" if setting == "estimator" else setting
    with pytest.raises(ValueError, match=f"({named}) must be .*not '?{value}"):
        nc.receive(FORMATS[scheme], np.zeros((2, 100), "c8"), **{setting: value})
