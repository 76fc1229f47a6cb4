# SPDX-License-Identifier: GPL-3.0-or-later
"""The multiuser scheme's constellations and blocks, and its link from the command line."""

import itertools

import numpy as np
import pmt
import pytest
from flow import (
    collect,
    command,
    connect_arrays,
    dictionaries,
    gaussian,
    listen,
    payloads,
    pdu,
    post,
)
from gnuradio import blocks, gr
from gnuradio import noncoherent as nc
from numpy_channel import multipath, noise, offset, through_measured
from virtual_radio import read_recording, wait_until

FORMAT = nc.multiuser_format(nc.waveform(code_rate=0.5))


def least_distance(steps):
    sums = np.array([sum(choice) for choice in itertools.product(*steps)])
    return np.abs(sums[:, None] - sums)[np.triu_indices(len(sums), 1)].min()


def test_constellations_are_the_papers():
    m = np.arange(4)
    eep, uep = (nc.joint_constellation(2, 4, design, "natural") for design in ("eep", "uep"))
    for j in 1, 2:
        assert np.allclose(eep.steps(j - 1), np.exp(2j * np.pi * ((m + 1) * 2 - 1 + j) / 8))
        assert np.allclose(uep.steps(j - 1), np.exp(2j * np.pi * m / 4 * 4.0 ** (1 - j)))
    assert (eep.min_distance, uep.min_distance) == pytest.approx((0.586, 0.390), abs=1e-3)
    assert np.allclose(eep.points(), np.add.outer(eep.steps(0), eep.steps(1)).ravel())
    gray = nc.joint_constellation(2, 4, "eep", "gray")
    assert np.allclose(np.array(gray.steps(1))[[0, 1, 3, 2]], eep.steps(1))


