# SPDX-License-Identifier: GPL-3.0-or-later
"""3GPP's profiles and motion in the channel model, against the standards and closed forms."""

import csv

import numpy as np
import pytest
from channel_tools import FORM, heard
from flow import command, gaussian
from gnuradio import noncoherent as nc
from gnuradio.noncoherent.simulation.motion import street_trials
from numpy_room import qpsk_bits
from scipy import signal, special, stats
from virtual_radio import read_recording, write_recording

RATE, CARRIER = 3.84e6, 2e9
UNITS = {"sample_rate": RATE, "frequency": CARRIER}
HZ_PER_KMH = CARRIER / 3.6 / 299_792_458
BAND = np.r_[-100:0, 1:101]

# TS 36.104, table B.2-3.
EVA_SECONDS = 1e-9 * np.array([0, 30, 150, 310, 370, 710, 1090, 1730, 2510])
EVA_POWERS = 10 ** (np.array([0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9]) / 10)


def through(samples, antennas, emitters, **settings):
    return nc.propagate(FORM, samples, antennas, 200, emitters, **{**UNITS, **settings})


def response(paths, antennas=1, **settings):
    """[antenna, subcarrier] over BAND."""
    y = through(np.eye(1, 256, 32), antennas, [nc.emitter(clusters=paths)], **settings)
    return np.fft.fft(np.roll(y[:, :256], -32, 1))[:, BAND]


def fading(paths, count, antennas=1, seed=0, **motion):
    """[antenna, time]: the gain at the centre of the band."""
    emitters = [nc.emitter(clusters=paths, **motion)]
    return through(np.ones(count + 100), antennas, emitters, seed=seed)[:, 50:count + 50]


def rms_delay(paths):
    delays = np.array([tap.delay_seconds for tap in paths])
    return np.cov(delays, aweights=[10 ** (tap.power_db / 10) for tap in paths], ddof=0) ** 0.5


@pytest.mark.parametrize("name, taps, nanoseconds, tolerance", [
    ("EPA", 7, 43, 0.5), ("EVA", 9, 357, 0.5), ("ETU", 9, 991, 0.5),
    ("TDL-A", 23, 100, 0.03), ("TDL-B", 23, 100, 0.03), ("TDL-C", 24, 100, 0.03),
    ("TDL-D", 13, 100, 0.7), ("TDL-E", 14, 100, 0.03)])
def test_each_table_has_the_delay_spread_that_its_standard_states(
        name, taps, nanoseconds, tolerance):
    assert name in nc.profile_names() and len(nc.profile(name)) == taps
    assert 1e9 * rms_delay(nc.profile(name)) == pytest.approx(nanoseconds, abs=tolerance)
    assert rms_delay(nc.profile(name, delay_spread=3e-7)) == pytest.approx(3e-7, rel=0.007)


@pytest.mark.parametrize("rate", [RATE, 30.72e6])
def test_echoes_come_at_the_tables_delays_with_its_powers_at_any_rate(rate):
    h = np.concatenate([response(nc.profile("EVA", delay=2.5), 4, sample_rate=rate, unscaled=True,
                                 seed=seed) for seed in range(150)])
    taps = np.exp(-2j * np.pi * np.outer(BAND, 2.5 + EVA_SECONDS * rate) / 256)
    gains = np.linalg.lstsq(taps, h.T, rcond=1e-6)[0]
    assert np.mean(abs(taps @ gains - h.T) ** 2) < 1e-6
    expected = taps * EVA_POWERS @ taps.conj().T / EVA_POWERS.sum()
    assert abs(h.T @ h.conj() / len(h) - expected).max() < 0.15
    if rate > RATE:  # which resolves every tap
        np.testing.assert_allclose(np.mean(abs(gains) ** 2, 1), EVA_POWERS / EVA_POWERS.sum(), 0.2)


