# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames that describe themselves, in every scheme."""
import time

import numpy as np
import pmt
import pytest
from flow import (WAVEFORM, collect, gaussian, listen, pdu, post, receive,
                  receive_with_primitives)
from gnuradio import gr, noncoherent as nc

PACKET = nc.waveform("packet")


def at_mode(mode, **more):
    return nc.waveform(PACKET, order=mode.order, code_rate=mode.code_rate, **more)


def in_noise(sent, snr_db, rng):
    """One antenna and one path. The SNR is per used subcarrier."""
    sent = np.pad(sent, ((0, 0), (777, 777)))
    turning = np.exp(2j * np.pi * 1.37 / 256 * np.arange(sent.shape[1]))
    return sent * turning + gaussian(rng, *sent.shape) * 0.25 * (1.28 / 10 ** (snr_db / 10)) ** 0.5


def full_frames(form, count, rng):
    return nc.transmit(form, [rng.bytes(form.payload_bytes) for _ in range(count)])


def sent_by(block, *messages):
    graph = gr.top_block()
    samples = collect(graph, block, 1)
    post(block, "packets", *messages, then_end=True)
    graph.run()
    return samples()[..., 0]


@pytest.mark.parametrize("sizes", [(10, 10), (10, 70), (70, 70)])
def test_small_packets_share_frames(sizes):
    rng = np.random.default_rng(1)
    packets = [rng.bytes(rng.integers(*sizes, endpoint=True)) for _ in range(2000)]
    sent = sent_by(nc.eigen_tx(PACKET), *map(pdu, packets))
    assert 8 * sum(map(len, packets)) / sent.size > 0.72
    assert np.array_equal(sent, nc.transmit(PACKET, packets))
    assert nc.receive(WAVEFORM, in_noise(sent, 10, rng)).packets == packets


def test_a_lone_packet_is_short_and_a_full_frame_nearly_as_efficient():
    sent = nc.transmit(PACKET, [bytes(20)])
    assert sent.size <= 4000 and receive(WAVEFORM, sent)[0] == [bytes(20)]
    assert PACKET.net_rate > 0.97 * WAVEFORM.net_rate
    assert WAVEFORM.on_air_format == 1 and "on_air_format" not in WAVEFORM.to_json()
    assert nc.waveform.from_json(PACKET.to_json()).on_air_format == 2


def test_the_ladder_spans_its_range_in_small_steps():
    modes = nc.ladder()
    steps = np.diff([mode.snr_db for mode in modes])
    assert modes[0].snr_db <= -6 and 0 < steps.min() and steps.max() <= 3
    assert np.all(np.diff([at_mode(mode).net_rate for mode in modes]) > 0)
    assert at_mode(modes[-1]).net_rate >= 1.9


@pytest.mark.parametrize("mode", nc.ladder(), ids=lambda mode: str(mode.snr_db))
def test_each_mode_needs_the_snr_that_it_states(mode):
    rng = np.random.default_rng(2)
    sent = full_frames(at_mode(mode), 20, rng)
    assert len(nc.receive(WAVEFORM, in_noise(sent, mode.snr_db + 0.3, rng)).packets) >= 18
    assert len(nc.receive(WAVEFORM, in_noise(sent, mode.snr_db - 1, rng)).packets) < 18


def test_the_header_works_2_db_below_the_most_robust_mode():
    rng = np.random.default_rng(3)
    heard = in_noise(full_frames(PACKET, 100, rng), nc.ladder()[0].snr_db - 2, rng)
    frames = nc.receive(WAVEFORM, heard, max_iterations=1).frames
    numbers = [frame["sequence"] for frame in frames if frame["on_air_format"] == 2]
    assert len(numbers) >= 90 and numbers == sorted(set(numbers)) and numbers[-1] < 100


