# SPDX-License-Identifier: GPL-3.0-or-later
"""The front end, on rooms and interferers made in NumPy."""

import functools

import numpy as np
import pytest
from flow import command, gaussian, receive, receive_with_primitives
from gnuradio import noncoherent as nc
from gnuradio.noncoherent import cli
from numpy_channel import OVERSAMPLING, offset
from numpy_room import amplitude, chirp, gated, heard, limiting_snr, narrowband, room

FORM = nc.waveform()
FRAMES, LEAD = 6, 4000

# Decibels over the limit. An undisturbed link needs about 2.
MARGIN = 3.3


def packets_of(form, user=0, frames=FRAMES):
    rng = np.random.default_rng(user)
    return [rng.bytes(form.payload_bytes) for _ in range(frames)]


PACKETS = packets_of(FORM)


@functools.cache
def sent():
    """At unit power, and off frequency."""
    return offset(np.pad(nc.transmit(FORM, PACKETS)[0], LEAD), -3.4) / 0.25


class Scene:
    """The link in a room. Levels are on each subcarrier, over the signal's."""

    def __init__(self, antennas, seed=0, samples=None):
        self.rng = np.random.default_rng([seed, antennas])
        samples = sent() if samples is None else samples
        self.taps, self.others, self.length = room(self.rng, antennas, -10), [], len(samples)
        self.air = heard(self.taps, samples)

    def noise(self):
        return gaussian(self.rng, self.length) * np.float32(OVERSAMPLING**0.5)

    def add(self, db, source=None, nulled=True):
        taps = room(self.rng, len(self.taps), (50, -60, 25)[len(self.others)])
        self.air += heard(taps, (self.noise() if source is None else source) * amplitude(db))
        self.others.append((taps, 10 ** (db / 10) * nulled))
        return self

    def samples(self, margin=MARGIN):
        self.snr = limiting_snr(self.taps, self.others) + margin
        return self.air + np.array([self.noise() for _ in self.taps]) * amplitude(-self.snr)


def decodes(samples, **options):
    return nc.receive(FORM, samples, **options).packets == PACKETS


@pytest.mark.parametrize("antennas, levels", [
    (2, [15]), (2, [40]), (2, [60]), (3, [45, 25]), (4, [30, 30, 30]), (6, [50])])
def test_interferers_with_echoes_are_nulled_near_the_limit(antennas, levels):
    scene = Scene(antennas)
    for db in levels:
        scene.add(db)
    samples = scene.samples()
    assert decodes(samples)
    assert nc.receive(FORM, samples, front_end=False).packets == []


def test_each_chain_may_have_its_own_filter_and_image():
    samples = Scene(2).add(40).samples(MARGIN + 0.5)
    samples[1] = np.convolve(samples[1], [0.2j, 0.7, 0.6, -0.2])[: samples.shape[1]] * 5
    samples += np.array([[0.02j], [-0.04]]) * samples.conj()
    assert decodes(samples)


@pytest.mark.parametrize("antennas", [2, 4])
@pytest.mark.parametrize("on, period, start", [
    (700, 5000, 0), (30000, 47000, 9000), (1500, FORM.frame_samples, LEAD + 200),
    (17000, FORM.frame_samples, LEAD + 2200)],
    ids=["short", "long", "only on the preamble", "on all but the preamble"])
def test_interferers_may_come_and_go(antennas, on, period, start):
    scene = Scene(antennas)
    assert decodes(scene.add(35, gated(scene.noise(), on, period, start)).samples())


def test_pulses_are_blanked_when_a_steady_interferer_takes_the_spare_antenna():
    scene = Scene(2).add(35)
    assert decodes(scene.add(25, gated(scene.noise(), 80, 4000), nulled=False).samples(MARGIN + 3))


@pytest.mark.parametrize("antennas, turns", [(2, 0.02), (2, 0.1), (3, 0.3)])
def test_an_interferers_echoes_may_move(antennas, turns):
    """Three rays each turn by up to `turns` in a frame."""
    scene = Scene(antennas)
    source = scene.noise()
    scene.add(30, source)
    for share in (-1, 0.4, 1):
        moving = heard(room(scene.rng, antennas, scene.rng.uniform(30, 70), 1), source)
        scene.air += offset(moving.ravel(), share * turns * 256 / FORM.frame_samples).reshape(
            antennas, -1) * amplitude(20)
    assert decodes(scene.samples(MARGIN + 3))


SINGLE = {
    "pulses": lambda scene: gated(scene.noise(), 90, 2300),
    "narrowband": lambda scene: narrowband(scene.rng, scene.length, 0.03, 0.17),
    "chirp": lambda scene: chirp(scene.length, 7000),
}