@pytest.mark.parametrize("motion", [{"speed_kmh": 500}, {"doppler_hz": 500 * HZ_PER_KMH}])
def test_fading_has_jakes_autocorrelation_in_hertz(motion):
    y = np.concatenate([fading(nc.profile("ETU"), 40000, 2, seed, **motion) for seed in range(25)])
    for lag in 0, 700, 1590, 2530, 4630:  # the peak, a slope, a zero, the trough, the next peak
        measured = np.mean(y[:, lag:] * y[:, :40000 - lag].conj())
        expected = special.j0(2 * np.pi * 500 * HZ_PER_KMH * lag / RATE)
        assert measured == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("spread", [None, 10])
def test_a_street_has_echoes_from_all_round_and_a_mast_from_one_side(spread):
    paths = nc.profile("TDL-B", 30, delay_spread=1e-6, angle_spread=spread)
    h = np.array([response(paths, 4, unscaled=True, seed=seed) for seed in range(150)])
    steps = np.pi * np.arange(4)
    angles = np.radians(stats.laplace.ppf(np.linspace(0, 1, 2001)[1:-1], 30, 5))
    expected = np.exp(1j * np.outer(steps, np.sin(angles))).mean(1) if spread else special.j0(steps)
    np.testing.assert_allclose(np.mean(h * h[:, :1].conj(), (0, 2)), expected, atol=0.12)


@pytest.mark.parametrize("name, k_db", [("TDL-D", 13.3), ("TDL-E", 22)])
def test_the_first_tap_is_rician_with_its_direct_ray_at_0_7_of_the_doppler(name, k_db):
    y = np.concatenate([fading(nc.profile(name)[:1], 20000, seed=seed, doppler_hz=9600)
                        for seed in range(30)])
    y = y * np.exp(-2j * np.pi * 0.7 * 9600 / RATE * np.arange(20000))
    k = np.mean(abs(y.mean(1)) ** 2) / np.mean(y.var(1))
    assert 10 * np.log10(k) == pytest.approx(k_db, abs=0.5)


@pytest.mark.parametrize("hertz", [70, 300, 3000])
def test_fading_puts_nothing_beyond_its_doppler_shift(hertz):
    count = int(8 * RATE / hertz)
    y = fading(nc.profile("EVA"), count, 2, doppler_hz=hertz)
    power = abs(np.fft.fft(y * signal.windows.kaiser(count, 16))) ** 2
    beyond = abs(np.fft.fftfreq(count, 1 / RATE)) > 2 * hertz
    assert power[:, beyond].sum() < 1e-8 * power.sum()


def test_a_smooth_null_takes_a_moving_interferer_70_db_down():
    moving = [nc.emitter(clusters=nc.profile("EVA", delay_spread=0), doppler_hz=300)]
    times = np.linspace(-1, 1, 8000)
    first, second = (np.polynomial.Chebyshev.fit(times, gain, 12)(times)
                     for gain in through(np.ones(8000), 2, moving))
    y = through(gaussian(np.random.default_rng(1), 8000), 2, moving)
    left = abs(second * y[0] - first * y[1]) ** 2 / (abs(first) ** 2 + abs(second) ** 2)
    assert np.ptp(np.unwrap(np.angle(first / second))) > 0.5
    assert left.mean() < 1e-7 * np.mean(abs(y) ** 2)


def test_each_emitter_fades_by_itself():
    pair = [nc.emitter(clusters=nc.profile("EPA"), doppler_hz=9600)] * 2
    a, b = (through(np.outer(which, np.ones(100000)), 1, pair)[0] for which in np.eye(2))
    assert abs(np.vdot(a, b)) < 0.2 * np.vdot(a, a).real