def test_the_rate_and_the_format_may_change_on_every_frame():
    rng = np.random.default_rng(4)
    modes = list(rng.permutation(3 * len(nc.ladder())) % len(nc.ladder()))
    packets = [rng.bytes(rng.integers(1, at_mode(nc.ladder()[mode]).payload_bytes))
               for mode in modes]
    sent = sent_by(nc.eigen_tx(PACKET), *(pdu(packet, mode=int(mode))
                                          for packet, mode in zip(packets, modes)))
    old = nc.transmit(WAVEFORM, [b"format 1"])
    heard = nc.propagate(WAVEFORM, np.hstack([old, sent, old]), 2, 25,
                         [nc.emitter(carrier_offset=3.3, clock_ppm=40)])
    for form in WAVEFORM, PACKET:
        got, frames, _ = receive(form, heard)
        assert got == [b"format 1", *packets, b"format 1"]
    rates = [(nc.ladder()[mode].order, nc.ladder()[mode].code_rate) for mode in modes]
    assert {(frame["order"], frame["code_rate"]) for frame in frames[1:-1]} == set(rates)


def test_the_rate_is_set_by_setter_and_by_message():
    def rate_after(change):
        block = nc.eigen_tx(PACKET)
        change(block)
        frame, = nc.receive(WAVEFORM, sent_by(block, pdu(b"x"))).frames
        return frame["order"], frame["code_rate"]

    first = nc.ladder()[0]
    assert rate_after(lambda block: block.set_rate(8, 5 / 6)) == (8, 5 / 6)
    assert rate_after(lambda block: block.set_mode(0)) == (first.order, first.code_rate)
    for message, rate in [(0, (first.order, first.code_rate)), ({"order": 2}, (2, 0.75)),
                          ({"code_rate": 0.77}, (4, 0.75)), ("fast", (4, 0.75))]:
        assert rate_after(lambda block: post(block, "rate", pmt.to_pmt(message))) == rate
    for form, rate, words in [(WAVEFORM, (4, 0.5), "format 2"), (PACKET, (4, 0.77), "1/6, 1/5"),
                              (PACKET, (3, 0.5), "order")]:
        with pytest.raises(ValueError, match=words):
            nc.eigen_tx(form).set_rate(*rate)


@pytest.mark.parametrize("sender, receiver", [
    (nc.multiuser_format(nc.waveform(PACKET, code_rate=0.5), 3, direction="frequency",
                         pilot_spacing=6), nc.multiuser_format(WAVEFORM)),
    (nc.tdd_format(PACKET, 3, "16qam", 3), nc.tdd_format(WAVEFORM)),
    (nc.grassmann_format(nc.waveform(PACKET, code_rate=1 / 3), nc.superposition([4, 1])),
     nc.grassmann_format(WAVEFORM)),
], ids=["multiuser", "tdd", "grassmann"])
def test_the_header_tells_the_other_schemes_their_users_and_options(sender, receiver):
    rng = np.random.default_rng(5)
    packets = [[rng.bytes(size) for size in (20, 3000, 50)[user:]]
               for user in range(sender.num_users)]
    sent = nc.transmit(sender, packets)
    found = nc.receive(receiver, nc.propagate(sender, sent, 6, 25))
    assert found.packets == packets and found.frames[-1]["rows"] < 12
    assert nc.receive(WAVEFORM, nc.propagate(sender, sent, 2, 25)).packets == []


def test_users_on_separate_radios_send_the_same_header():
    form, graph = nc.tdd_format(PACKET, 2), gr.top_block()
    radios = [nc.tdd_tx(form, only_users=[user]) for user in range(2)]
    samples = [collect(graph, radio, 1) for radio in radios]
    for radio, packet in zip(radios, [b"short", bytes(900)]):
        post(radio, "packets", pdu(packet), then_end=True)
    graph.run()
    heard = nc.propagate(form, [own().ravel() for own in samples], 4, 20)
    assert nc.receive(form, heard).packets == [[b"short"], [bytes(900)]]


