# SPDX-License-Identifier: GPL-3.0-or-later
"""The tdd link, up and down, through channels written in NumPy and from the command line."""

import numpy as np
import pmt
import pytest
from flow import collect, command, connect_arrays, dictionaries, gaussian, listen, payloads, pdu
from flow import post
from gnuradio import gr
from gnuradio import noncoherent as nc
from numpy_channel import multipath, noise, offset, uncalibrated
from scipy import signal


def names(count):
    return ["packets"] if count == 1 else [f"packets{k}" for k in range(count)]


def send(block, ports, packets, senders=None):
    """[port, sample] of a transmitter that is given one packet, or None, for each user."""
    graph = gr.top_block()
    samples = collect(graph, block, ports)
    for name, packet in zip(names(len(packets)), packets):
        post(block, name, *([pdu(packet)] if packet else []))
    for _ in range(senders or len(packets)):
        post(block, "packets", then_end=True)
    graph.run()
    return np.pad(samples()[..., 0], ((0, 0), (700, 1500)))


def receive(form, heard, **options):
    """Each user's payloads, the telemetry, and the channel messages."""
    graph, block = gr.top_block(), nc.tdd_rx(form, len(heard), **options)
    connect_arrays(graph, heard, block)
    ports = [listen(graph, block, n) for n in names(1 if "user" in options else form.num_users)]
    telemetry, channel = listen(graph, block, "telemetry"), listen(graph, block, "channel")
    graph.run()
    return [payloads(port) for port in ports], dictionaries(telemetry), channel()


def contents(rng, form, frames=1):
    return [rng.bytes(frames * form.payload_bytes) for _ in range(form.num_users)]


def uplink(rng, form, packets, antennas, snr_db, delays=None, offsets=None, powers_db=None):
    users = form.num_users
    each = zip(
        send(nc.tdd_tx(form), users, packets),
        np.linspace(-50, 50, users),
        delays or [0] * users,
        offsets or [0] * users,
        powers_db or [0] * users,
    )
    heard = sum(
        10 ** (db / 20) * multipath(rng, offset(np.roll(x, delay), 4.3 + shift), antennas, angle)
        for x, angle, delay, shift, db in each
    )
    return uncalibrated(rng, heard) + noise(rng, heard.shape, snr_db)


@pytest.mark.parametrize(
    "modulation, snr_db, options",
    [
        ("qpsk", 5, {}),
        ("qpsk", 7, {"combiner": "zf", "estimator": "ls"}),
        ("16qam", 14, {"estimator": "mvue"}),
    ],
)
def test_users_differ_in_timing_offset_and_power(modulation, snr_db, options):
    rng, form = np.random.default_rng(1), nc.tdd_format(nc.waveform(), 4, modulation)
    packets, offsets = contents(rng, form, 2), [0.05, -0.05, 0, 0.02]
    heard = uplink(rng, form, packets, 8, snr_db, [0, 15, 4, 9], offsets, [0, -3, 6, 0])
    got, telemetry, _ = receive(form, heard, **options)
    assert got == [[packet] for packet in packets]
    for frame in telemetry:
        measured = frame["carrier_offset"] + frame["user_offset"]
        np.testing.assert_allclose(measured, np.add(4.3, offsets), atol=0.002)


def test_a_late_user_20_db_below_the_rest():
    rng, form = np.random.default_rng(2), nc.tdd_format(nc.waveform(), 4)
    packets = contents(rng, form)
    heard = uplink(rng, form, packets, 8, 28, delays=[0, 0, 14, 0], powers_db=[0, 0, -20, 0])
    assert receive(form, heard)[0] == [[packet] for packet in packets]


@pytest.mark.parametrize(
    "users, antennas, settings, options",
    [
        (7, 12, {}, {}),
        (3, 6, {"preset": "long_echo", "link_id": 5, "code_rate": 7 / 8}, {}),
        (2, 16, {"code": "k7", "code_rate": 0.5}, {"combiner": "mrc"}),
        (1, 1, {"fft_size": 64, "carriers": 48, "cyclic_prefix": 16, "code_rate": 0.25}, {}),
    ],
)
def test_other_formats(users, antennas, settings, options):
    rng, form = np.random.default_rng(3), nc.tdd_format(nc.waveform(**settings), users)
    packets = contents(rng, form)
    got, _, _ = receive(form, uplink(rng, form, packets, antennas, 15), **options)
    assert got == [[packet] for packet in packets]