def test_the_fading_depends_on_the_distance_and_not_on_the_speed():
    def tone(kmh, adjust=None, chunk=None):
        emitters = [nc.emitter("tone", 0, nc.profile("EPA", delay_spread=0), speed_kmh=kmh)]
        return heard([], 2, 30000, chunk, adjust, emitters=emitters, **UNITS)

    slow = tone(100)
    assert abs(slow[:, 15000] - slow[:, 0]).max() > 0.05
    np.testing.assert_allclose(tone(300)[:, :10000], slow[:, ::3], atol=2e-4)
    assert np.array_equal(tone(7, lambda channel: channel.set_speed(0, 100), 37), slow)

    # One that starts still has exactly its power there, and that scale is gone once it has moved.
    started = tone(0, lambda channel: channel.set_speed(0, 100))
    assert np.mean(abs(started[:, 0]) ** 2) == pytest.approx(1 / 16, rel=1e-4)
    assert abs(np.diff(started)).max() < 1e-3
    np.testing.assert_allclose(started[:, 2300:], slow[:, 2300:], atol=1e-6)


def test_the_bound_follows_the_channel_that_propagate_draws():
    def scene(other):
        emitters = [nc.emitter(kind, db, nc.profile("EVA"), speed_kmh=3)
                    for kind, db in (("input", 0), (other, 20))]
        return {"emitters": emitters, "phase_error": 180, "seed": 2, **UNITS}

    times = [100, 200_000, 400_000]
    impulses = np.zeros((2, 2, 400_300), "c8")
    impulses[0, 0, times] = impulses[1, 1, times] = 1
    own, other = (nc.propagate(FORM, x, 2, 200, **scene("input")) for x in impulses)
    expected = []
    for time in times:
        h, g = (np.fft.fft(y[:, time - 32:time + 224])[:, BAND].T[..., None] for y in (own, other))
        disturbance = np.eye(2) / 2 + g @ g.conj().swapaxes(1, 2)
        sinr = np.sum(h.conj() * np.linalg.solve(disturbance, h), (1, 2)).real
        expected.append(np.mean(qpsk_bits(sinr)))
    bits = nc.coherent_bounds(FORM, times, 2, 10 * np.log10(2), **scene("noise"))
    assert np.ptp(expected) > 0.1 and bits == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("make, message", [
    (lambda: nc.profile("TDL-F"), "TDL-E"),
    (lambda: nc.profile("TDL-A", delay_spread=300), "in seconds"),
    (lambda: response(nc.profile("EVA"), sample_rate=0), "needs a sample_rate"),
    (lambda: through([1], 1, [nc.emitter(doppler_hz=5)], sample_rate=0), "sample_rate"),
    (lambda: through([1], 1, [nc.emitter(speed_kmh=5)], frequency=0), "carrier frequency"),
    (lambda: through([1], 1, [nc.emitter(speed_kmh=5, doppler=0.1)]), "only one of"),
    (lambda: through([1], 1, [nc.emitter(speed_kmh=np.nan)]), "speed_kmh must be"),
    (lambda: nc.array_channel(FORM, 1).set_speed(0, 50), "carrier frequency"),
    (lambda: nc.array_channel(FORM, 1, **UNITS).set_speed(1, 50), "emitter must be"),
])
def test_bad_settings_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("options, paths, motion", [
    ("--profile eva --speed 120 --freq 2G", {"name": "EVA"}, {"speed_kmh": 120}),
    ("--profile TDL-D --delay-spread 0.3us --angle-spread 10 --doppler-hz 1k",
     {"name": "TDL-D", "delay_spread": 3e-7, "angle_spread": 10}, {"doppler_hz": 1000}),
])
def test_the_command_moves_the_signal_and_the_interferer(tmp_path, options, paths, motion):
    steady = 0.25 * np.exp(2j * np.pi * np.random.default_rng(2).random((1, 8192)))
    sent, air = write_recording(tmp_path / "sent.sigmf-meta", steady, RATE), tmp_path / "air"
    words = f"--antennas 2 --interferer noise --interferer-db 3 {options}".split()
    assert command("channel", sent, "-o", air, *words)[0] == 0
    emitters = [
        nc.emitter("input", 0, nc.profile(**paths), **motion),
        nc.emitter("noise", 3, nc.profile(**paths, angle=45), carrier_offset=0.37, **motion)]
    expected = heard(steady, 2, emitters=emitters, snr_db=20, phase_error=180, **UNITS)
    samples, meta = read_recording(air.with_suffix(".sigmf-meta"))
    np.testing.assert_allclose(samples, expected, atol=1e-3)
    assert meta["captures"][0].get("core:frequency") == (CARRIER if "--freq" in words else None)


