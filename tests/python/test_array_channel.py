# SPDX-License-Identifier: GPL-3.0-or-later
"""array_channel delivers what its settings say."""

import numpy as np
import pytest
from channel_tools import ONE_PATH, heard
from flow import gaussian
from gnuradio import noncoherent as nc
from scipy.special import j0


def band_power(samples):
    """Per used subcarrier, relative to the transmitter's."""
    spectrum = np.mean(abs(np.fft.fft(samples.reshape(-1, 256))) ** 2, 0) / 256
    return np.mean(spectrum[np.r_[-100:0, 1:101]]) / (0.25**2 * 256 / 200)


@pytest.mark.parametrize("kind", ["link", "noise"])
def test_noise_and_interferers_have_their_power_per_subcarrier(kind):
    count = 256 * 200
    assert band_power(heard([np.zeros(count)], 2, snr_db=7)) == pytest.approx(10**-0.7, 0.02)
    interferer = heard([], 4, count, emitters=[nc.emitter(kind, 10)], gain_error_db=0)
    assert band_power(interferer) == pytest.approx(10, 0.04)


def test_the_antennas_of_one_transmitter_share_its_power_and_its_sliders():
    inputs = 0.25 * gaussian(np.random.default_rng(1), 4, 20000) * [[0], [1], [1], [1]]
    emitters = [nc.emitter(), nc.emitter(clusters=ONE_PATH, antennas=3)]

    def adjust(channel):
        channel.set_power(1, 6)
        channel.set_angle(1, 0)

    y = heard(inputs, 2, emitters=emitters, adjust=adjust)
    assert np.mean(abs(y) ** 2) == pytest.approx(10**0.6 / 16, 0.03)
    assert y[0] == pytest.approx(y[1], abs=1e-5)


def test_a_tone_arrives_with_the_array_response_and_follows_the_sliders():
    def adjust(channel):
        channel.set_angle(0, -20)
        channel.set_power(0, 20)

    tone = [nc.emitter("tone", 0, ONE_PATH, carrier_offset=8)]
    y = heard([], 4, 3000, emitters=tone, spacing=0.7, adjust=adjust)
    np.testing.assert_allclose(abs(y), 2.5, rtol=1e-4)
    np.testing.assert_allclose(y[:, 1:] / y[:, :-1], np.exp(2j * np.pi * 8 / 256), atol=1e-4)
    step = np.exp(2j * np.pi * 0.7 * np.sin(np.radians(-20)))
    np.testing.assert_allclose(y[1:] / y[:-1], step, atol=1e-4)


def test_clock_offset_resamples_to_the_edge_of_the_band():
    def wave(t):
        return np.exp(2j * np.pi * 0.39 * t)

    emitters = [nc.emitter(clusters=ONE_PATH, clock_ppm=400)]
    y = heard([wave(np.arange(20000))], 1, emitters=emitters)[0]
    assert len(y) == pytest.approx(20000 / 1.0004 - 16, abs=2)
    ratio = (y / wave(np.arange(len(y)) * 1.0004))[20:]
    np.testing.assert_allclose(ratio / ratio.mean(), 1, atol=3e-3)


def test_paths_have_an_exponential_delay_profile_and_a_laplacian_angle_profile():
    impulse = np.eye(1, 32)
    taps = np.array([heard(impulse, 10, seed=seed) for seed in range(150)])
    profile = np.mean(abs(taps) ** 2, (0, 1))
    assert np.polyfit(range(17), np.log(profile[:17]), 1)[0] == pytest.approx(-1 / 4, abs=0.02)
    assert profile[17:].max() < 1e-15
    covariance = np.einsum("sid,sjd->ij", taps, taps.conj()) / len(taps)
    expected = [6.176, 2.388, 0.919, 0.338]
    np.testing.assert_allclose(np.linalg.eigvalsh(covariance)[:-5:-1], expected, rtol=0.15)


def test_fading_has_the_autocorrelation_of_clarkes_model():
    tone = [nc.emitter("tone", 0, [nc.cluster(delay_spread=0)], doppler=0.5)]
    y = np.array([heard([], 1, 4000, emitters=tone, seed=seed)[0] for seed in range(30)]) * 4
    for lag in 0, 80, 196, 300:
        measured = np.mean(y[:, lag:] * y[:, : 4000 - lag].conj())
        assert measured == pytest.approx(j0(2 * np.pi * 0.5 / 256 * lag), abs=0.12)


def test_antenna_errors_are_the_ones_reported():
    gains = []
    emitters = [nc.emitter(clusters=[nc.cluster(0, 0, 0)])]
    settings = {"emitters": emitters, "gain_error_db": 3, "phase_error": 180}
    y = heard([np.ones(8)], 16, adjust=lambda c: gains.extend(c.antenna_gains()), **settings)[:, 0]
    np.testing.assert_allclose(y / y[0], np.array(gains) / gains[0], atol=1e-5)
    assert 3 < np.ptp(20 * np.log10(abs(y))) <= 6 and np.ptp(np.angle(gains)) > 4


def test_output_depends_on_the_seed_and_not_on_chunks():
    inputs = gaussian(np.random.default_rng(1), 2, 9000)
    inputs[0, 100] = np.nan
    emitters = [
        nc.emitter(doppler=0.02, carrier_offset=1.3, clock_ppm=-70),
        nc.emitter("link", 3),
        nc.emitter("input", -5),
    ]
    runs = [
        heard(inputs, 3, chunk=chunk, emitters=emitters, snr_db=10, seed=seed)
        for chunk, seed in ((None, 1), (37, 1), (None, 2))
    ]
    assert np.isfinite(runs[0]).all()
    assert np.array_equal(runs[0], runs[1]) and not np.allclose(runs[0], runs[2])
