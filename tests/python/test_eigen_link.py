# SPDX-License-Identifier: GPL-3.0-or-later
"""eigen_tx to eigen_rx, and to the same receiver built from the primitive blocks."""

import numpy as np
import numpy_channel
import pmt
import pytest
from flow import (
    collect,
    connect_arrays,
    listen,
    payloads,
    pdu,
    post,
    primitive_chain,
    receive,
    receive_with_primitives,
    transmit,
)
from gnuradio import blocks, gr, noncoherent as nc
from scipy import signal

FORM = nc.waveform()


def random_packets(count, rng):
    return [rng.bytes(FORM.payload_bytes) for _ in range(count)]


def jammed(rng, packets, antennas, snr_db):
    """Offsets, echoes, and another link 10 dB stronger and 45 degrees away."""
    wanted = numpy_channel.offset(transmit(FORM, packets), -7.7, 40)
    other = transmit(nc.waveform(link_id=5), random_packets(3, rng))[288:-576]
    other = numpy_channel.offset(np.resize(np.roll(other, 5000), len(wanted)), 2.2)
    heard = numpy_channel.multipath(rng, wanted, antennas, -15)
    heard += numpy_channel.multipath(rng, other, antennas, 30) * 10**0.5
    return numpy_channel.uncalibrated(rng, heard) + numpy_channel.noise(rng, heard.shape, snr_db)


def test_default_waveform_is_the_one_designed():
    assert (FORM.fft_size, FORM.cyclic_prefix, FORM.carriers) == (256, 32, 200)
    assert FORM.net_rate >= 0.8
    pilots = np.reshape(FORM.pilots(), (FORM.frame_symbols, 200))
    assert np.mean(pilots[FORM.preamble_symbols :] != 0) == 0.02
    assert (pilots != 0).any(1).all()


@pytest.mark.parametrize("back_to_back", [True, False])
def test_packets_of_every_length_arrive(back_to_back):
    rng = np.random.default_rng(1)
    room = FORM.payload_bytes
    packets = [rng.bytes(n) for n in (1, room, room + 1, 65535)] + [bytes(3000), b"\xff" * 3000]
    samples = transmit(FORM, packets, back_to_back)
    assert abs(samples).max() <= 1
    assert np.std(samples[300:18000]) == pytest.approx(nc.transmit_amplitude, 0.02)
    assert receive(FORM, [samples])[0] == packets


def test_bursts_are_tagged_and_padded_and_bad_messages_dropped():
    graph, transmitter, sink = gr.top_block(), nc.eigen_tx(FORM), blocks.vector_sink_c()
    graph.connect(transmitter, sink)
    floats = pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(3, 0))
    nested = pmt.cons(pmt.list2(pmt.PMT_T, pmt.PMT_F), pmt.make_u8vector(3, 0))
    bad = [pmt.PMT_T, floats, nested, pdu(b""), pdu(bytes(65536))]
    good = [pdu(b"a", more=True), pdu(b"b"), pdu(b"c", tx_time=(5, 0.25))]
    post(transmitter, "packets", *bad, *good, then_end=True)
    graph.run()

    frame, pad = FORM.frame_samples, FORM.symbol_samples
    second = 2 * frame + 3 * pad
    tags = sorted((tag.offset, str(tag.key)) for tag in sink.tags())
    last = second + frame + 3 * pad - 1
    assert tags == [
        (0, "tx_sob"),
        (second - 1, "tx_eob"),
        (second, "tx_sob"),
        (second, "tx_time"),
        (last, "tx_eob"),
    ]
    symbols = np.reshape(sink.data(), (-1, pad)).any(1).tolist()
    busy = [True] * FORM.frame_symbols
    assert symbols == [False, *busy, *busy, False, False, False, *busy, False, False]


@pytest.mark.parametrize("antennas, snr_db, count", [(8, 6, 100), (4, 18, 20)])
def test_link_decodes_under_a_stronger_link_in_a_numpy_channel(antennas, snr_db, count):
    rng = np.random.default_rng(2)
    packets = random_packets(count, rng)
    got, reports, _ = receive(FORM, jammed(rng, packets, antennas, snr_db))
    assert got == packets
    last = reports[-1]
    assert last["carrier_offset"] == pytest.approx(-7.7, abs=0.02)
    assert last["clock_ppm"] == pytest.approx(40, abs=15)
    assert last["crc_ok"] and last["frames_ok"] == count and last["iterations"] >= 1
    assert snr_db - 6 < last["snr_db"] < snr_db + 10 * np.log10(antennas)
    assert len(last["eigenvalues"]) == antennas and last["modes"] >= 1 and last["subbands"] >= 1


@pytest.mark.parametrize("snr_db", [3, 12])
def test_reported_snr_is_the_array_gain_over_the_antennas_own(snr_db):
    rng = np.random.default_rng(3)
    samples = transmit(FORM, random_packets(4, rng))
    _, reports, _ = receive(FORM, samples + numpy_channel.noise(rng, (4, len(samples)), snr_db))
    assert np.mean([r["snr_db"] for r in reports]) == pytest.approx(snr_db + 6.02, abs=0.4)