@pytest.mark.parametrize("users, order", [(2, 2), (2, 4), (2, 8), (3, 2), (3, 4), (4, 2), (4, 4)])
def test_no_other_rotation_beats_the_rotated_design(users, order):
    design = nc.joint_constellation(users, order, "rotated")
    assert design.min_distance == pytest.approx(least_distance(map(design.steps, range(users))))
    psk, rng = np.exp(2j * np.pi * np.arange(order) / order), np.random.default_rng(1)
    tries = [least_distance(np.exp(7j * rng.random((users, 1))) * psk) for _ in range(100)]
    assert max(tries) < 1.05 * design.min_distance  # its angles come from a grid


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: nc.joint_constellation(3, 4, "eep"), "same joint point.*'rotated' works"),
        (lambda: nc.joint_constellation(3, 2, "eep"), "same joint point.*'rotated' works"),
        (lambda: nc.joint_constellation(3, 8), "more than 256 joint points"),
        (lambda: nc.joint_constellation(2, 4, "uep", uep_ratio=3), "uep_ratio must be from 4"),
        (lambda: nc.joint_constellation(labelling="grey"), "labelling"),
        (lambda: nc.joint_constellation().steps(2), "user must be from 0 to 1"),
        (lambda: nc.multiuser_format(nc.waveform(), direction="up"), "direction"),
        (lambda: nc.multiuser_format(nc.waveform(code="k7")), "its own code"),
        (lambda: nc.multiuser_format(nc.waveform(carriers=48, data_symbols=10)), "100 pilot"),
        (lambda: nc.multiuser_rx(FORMAT, 2).user_counts(2), "user must be from 0 to 1"),
    ],
)
def test_bad_settings_are_refused_with_the_reason(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def test_mapper_is_the_running_product_of_the_steps():
    points, labels = nc.joint_constellation(3), np.random.default_rng(1).integers(0, 256, (9000, 3))
    graph, mapper = gr.top_block(), nc.multiuser_mapper(points, 2, vlen=3)
    graph.connect(blocks.vector_source_b(labels.ravel().tolist(), False, 3), mapper)
    symbols = collect(graph, mapper, 1, 3)
    graph.run()
    assert np.allclose(
        symbols()[0], np.cumprod(np.array(points.steps(2))[labels % 4], 0), atol=1e-6
    )


def demap(y, most_items, **settings):
    """[user, item, carrier, bit]"""
    graph = gr.top_block()
    demapper = nc.multiuser_demapper(nc.joint_constellation(), len(y), y.shape[2], **settings)
    demapper.set_max_noutput_items(most_items)
    connect_arrays(graph, y, demapper)
    sinks = [blocks.vector_sink_f(2 * y.shape[2]) for _ in range(2)]
    for user, sink in enumerate(sinks):
        graph.connect((demapper, user), sink)
    graph.run()
    return np.reshape([sink.data() for sink in sinks], (2, *y.shape[1:], 2))


@pytest.mark.parametrize("metric", ["exact", "paper"])
def test_demapper_matches_brute_force_however_the_stream_is_cut(metric):
    y = 1.7 * gaussian(np.random.default_rng(2), 6, 300, 3)
    y[4, 100, 1] = np.nan
    points, P = nc.joint_constellation(), 1.3 + 0.6 + 1.1
    sums = np.add.outer(1.3 * np.array(points.steps(0)), 0.6 * np.array(points.steps(1))).ravel()
    pairs = np.stack([y[:, :-1], y[:, 1:]], -1).astype(complex)
    if metric == "exact":
        covariances = np.array([[[P, c.conjugate()], [c, P]] for c in sums])
        quadratic = np.einsum("nika,pab,nikb->ikp", pairs.conj(), np.linalg.inv(covariances), pairs)
        scores = -quadratic.real - 6 * np.log(np.linalg.det(covariances).real)
    else:
        z = np.mean(pairs[..., 0].conj() * pairs[..., 1], 0)
        scores = -np.abs(z[..., None] - sums) ** 2 / (P**2 / 6)
    total = np.logaddexp.reduce if metric == "exact" else np.max

    settings = {"noise_power": 1.1, "powers": [1.3, 0.6], "metric": metric}
    llrs = demap(y, 1000, **settings)
    assert np.array_equal(llrs, demap(y, 7, **settings))
    assert not llrs[:, 0].any() and not llrs[:, 100:102, 1].any()
    for q in range(4):
        one = np.arange(16) >> (3 - q) & 1 == 1
        expected = total(np.nan_to_num(scores[..., ~one]), -1) - total(
            np.nan_to_num(scores[..., one]), -1
        )
        assert np.allclose(llrs[q // 2, 1:, :, q % 2], expected.clip(-13.816, 13.816), atol=2e-3)


def transmit(shared, packets, **options):
    """[user, sample] for each user's list of payloads."""
    graph, transmitter = gr.top_block(), nc.multiuser_tx(shared, **options)
    samples = collect(graph, transmitter, len(packets))
    for user, own in enumerate(packets):
        port = "packets" if len(packets) == 1 else f"packets{user}"
        messages = [pdu(payload, more=i + 1 < len(own)) for i, payload in enumerate(own)]
        post(transmitter, port, *messages, then_end=True)
    graph.run()
    return samples()[..., 0]


def receive(shared, samples):
    graph, receiver = gr.top_block(), nc.multiuser_rx(shared, len(samples))
    connect_arrays(graph, samples, receiver)
    ports = [listen(graph, receiver, f"packets{user}") for user in range(shared.users)]
    telemetry = listen(graph, receiver, "telemetry")
    graph.run()
    return [payloads(port) for port in ports], dictionaries(telemetry), receiver


def two_frames(rng, shared):
    return [[rng.bytes(shared.payload_bytes) for _ in range(2)] for _ in range(2)]


def quarter_turns(seed, count):
    """SplitMix64's top two bits, as powers of j."""
    z = np.uint64(seed) + np.arange(1, count + 1, dtype="u8") * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        z = (z ^ z >> np.uint64(shift)) * np.uint64(factor)
    return 1j ** (z >> np.uint64(62)).astype(int)


@pytest.mark.parametrize("direction", ["time", "frequency"])
def test_frames_are_laid_out_as_the_manual_says(direction):
    shared = nc.multiuser_format(nc.waveform(link_id=3), direction=direction)
    for user, samples in enumerate(transmit(shared, [[b"a"], [b"b"]])):
        bins = np.fft.fft(samples[288 : 66 * 288].reshape(65, 288)[4:, 32:])
        grid = np.hstack([bins[:, -100:], bins[:, 1:101]]) * 200**0.5 / (0.25 * 256)
        chains = grid.T if direction == "time" else np.vstack(np.hsplit(grid, 2))
        steps = np.hstack([chains[:, :1], chains[:, 1:] / chains[:, :-1]]).ravel()
        i = np.arange(len(steps))
        known = (i % chains.shape[1] == 0) | (i % 12 == 0)
        expected = quarter_turns(4 * 65536 + 3 + 256 * (user + 1), len(steps))
        assert np.allclose(steps[known], expected[known], atol=1e-3)
        assert np.allclose(steps[~known] ** 4, (-1) ** user, atol=1e-3)


def test_a_user_alone_sends_what_it_would_among_the_others():
    packets = two_frames(np.random.default_rng(3), FORMAT)
    assert np.array_equal(transmit(FORMAT, packets[1:], user=1)[0], transmit(FORMAT, packets)[1])


def test_the_transmitter_outlives_its_first_sender_and_a_broken_promise():
    graph, transmitter = gr.top_block(), nc.multiuser_tx(FORMAT)
    samples = collect(graph, transmitter, 2)
    post(transmitter, "packets0", pdu(b"cut short", more=True), pmt.PMT_T, then_end=True)
    graph.start()
    wait_until(lambda: transmitter.frames_sent() == 1)
    post(transmitter, "packets1", pdu(b"late"), then_end=True)
    graph.wait()
    assert receive(FORMAT, samples()[..., 0])[0] == [[b"cut short"], [b"late"]]


def test_long_packets_and_idle_users():
    rng = np.random.default_rng(4)
    packets = [[rng.bytes(3 * FORMAT.payload_bytes), b"x"], [b"short"]]
    heard = gaussian(rng, 4, 2) @ transmit(FORMAT, packets)
    received, telemetry, receiver = receive(FORMAT, heard + noise(rng, heard.shape, 15))
    assert received == packets
    assert [list(frame["heard"]) for frame in telemetry] == [[1, 1]] + 3 * [[1, 0]]
    assert all(frame["crc_ok"] for frame in telemetry)
    counts = [receiver.user_counts(0), receiver.user_counts(1), receiver.decoder_counts()]
    assert [(c.frames, c.frames_ok, c.packets) for c in counts] == [(4, 4, 2), (1, 1, 1), (4, 4, 3)]
    assert counts[2].iterations == sum(max(frame["iterations"]) for frame in telemetry)


@pytest.mark.parametrize("direction", ["time", "frequency"])
@pytest.mark.parametrize(
    "weaker_db, delay, carrier", [(9, 0, 0), (3, 32, 0), (3, -32, 0), (3, 0, 0.1), (6, 16, -0.1)]
)
def test_users_may_differ_as_far_as_the_manual_says(direction, weaker_db, delay, carrier):
    rng = np.random.default_rng(5)
    shared = nc.multiuser_format(FORMAT.waveform, direction=direction)
    packets = two_frames(rng, shared)
    first, second = transmit(shared, packets)
    second = np.roll(offset(second, 2.3 + carrier), delay) * 10 ** (-weaker_db / 20)
    heard = multipath(rng, offset(first, 2.3), 8, -50) + multipath(rng, second, 8, 50)
    assert receive(shared, heard + noise(rng, heard.shape, 10))[0] == packets


def test_two_users_over_measured_channels(real_data):
    """Each user is one transmit antenna of an indoor 802.11ac link to four antennas."""
    channels = [np.load(path) for path in sorted((real_data / "csi").glob("*.npy"))[:2]]
    rng = np.random.default_rng(6)
    packets = two_frames(rng, FORMAT)
    sent = transmit(FORMAT, packets)
    for packet, first in (0, 10), (40, 130), (80, 160):
        heard = sum(through_measured(x, h[packet], first) for x, h in zip(sent, channels))
        assert receive(FORMAT, heard + noise(rng, heard.shape, 15))[0] == packets


def through_the_commands(folder, sizes, scheme, channel):
    rng = np.random.default_rng(7)
    files, outputs = [folder / f"sent{k}" for k in range(len(sizes))], []
    for file, size in zip(files, sizes):
        file.write_bytes(rng.bytes(size))
        outputs += ["-o", file.with_suffix(".back")]
    sent, air = folder / "tx.sigmf-meta", folder / "air.sigmf-meta"
    options = ["--scheme", "multiuser", *scheme.split()]
    assert command("tx", *files, "-o", sent, *options)[0] == 0
    assert command("channel", sent, "-o", air, *channel.split())[0] == 0
    status, result = command("rx", air, *outputs, *options)
    assert status == 0 and result["frames_ok"] == result["frames_detected"]
    assert all(file.read_bytes() == file.with_suffix(".back").read_bytes() for file in files)


@pytest.mark.parametrize(
    "sizes, scheme, channel",
    [
        ((100_000, 100_000), "", "--antennas 8 --snr 9 --power-db=0,-3"),
        ((30_000, 50_000), "--code-rate 1/2", "--antennas 8 --snr 2 --power-db=0,-3"),
        ((60_000, 60_000), "--code-rate 7/8", "--antennas 8 --snr 16 --power-db=0,-3"),
        ((9000, 0, 5000), "", "--antennas 8 --snr 15"),
        ((9000, 9000), "--constellation uep --labelling natural", "--antennas 8 --snr 25"),
        ((9000, 9000), "--direction frequency", "--antennas 8 --snr 15 --doppler 0.05"),
        ((9000, 9000), "--waveform long_echo", "--antennas 4 --snr 15 --clock-ppm 20"),
        ((9000,), "", "--antennas 2 --snr 20"),
    ],
)
def test_files_come_back_intact(tmp_path, sizes, scheme, channel):
    through_the_commands(tmp_path, sizes, scheme, channel)


def test_two_users_leave_by_two_channels_of_one_radio(tmp_path):
    through_the_commands(tmp_path, (9000, 4000), "", "--snr 20")
    words = "tx", tmp_path / "sent0", tmp_path / "sent1", "--scheme", "multiuser"
    device = f"type=virtual,capture={tmp_path}/radio.sigmf-meta"
    assert command(*words, "--usrp", device)[0] == 0
    radio, file = (read_recording(tmp_path / f"{name}.sigmf-meta")[0] for name in ("radio", "tx"))
    assert np.array_equal(radio, file)