@pytest.mark.parametrize("snr_db", [3, 60])
def test_a_silent_user_is_not_heard(snr_db):
    rng, form = np.random.default_rng(4), nc.tdd_format(nc.waveform(), 3)
    got, (frame,), _ = receive(form, uplink(rng, form, [b"left", None, b"right"], 6, snr_db))
    assert got == [[b"left"], [], [b"right"]]
    assert frame["crc_ok"] and list(frame["heard"]) == [1, 0, 1]


def test_a_jammer_a_dead_antenna_and_bad_samples():
    rng, form = np.random.default_rng(5), nc.tdd_format(nc.waveform(), 2)
    packets = contents(rng, form, 2)
    heard = uplink(rng, form, packets, 8, 15)
    heard += gaussian(rng, 8, 1) * 2.5 * gaussian(rng, heard.shape[1])  # 20 dB over a user
    heard *= 1e-4
    heard[3] = 0
    heard[0, 5000], heard[5, 9000] = np.nan, np.inf
    assert receive(form, heard)[0] == [[packet] for packet in packets]


@pytest.mark.parametrize(
    "precoder, calibrated, delivered",
    [("zf", True, True), ("mrt", True, True), ("zf", False, False)],
)
def test_downlink_through_the_uplinks_paths(precoder, calibrated, delivered):
    rng, form, antennas = np.random.default_rng(6), nc.tdd_format(nc.waveform(), 2), 12
    paths = gaussian(rng, 2, antennas, 8) * np.exp(-np.arange(8) / 4) / 1.6
    receiving, sending = (uncalibrated(rng, gains) for gains in rng.uniform(0.8, 1.2, (2, 12, 1)))

    up = send(nc.tdd_tx(form), 2, [b"a", b"b"])
    heard = receiving * signal.oaconvolve(up[:, None], paths, axes=2).sum(0)
    _, _, channels = receive(form, heard + noise(rng, heard.shape, 15))

    calibration = (sending / receiving).ravel() if calibrated else []
    station = nc.tdd_downlink_tx(form, antennas, precoder, calibration)
    packets = contents(rng, form)
    post(station, "channel", pmt.PMT_T, pmt.cons(pmt.PMT_NIL, pmt.make_c32vector(3, 1)), *channels)
    down = send(station, antennas, packets, senders=3)
    assert abs(down).max() <= 1
    assert np.std(down[:, 1000:19000], axis=1).max() == pytest.approx(0.25, rel=0.05)
    got = []
    for user in range(2):
        heard = signal.oaconvolve(sending * down, paths[user], axes=1).sum(0, keepdims=True)
        got += receive(form, heard + noise(rng, heard.shape, 5), user=user)[0]
    assert (got == [[packet] for packet in packets]) == delivered


def test_downlink_keeps_packets_until_the_channel_comes():
    rng, form = np.random.default_rng(7), nc.tdd_format(nc.waveform(), 1)
    graph, receiver, station = gr.top_block(), nc.tdd_rx(form, 2), nc.tdd_downlink_tx(form, 2)
    connect_arrays(graph, uplink(rng, form, [b"up"], 2, 20), receiver)
    graph.msg_connect(receiver, "channel", station, "channel")
    collect(graph, station, 2)
    post(station, "packets", pdu(b"down"), then_end=True)
    graph.run()
    assert station.frames_sent() == 1