@pytest.mark.parametrize("options, message", [
    ("--profile EVA", "--profile needs the sample rate: give --rate"),
    ("--rate 1M --speed 50", "give --freq"),
    ("--doppler 70", "for hertz give --doppler-hz"),
    ("--speed 50 --doppler-hz 70", "not allowed with"),
    ("--profile EVA --room hall", "not allowed with"),
    ("--delay-spread 300ns", "in samples, unless there is a --profile"),
    ("--rate 1M --profile EVA --delay-spread 4", "in seconds"),
    ("--rate 1M --profile EVA --delay-spread 4ks", "not a time"),
    ("--rate 1M --profile EVA --max-delay 4", "takes no --max-delay"),
])
def test_the_command_explains_bad_options(tmp_path, options, message):
    np.save(tmp_path / "sent.npy", np.ones((1, 100), "c8"))
    status, text = command("channel", tmp_path / "sent.npy", "-o", tmp_path / "o", *options.split())
    assert status == 2 and message in text


@pytest.mark.parametrize("experiment", ["link", "link --informed", "tdd-link --users 1"])
def test_sim_loses_frames_to_too_much_speed_or_too_long_echoes(experiment):
    def fer(options):
        words = f"sim {experiment} --antennas 1 --snr 20 --frames 2 --jobs 1 --rate 3.84M"
        status, result = command(*words.split(), *options.split())
        assert status == 0, result
        return result["fer"]

    assert fer("--profile ETU --speed 3 --freq 2G") == 0
    assert fer("--profile ETU --speed 2000 --freq 6G") == 1
    assert fer("--profile TDL-B --delay-spread 20us") == 1


@pytest.mark.parametrize("options, message", [
    ("link --speed 50 --freq 2G", "give --rate"), ("link --delay-spread 1us", "need --profile"),
    ("tdd-link --precoder zf --rate 1M --doppler-hz 5", "still channel")])
def test_sim_explains_bad_options(options, message):
    status, text = command("sim", *options.split(), "--snr", 10)
    assert status == 2 and message in text


def test_the_moving_demo_is_not_a_cell():
    status, message = command("demo", "--moving", "--cell")
    assert status == 2 and "takes no --cell" in message


def test_the_moving_demo_delivers_its_file(tmp_path):
    status, result = command("demo", "--moving", "--plot", tmp_path / "demo.png")
    assert (tmp_path / "demo.png").read_bytes()[:4] == b"\x89PNG"
    assert (status, result["bytes"]["one antenna"], result["bytes"]["full receiver"]) == (
        0, 0, 200_000)


def test_no_frame_of_the_figure_decodes_where_the_bound_says_that_none_can():
    def failures(bound, snr_db):
        trials = street_trials(nc.trial_range(1, 0, 12), bound, 2, snr_db, 70, None)
        return np.array([trial["failed"] for trial in trials])

    assert 0 < failures(True, 2).sum() < 12
    assert (failures(True, 2) <= failures(False, 2)).all()
    assert (failures(False, 5) <= failures(True, 2)).all()


def test_the_figure_has_a_gap_for_each_case(tmp_path, monkeypatch):
    monkeypatch.setattr("gnuradio.noncoherent.figures.motion.DOPPLERS_HZ", [70])
    assert command("figures", "motion", "--quick", "--jobs", 1, "-o", tmp_path)[0] == 0
    with open(tmp_path / "motion.csv") as table:
        rows = {row["curve"]: row for row in csv.DictReader(table)}
    two, two_jammed, four, four_jammed = (float(row["bound_db"]) for row in rows.values())
    assert four < two < two_jammed and four < four_jammed < two_jammed
    assert 0 < float(rows["4 antennas"]["gap_db"]) <= 3