@pytest.mark.parametrize("kind", SINGLE)
def test_one_antenna_survives(kind):
    scene = Scene(1)
    samples = scene.add(25, SINGLE[kind](scene), nulled=False).samples(MARGIN + 2)
    assert decodes(samples)
    assert len(nc.receive(FORM, samples, front_end=False).packets) <= 1


@pytest.mark.parametrize("form", [
    nc.multiuser_format(FORM, 2), nc.tdd_format(FORM, 2), nc.tdd_format(FORM, 2, "16qam"),
    nc.grassmann_format(FORM, nc.superposition())], ids=["multiuser", "tdd", "16qam", "grassmann"])
@pytest.mark.parametrize("seed", range(3))
def test_every_scheme_decodes_two_users_under_noise_40_db_up(form, seed):
    rng = np.random.default_rng(seed)
    packets = [[rng.bytes(40)] for _ in range(2)]
    channels = np.pad(nc.transmit(form, packets), ((0, 0), (LEAD, LEAD))) / 0.25
    air = sum(heard(room(rng, 4, angle), row) for angle, row in zip((-40, 10), channels))
    air += heard(room(rng, 4, 55), gaussian(rng, air.shape[1]) * amplitude(41))
    assert nc.receive(form, air + gaussian(rng, *air.shape) * amplitude(-24)).packets == packets


@pytest.mark.parametrize("subcarriers", [-24.9, 24.9])
def test_two_cheap_crystals_are_within_reach(subcarriers):
    samples = Scene(2, samples=offset(sent(), subcarriers + 3.4)).samples()
    frames = nc.receive(FORM, samples).frames
    assert [frame["crc_ok"] for frame in frames] == [True] * FRAMES
    assert frames[0]["carrier_offset"] == pytest.approx(subcarriers, abs=0.03)
    assert nc.receive(FORM, samples, front_end=False).frames == []


def test_a_narrower_search_is_honoured():
    samples = Scene(2, samples=offset(sent(), 3.4 + 8)).samples()
    assert nc.receive(FORM, samples, max_carrier_offset=5).frames == []
    assert decodes(samples, max_carrier_offset=9)


@pytest.mark.parametrize("fft_size, carriers", [(2048, 48), (1024, 100)])
def test_few_carriers_and_a_short_prefix_are_found(fft_size, carriers):
    form = nc.waveform(fft_size=fft_size, carriers=carriers, cyclic_prefix=4)
    packets = packets_of(form, frames=3)
    assert nc.receive(form, np.pad(nc.transmit(form, packets)[0], 777)).packets == packets


@pytest.mark.parametrize("db", [-12, 12])
def test_a_step_of_gain_is_no_burst(db):
    samples = Scene(1).samples(MARGIN + 5)
    samples[:, np.arange(samples.shape[1]) % FORM.frame_samples > 12_000] *= amplitude(db)
    assert decodes(samples)
    assert receive_with_primitives(FORM, samples)[0] == PACKETS


def test_a_comb_of_spurs_is_subtracted():
    scene = Scene(1)
    turns = np.outer(scene.rng.uniform(-0.39, 0.39, 22), np.arange(scene.length))
    spurs = np.exp(2j * np.pi * (turns + scene.rng.random((22, 1)))).sum(0) * amplitude(-8)
    samples = scene.samples(MARGIN + 2) + spurs
    assert decodes(samples) and not nc.receive(FORM, samples, front_end=False).packets


def test_a_frame_that_beams_can_decode_is_not_cleaned():
    frames = nc.receive(FORM, Scene(4).add(10).samples(20)).frames
    assert [(frame["crc_ok"], frame["filter_taps"]) for frame in frames] == [(True, 0)] * FRAMES
    assert [each["kind"] for each in frames[-1]["interferers"]] == ["wideband"]


@pytest.mark.parametrize("antennas, margin", [(1, 2), (2, 2), (2, 40), (8, 2), (8, 100)])
def test_undisturbed_frames_pass_untouched(antennas, margin):
    samples = Scene(antennas).samples(margin)
    with_it = nc.receive(FORM, samples).frames
    without = nc.receive(FORM, samples, max_carrier_offset=25, front_end=False).frames
    assert len(with_it) == FRAMES
    assert [frame["snr_db"] for frame in with_it] == [frame["snr_db"] for frame in without]
    assert not any(frame["filter_taps"] or frame["interferers"] for frame in with_it)


def out_of_step(scene, lags, offsets, margin=MARGIN):
    """The scene must have max(lags) samples to spare at its start."""
    samples, spare = scene.samples(margin), max(lags)
    rows = [row[spare - lag:][: scene.length - spare] for row, lag in zip(samples, lags)]
    return np.array([offset(row, subcarriers) for row, subcarriers in zip(rows, offsets)])