def test_four_files_from_the_command_line_and_their_sounding(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {f"file{k}": np.random.default_rng(k).bytes(20_000 - 3000 * k) for k in range(4)}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    scheme = "--scheme tdd --modulation 16qam".split()
    assert command("tx", *files, "-o", "tx.sigmf-meta", *scheme)[0] == 0
    channel = "--antennas 8 --snr 14 --delay 0,9,3,6 --carrier-offset 2.3,2.32,2.28,2.3"
    channel += " --clock-ppm 0,10,-10,5"
    assert command("channel", "tx.sigmf-meta", "-o", "air.sigmf-meta", *channel.split())[0] == 0
    status, result = command("rx", "air.sigmf-meta", *(f"-o{name}.out" for name in files), *scheme)
    assert status == 0 and result["frames_ok"] == result["frames_detected"]
    assert {name: (tmp_path / f"{name}.out").read_bytes() for name in files} == files

    assert command("rx", "air.sigmf-meta", "-o", "one", "--only-user", "2/4", *scheme)[0] == 0
    assert (tmp_path / "one").read_bytes() == files["file2"]
    status, error = command("rx", "air.sigmf-meta", "-o", "one", "--only-user", "4/4", *scheme)
    assert status == 2 and "user must be" in error


def test_inspect_sounds_each_user_on_each_antenna(tmp_path):
    rng, form = np.random.default_rng(8), nc.tdd_format(nc.waveform(), 3)
    first, _, third = send(nc.tdd_tx(form), 3, [bytes(6000), None, bytes(6000)])
    # User 0 has a path to each antenna, 10 samples apart. User 2 is 6 dB down, and between them.
    heard = np.array([first, np.roll(first, 10)]) + np.roll(third, 7) / 2
    (heard + noise(rng, heard.shape, 25)).T.astype("c8").tofile(tmp_path / "air.cf32")
    options = "inspect", tmp_path / "air.cf32", "--antennas", 2, "--sound", 3
    status, result = command(*options, "--plot", tmp_path / "sounding.png")
    assert status == 0 and (tmp_path / "sounding.png").read_bytes().startswith(b"\x89PNG")

    sounding = result["sounding"]
    near, silent, far = sounding["users"]
    assert sounding["frames"] == 3 and not silent["heard"]
    assert np.diff(np.argmax(near["profile_db"], 1)) == 10
    assert near["power_db"] == pytest.approx(10 * np.log10(0.25**2 * 256 / 200), abs=0.2)
    # The unused DC carrier spreads 1% of each path's amplitude over all delays. From a user of
    # twice the amplitude, that moves the weaker one by up to 0.25 dB.
    assert near["power_db"] - far["power_db"] == pytest.approx(6.02, abs=0.25)
    assert far["mean_delay"] - near["mean_delay"] == pytest.approx(2, abs=0.1)
    assert [near["delay_spread"], far["delay_spread"]] == pytest.approx([5, 0], abs=0.3)
    status, error = command(*options, "--link-id", 1)
    assert status == 2 and "no frame" in error


def test_more_trainings_follow_faster_fading():
    point = "sim tdd-link --antennas 4 --users 1 --snr 12 --frames 4 --doppler 0.045".split()
    assert command(*point)[1]["fer"] == 1
    assert command(*point, "--trainings", 12)[1]["fer"] == 0


def test_simulated_downlink_needs_its_calibration():
    point = "sim tdd-link --snr 20 --frames 2 --precoder zf --modulation 16qam".split()
    assert command(*point)[1]["fer"] == 0
    assert command(*point, "--uncalibrated")[1]["fer"] == 1


def test_a_format_without_room_is_refused():
    with pytest.raises(ValueError, match="need a frame of 76 symbols, not 65"):
        nc.tdd_format(nc.waveform(), 16, trainings=16)
    with pytest.raises(ValueError, match="needs known gains"):
        nc.tdd_rx(nc.tdd_format(nc.waveform()), 2, estimator="mmse")


@pytest.mark.parametrize("seed", range(3))
def test_16_qam_keeps_the_snr_that_dqpsk_has_behind_the_front_end(seed):
    """The filter leaves the interferer in another direction at each frequency."""
    emitters = [nc.emitter(clusters=nc.room("indoor")),
                nc.emitter("noise", 30, nc.room("indoor", 45))]
    snr_db = {}
    for order in 4, 16:
        form = nc.waveform("packet", order=order, code_rate=2 / 3)
        packets = [bytes([n]) * form.payload_bytes for n in range(3)]
        found = nc.receive(form, nc.propagate(form, nc.transmit(form, packets), num_antennas=2,
                                              snr_db=20, emitters=emitters, seed=seed))
        assert found.packets == packets
        snr_db[order] = np.mean([frame["snr_db"] for frame in found.frames])
    assert snr_db[16] > snr_db[4] - 3.5
