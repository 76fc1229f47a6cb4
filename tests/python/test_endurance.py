# SPDX-License-Identifier: GPL-3.0-or-later
"""Long runs of nothing, and floods of bad messages."""

import resource

import pmt
from flow import pdu, post
from gnuradio import blocks, gr, noncoherent as nc


def test_a_billion_samples_of_noise_give_no_packet_and_no_growth():
    form = nc.waveform()
    noise = nc.array_channel(form, 1, 0, [nc.emitter("tone", -200, [nc.cluster(0, 0, 0)])])
    graph, head, receiver = (
        gr.top_block(),
        blocks.head(gr.sizeof_gr_complex, 1),
        nc.eigen_rx(form, 1),
    )
    graph.connect(noise, head, receiver)
    peaks = []
    for samples in 10**7, 10**7, 10**9:
        head.set_length(samples)
        head.reset()
        graph.run()
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    assert receiver.sync_counts().samples >= 10**9
    assert receiver.decoder_counts().packets == 0
    assert receiver.sync_counts().frames_detected <= 1  # 0.1 are allowed for, on average
    assert peaks[2] - peaks[1] < 2048  # kB


def test_malformed_messages_are_dropped_with_a_short_log(tmp_path, capfd):
    graph, receiver = gr.top_block(), nc.file_receiver(tmp_path / "got")
    (tmp_path / "sent").write_bytes(b"payload")
    graph.msg_connect(nc.file_sender(tmp_path / "sent", 100), "packets", receiver, "packets")
    junk = [pmt.PMT_NIL, pmt.intern("x"), pmt.cons(pmt.PMT_T, pmt.PMT_F), pmt.make_u8vector(2, 0)]
    post(receiver, "packets", *junk * 500, pdu(b"not a chunk"))
    graph.run()
    assert (tmp_path / "got").read_bytes() == b"payload"
    assert receiver.progress().other_packets == 1
    assert 1 <= "".join(capfd.readouterr()).count("dropped a message") < 10