def test_the_papers_own_receiver_works_in_the_blocks():
    rng = np.random.default_rng(4)
    form = nc.waveform(code="k7")
    packets = random_packets(3, rng)
    heard = numpy_channel.multipath(rng, transmit(form, packets), 10, 0)
    heard += numpy_channel.multipath(rng, numpy_channel.noise(rng, heard.shape[1:], 0), 10, 45)
    heard += numpy_channel.noise(rng, heard.shape, 6)
    got, reports, _ = receive(form, heard, beams="paper", demodulator="parallel")
    assert got == packets and reports[0]["subbands"] == 1 and reports[0]["modes"] in (2, 3)


def test_primitive_chain_decodes_the_same_for_any_chunk_size():
    rng = np.random.default_rng(5)
    packets = random_packets(4, rng)
    heard = jammed(rng, packets, 8, 12)
    outputs = []
    for chunk in None, 1, 101:
        graph = gr.top_block()
        chain = primitive_chain(graph, FORM, 8, 7, 3)
        for port, samples in enumerate(heard):
            source = blocks.vector_source_c(samples)
            source.set_max_noutput_items(chunk * 13 if chunk else 10**6)
            graph.connect(source, (chain[0], port))
        for block in chain if chunk else []:
            block.set_max_noutput_items(max(chunk, block.output_multiple()))
        beams, got = collect(graph, chain[3], 3, 200), listen(graph, chain[4], "packets")
        graph.run()
        assert payloads(got) == packets
        outputs.append(beams())
    assert np.array_equal(outputs[0], outputs[1]) and np.array_equal(outputs[0], outputs[2])


def test_a_recording_that_is_exactly_its_frames_gives_them_all():
    packets = random_packets(3, np.random.default_rng(6))
    samples = transmit(FORM, packets)[288:-576]
    assert receive(FORM, [samples])[0] == packets
    assert receive_with_primitives(FORM, [samples, samples * 1j])[0] == packets


def test_sync_emits_the_subcarriers_that_were_sent():
    samples = transmit(FORM, [b"x"])
    graph, sync = gr.top_block(), nc.ofdm_sync(FORM, 1)
    connect_arrays(graph, [samples], sync)
    out = collect(graph, sync, 1, 200)
    graph.run()
    sent = np.fft.fft(samples[288:-576].reshape(65, 288)[:, 32:])[:, np.r_[-100:0, 1:101]] / 16
    np.testing.assert_allclose(out()[0] / sent, np.mean(out()[0] / sent), atol=0.02)
    assert abs(np.mean(out()[0] / sent)) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("lte_rate", [20e6, 1.92e6], ids=["wideband", "narrowband"])
def test_link_decodes_through_measured_channels_under_a_real_lte_cell(lte_rate, real_data):
    rng = np.random.default_rng(7)
    wanted, other = (np.load(real_data / f"csi/ubilocate_4rx_stream{s}.npy") for s in (0, 1))
    packets = random_packets(2, rng)
    samples = np.append(transmit(FORM, packets), np.zeros(2656, "c8"))
    lte = np.fromfile(real_data / "lte/lte_1815MHz_1.92Msps.cf32", "c8")
    lte = signal.resample(lte[: round(len(samples) * lte_rate / 20e6)], len(samples))
    failures = []
    for first in range(0, 171, 10):
        packet = rng.integers(93)
        heard = numpy_channel.through_measured(samples, wanted[packet], first)
        jamming = numpy_channel.through_measured(lte, other[packet], first)
        heard = (
            heard * 0.25 / heard[:, 300:37000].std() + jamming * 0.25 * 10**0.5 / jamming.std()
        )
        if receive(FORM, heard + numpy_channel.noise(rng, heard.shape, 25))[0] != packets:
            failures.append((packet, first))
    assert not failures


def weak_frames(count):
    """Frames near the threshold, which take many iterations."""
    rng = np.random.default_rng(8)
    samples = transmit(FORM, random_packets(count, rng))
    return samples + numpy_channel.noise(rng, (1, len(samples)), 5.6)


def test_output_is_the_same_on_any_number_of_threads():
    heard = weak_frames(24)
    runs = [receive(FORM, heard, threads=threads) for threads in (1, 3)]
    assert runs[0][0] == runs[1][0] != []
    for key in "sample", "iterations", "snr_db", "crc_ok":
        assert [r[key] for r in runs[0][1]] == [r[key] for r in runs[1][1]]


def test_a_live_receiver_sheds_work_that_piles_up_and_a_replay_never_does():
    heard = weak_frames(150)  # an array in memory arrives faster than any CPU decodes these
    live, replay = (
        receive(FORM, heard, threads=1, live=on)[2].decoder_counts() for on in (True, False)
    )
    assert (
        live.frames_hurried > 0 and live.frames_shed > 0 and live.frames + live.frames_shed == 150
    )
    assert (replay.frames, replay.frames_hurried, replay.frames_shed) == (150, 0, 0)


def test_a_flowgraph_can_be_run_again_on_a_new_stream():
    rng = np.random.default_rng(9)
    graph, source = gr.top_block(), blocks.vector_source_c([])
    chain = primitive_chain(graph, FORM, 1, 1, 1)
    graph.connect(source, chain[0])
    for frames in 3, 1, 2:
        before = chain[-1].statistics().packets
        source.set_data(transmit(FORM, random_packets(frames + 1, rng))[:-9000])
        graph.run()
        assert chain[-1].statistics().packets == before + frames