@pytest.mark.parametrize("antennas, power_db", [(2, 40), (4, 10), (20, 10)])
def test_short_frames_survive_an_interferer_in_a_room(antennas, power_db):
    rng = np.random.default_rng(6)
    packets = [rng.bytes(size) for size in rng.choice([20, 300, 1900], 12)]
    sent = np.hstack([np.pad(nc.transmit(PACKET, [packet]), ((0, 0), (rng.integers(3000), 0)))
                      for packet in packets])
    heard = nc.propagate(PACKET, sent, antennas, 18, [
        nc.emitter(clusters=nc.room("indoor", 0)),
        nc.emitter("noise", power_db, nc.room("indoor", 40))], seed=1)
    assert nc.receive(WAVEFORM, heard).packets == packets


def test_the_header_survives_the_fading_that_its_preset_is_for():
    form = nc.waveform("fast_fading", on_air_format=2, code_rate=0.5)
    sent = full_frames(form, 10, np.random.default_rng(7))
    heard = nc.propagate(form, sent, 2, 15, [nc.emitter(doppler=0.08)])
    assert len(nc.receive(nc.waveform("fast_fading"), heard).packets) == 10


def test_lost_frames_are_counted_by_their_numbers():
    sent = full_frames(PACKET, 10, np.random.default_rng(8))
    frames = sent[0, PACKET.symbol_samples:][: 10 * PACKET.frame_samples].reshape(10, -1)
    frames[2:5], frames[7, 3000:] = 0, 0
    packets, _, block = receive(WAVEFORM, in_noise(sent, 15, np.random.default_rng(9)))
    assert (len(packets), block.decoder_counts().frames_lost) == (6, 4)


@pytest.mark.parametrize("run", [lambda heard: receive(WAVEFORM, heard),
                                 lambda heard: receive_with_primitives(PACKET, heard)])
def test_a_transmitter_that_starts_again_has_lost_nothing(run):
    sent = full_frames(PACKET, 12, np.random.default_rng(8))
    frames = sent[:, PACKET.symbol_samples:][:, : 12 * PACKET.frame_samples]
    repeat = frames[:, 9 * PACKET.frame_samples: 10 * PACKET.frame_samples]
    heard = in_noise(np.hstack([sent, repeat, sent]), 15, np.random.default_rng(9))
    packets, telemetry, _ = run(heard)
    assert (len(packets), telemetry[-1]["frames_lost"]) == (25, 0)


def test_a_frame_longer_than_ours_fails_and_holds_nothing_up():
    longest = nc.waveform(PACKET, data_symbols=320)
    cut_short = nc.transmit(longest, [bytes(9000)])[:, :3000]
    sent = np.hstack([cut_short, nc.transmit(PACKET, [b"next"])])
    found = nc.receive(WAVEFORM, sent)
    assert found.packets == [b"next"] and not found.frames[0]["crc_ok"]


def test_the_primitive_blocks_take_format_2_in_their_fixed_windows():
    packets = [bytes([k]) * PACKET.payload_bytes for k in range(2)] + [b"short"]
    heard = nc.propagate(PACKET, nc.transmit(PACKET, packets), 4, 15)
    assert receive_with_primitives(PACKET, heard)[0] == packets


def test_the_queue_drops_and_counts_what_has_waited_too_long():
    graph, block = gr.top_block(), nc.tdd_downlink_tx(nc.tdd_format(PACKET, 1), 2)
    collect(graph, block, 2)
    word = listen(graph, block, "sent")
    block.set_queue_limit(0.01)
    post(block, "packets", pdu(b"old"), pdu(b"older"))  # with no channel, neither can go
    graph.start()
    deadline = time.monotonic() + 60
    while block.packets_dropped() < 2 and time.monotonic() < deadline:
        time.sleep(0.02)
    graph.stop()
    graph.wait()
    assert block.packets_dropped() == 2 and block.frames_sent() == 0
    assert [pmt.to_python(message) for message in word()] == [
        {"bytes": 3, "dropped": True}, {"bytes": 5, "dropped": True}]