@pytest.mark.parametrize("lags, offsets, interferer", [
    ([0, 100_000], [0, 0], None),
    ([256, 0], [0, 0], None),
    ([30, 0, 77_000, FORM.frame_samples], [0] * 4, None),
    ([0, 0], [0, 0.22], None),
    ([0] * 4, [0, 0.5, -9.3, 0.03], None),
    ([41_000, 0], [1, 3.25], None),
    ([0, 60_000], [0, 0], 30),
    ([9000, 0, 500], [0, 0.25, -2], 35)])
def test_antennas_out_of_step_keep_the_whole_array_gain(lags, offsets, interferer):
    scene = Scene(len(lags), samples=np.pad(sent(), max(lags)))
    if interferer:
        scene.add(interferer)
    samples = out_of_step(scene, lags, offsets)
    packets, frames, receiver = receive(FORM, samples)
    assert packets == PACKETS
    assert frames[0]["antenna_lags"] == pytest.approx(np.subtract(lags, lags[0]), abs=3)
    assert frames[-1]["antenna_offsets"] + offsets[0] == pytest.approx(offsets, abs=0.002)
    assert frames[0]["carrier_offset"] == pytest.approx(offsets[0] - 3.4, abs=0.03)
    first = LEAD + np.flatnonzero(nc.transmit(FORM, PACKETS)[0])[0] + lags[0]
    assert 0 < frames[0]["sample"] - first < 45  # the room and the filter delay it
    assert [step.lag for step in receiver.sync_counts().front_end.antennas] == list(
        frames[-1]["antenna_lags"])
    assert [frame["snr_db"] for frame in frames] == [
        frame["snr_db"] for frame in nc.receive(FORM, samples).frames]  # however it is cut up


@pytest.mark.parametrize("preset", ["default", "packet"])
@pytest.mark.parametrize("seed", range(4))
def test_antennas_that_hear_different_signals_are_left_as_they_are(preset, seed):
    """Each transmit antenna of the grassmann scheme has a cable to one receive antenna."""
    form, rng = nc.grassmann_format(nc.waveform(preset)), np.random.default_rng(seed)
    packets = [[rng.bytes(form.payload_bytes(user)) for _ in range(7)] for user in range(2)]
    samples = np.pad(nc.transmit(form, packets), ((0, 0), (LEAD, LEAD)))
    got = nc.receive(form, samples + gaussian(rng, *samples.shape) * 0.004)
    assert got.packets == packets
    for frame in got.frames:
        assert not (any(frame["antenna_lags"]) or any(frame["antenna_offsets"]))
        assert not frame["interferers"]


def spoil(rng, samples):
    """One antenna gets one fault of those that separate radios have."""
    row = samples[rng.integers(len(samples))]
    at = rng.integers(len(row))
    fault = rng.choice(["none", "lag", "long lag", "dropped", "offset", "silence", "nan"])
    if "lag" in fault:
        row[:] = np.roll(row, rng.integers(105_000, 150_000) if "long" in fault else at // 8)
    elif fault == "dropped":
        row[at:] = np.roll(row[at:], -rng.integers(1, 40_000))
    elif fault == "offset":
        row[:] = offset(row, rng.uniform(-3, 3))
    elif fault != "none":
        row[at:at + rng.integers(30_000)] = 0 if fault == "silence" else np.nan
    return fault


@pytest.mark.parametrize("seed", range(40))
def test_no_frame_is_delivered_twice(seed):
    rng = np.random.default_rng(seed)
    frame = nc.waveform(rng.choice(["default", "packet"]), data_symbols=20)
    form = nc.grassmann_format(frame) if seed % 2 else nc.multiuser_format(frame, 1)
    users = range(2 if seed % 2 else 1)
    bursts = [[[rng.bytes(60) for _ in range(rng.integers(1, 4))] for _ in users] for _ in range(4)]
    channels = np.hstack([np.pad(nc.transmit(form, burst), ((0, 0), (rng.integers(20_000), 0)))
                          for burst in bursts])
    channels = np.pad(channels, ((0, 0), (0, 160_000)))
    antennas = rng.integers(2, 5)
    if rng.random() < 0.5:
        mix = np.linalg.qr(gaussian(rng, antennas, antennas))[0] if seed % 3 else np.eye(antennas)
        samples = (mix[:, :len(channels)] @ channels).astype("c8")
    else:
        samples = sum(heard(room(rng, antennas, rng.uniform(-60, 60)), row) for row in channels)
    samples += gaussian(rng, *samples.shape) * amplitude(-rng.uniform(35, 50))
    fault = spoil(rng, samples)
    for user, got in zip(users, nc.receive(form, samples).packets):
        sent_packets = [packet for burst in bursts for packet in burst[user]]
        assert len(set(got)) == len(got) and set(got) <= set(sent_packets)
        assert fault != "none" or got == sent_packets


def test_a_packet_that_is_sent_again_is_delivered_again():
    burst = np.tile(np.pad(nc.transmit(FORM, PACKETS[:1])[0], 1000), 4) / 0.25
    scene = Scene(1, samples=burst)
    assert nc.receive(FORM, [scene.samples(10)[0], scene.noise()]).packets == PACKETS[:1] * 4


@pytest.mark.parametrize("subcarriers", [0.1, 0.25, -0.4])
@pytest.mark.parametrize("snr_db", [12, 30])
def test_equal_antennas_on_two_oscillators_are_corrected(subcarriers, snr_db):
    rng = np.random.default_rng(0)
    samples = np.array([sent(), offset(sent(), subcarriers)])
    got = nc.receive(FORM, samples + gaussian(rng, *samples.shape) * amplitude(-snr_db))
    assert got.packets == PACKETS
    assert got.frames[0]["antenna_offsets"][1] == pytest.approx(subcarriers, abs=0.002)


def test_a_clock_and_an_oscillator_that_drift_are_followed():
    samples = Scene(2, samples=np.pad(sent(), (0, 5000))).samples(MARGIN + 3)
    other = offset(samples[1], 0.3, ppm=40)[: samples.shape[1] - 100]
    time = np.arange(len(other)) / FORM.frame_samples
    other *= np.exp(1j * np.pi * 0.3 * time**2)  # 0.3 turns a frame faster in each frame
    got = nc.receive(FORM, [samples[0, : len(other)], other])
    assert got.packets == PACKETS
    assert got.frames[-1]["antenna_lags"][1] == pytest.approx(-4, abs=2.5)


@pytest.mark.parametrize("other", ["silent", "noise", "nan", "copy", "another link"])
def test_a_useless_antenna_costs_no_frame(other):
    scene = Scene(1)
    good = scene.samples()[0]
    stranger = nc.transmit(nc.waveform(link_id=3), packets_of(FORM, 1, 8))[0][: len(good)]
    useless = {"silent": 0 * good, "noise": scene.noise(), "nan": good * np.nan, "copy": good,
               "another link": 4 * stranger + 0.3 * scene.noise()}[other]
    assert receive(FORM, [useless, good])[0] == PACKETS


def test_bad_samples_under_an_interferer_cost_no_frame():
    samples = Scene(2).add(40).samples(MARGIN + 2)
    samples[0, 30_000], samples[1, 70_000:70_020] = np.nan, np.inf
    assert decodes(samples)


@pytest.mark.parametrize("antennas, source, kind, centre, bandwidth, duty", [
    (2, lambda scene: scene.noise(), "wideband", None, 256, 1),
    (2, lambda scene: gated(scene.noise(), 600, 3000), "wideband", None, 256, 0.2),
    (1, SINGLE["narrowband"], "narrowband", 0.17 * 256, 0.03 * 256, 1),
    (1, SINGLE["chirp"], "chirp", None, 0.8 * 256, 1)])
def test_telemetry_and_inspect_describe_the_interferer(
        tmp_path, antennas, source, kind, centre, bandwidth, duty):
    scene = Scene(antennas)
    quiet = scene.air.copy()
    scene.add(30, source(scene), nulled=antennas > 1)
    power = 10 * np.log10(np.mean(abs(scene.air - quiet) ** 2) / duty)
    samples = scene.samples(10)
    np.save(tmp_path / "air.npy", samples)
    inspected = command("inspect", tmp_path / "air.npy")[1]

    for found in nc.receive(FORM, samples).frames[-1]["interferers"], inspected["interferers"]:
        assert [each["kind"] for each in found] == [kind]
        assert found[0]["power_db"] == pytest.approx(power, abs=1.5)
        assert found[0]["bandwidth"] == pytest.approx(bandwidth, rel=0.25)
        assert found[0]["duty"] == pytest.approx(duty, abs=0.05)
        assert centre is None or found[0]["centre"] == pytest.approx(centre, abs=1)


def test_a_narrow_interferer_is_told_from_a_wide_one_under_it():
    scene = Scene(3).add(30)
    scene.add(35, SINGLE["narrowband"](scene), nulled=False)
    found = nc.receive(FORM, scene.samples(10)).frames[-1]["interferers"]
    assert sorted(each["kind"] for each in found) == ["narrowband", "wideband"]


def test_inspect_says_how_the_antennas_are_out_of_step(tmp_path, capsys):
    scene = Scene(2, samples=np.pad(sent(), 5000))
    np.save(tmp_path / "air.npy", out_of_step(scene, [0, 5000], [0, -1.5], margin=10))
    assert cli.main(["inspect", str(tmp_path / "air.npy")]) == 0
    line, = [line for line in capsys.readouterr().out.splitlines() if "out of step" in line]
    assert "antenna 1 is 5,00" in line or "antenna 1 is 4,99" in line
    assert "samples late and 1.500 subcarriers low" in line
