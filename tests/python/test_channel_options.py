# SPDX-License-Identifier: GPL-3.0-or-later
"""Rooms, interferers and imperfect radios in array_channel, each against its closed form."""

import numpy as np
import pytest
from channel_tools import heard
from flow import gaussian
from gnuradio import noncoherent as nc
from gnuradio.noncoherent import cli
from scipy import signal, stats
from virtual_radio import read_recording, write_recording

POWER = 0.25**2
BROADSIDE = nc.room("sight")
BAND = np.r_[-100:101]
X = 0.25 * gaussian(np.random.default_rng(1), 1, 20000)


def direct(kind="input", **settings):
    return [nc.emitter(kind, clusters=BROADSIDE, **settings)]


def response(clusters, antennas=1, **settings):
    """[antenna, subcarrier] over BAND, from an impulse with room for taps before it."""
    y = heard(np.eye(1, 256, 100), antennas, emitters=[nc.emitter(clusters=clusters)], **settings)
    return np.fft.fft(np.roll(y, -100, 1))[:, BAND]


def delayed(samples):
    return np.exp(-2j * np.pi * np.multiply.outer(samples, BAND) / 256)


def through_ideal(x=X, antennas=1):
    """What the same seed gives with perfect radios."""
    return heard(x, antennas, emitters=direct())


@pytest.mark.parametrize("delay", [0.5, 0.01, 7.3, 40.999])
def test_a_delay_between_samples_is_a_linear_phase(delay):
    h = response(nc.room("sight", 0, delay))[0] / delayed(delay)
    np.testing.assert_allclose(h / h[100], 1, atol=3e-3)
    assert abs(h[100]) == pytest.approx(1, abs=3e-3)


def test_skews_delay_each_antenna():
    skews = np.array([0, 0.5, -3.25, 64])
    h = response(BROADSIDE, 4, skews=skews)
    np.testing.assert_allclose(h / h[0, 100], delayed(skews), atol=3e-3)


@pytest.mark.parametrize("name, share, angle_spread, delay_spread", [
    ("outdoor", 0.8, 10, 2), ("indoor", 0.5, 80, 1), ("hall", 0, 30, 3)])
def test_a_room_has_its_correlation_over_frequency_and_antennas(
        name, share, angle_spread, delay_spread):
    h = np.array([response(nc.room(name), 2, unscaled=True, seed=seed) for seed in range(200)])
    for step in 0, 10, 40, 128:
        measured = np.mean(h[:, :, step:] * h[:, :, :len(BAND) - step].conj())
        echoes = 1 / (1 + 2j * np.pi * step / 256 * delay_spread)
        assert measured == pytest.approx(share + (1 - share) * echoes, abs=0.09)
    angles = np.radians(stats.laplace.ppf(np.linspace(0, 1, 2001)[1:-1], 0, angle_spread / 2))
    echoes = np.mean(np.exp(1j * np.pi * np.sin(angles)))
    measured = np.mean(h[:, 1] * h[:, 0].conj())
    assert measured == pytest.approx(share + (1 - share) * echoes, abs=0.09)


@pytest.mark.parametrize("share", [0, 0.8])
def test_unscaled_fading_is_rayleigh_or_rician_and_scaled_fading_is_not(share):
    paths = [nc.cluster(delay_spread=0, direct_share=share)]
    levels = [abs(response(paths, unscaled=True, seed=seed)[0, 0]) for seed in range(200)]
    sigma = np.sqrt((1 - share) / 2)
    assert stats.kstest(levels, stats.rice(np.sqrt(share) / sigma, scale=sigma).cdf).pvalue > 1e-3
    assert abs(response(paths)[0, 0]) == pytest.approx(1, abs=1e-5)


def test_clusters_of_different_lengths_keep_their_powers():
    paths = [nc.emitter(clusters=[nc.cluster(), nc.cluster(0, 10, 0, delay=30, power_db=-3)])]
    taps = np.array([heard(np.eye(1, 32), 1, emitters=paths, unscaled=True, seed=seed)[0]
                     for seed in range(200)])
    power = np.mean(abs(taps) ** 2, 0)
    assert [power[:30].sum(), power[30]] == pytest.approx([2 / 3, 1 / 3], rel=0.2)


@pytest.mark.parametrize("bandwidth", [2, 10, 200])
def test_narrowband_noise_has_a_butterworth_spectrum_and_its_total_power(bandwidth):
    emitters = direct("narrowband", power_db=10, bandwidth=bandwidth, carrier_offset=20)
    y = heard([], 1, 400000, emitters=emitters)[0]
    assert np.mean(abs(y) ** 2) == pytest.approx(10 * POWER, rel=0.06)
    f, measured = signal.welch(y, nperseg=8192, return_onesided=False, detrend=False)
    _, h = signal.sosfreqz(signal.butter(8, bandwidth / 256, output="sos"), f - 20 / 256, fs=1)
    expected = abs(h) ** 2 / np.mean(abs(h) ** 2) * 10 * POWER
    seen = expected > 1e-4 * expected.max()
    assert np.std(np.log(measured / np.maximum(expected, 1e-30))[seen]) < 0.15


def test_a_chirp_sweeps_its_band_at_a_steady_level():
    y = heard([], 1, 9000, emitters=direct("chirp", bandwidth=100, sweep_samples=3000))[0]
    np.testing.assert_allclose(abs(y), 0.25, rtol=1e-4)
    frequency = np.angle(y[1:] / y[:-1]) * 256 / (2 * np.pi)
    sweep = frequency[np.argmin(frequency[:3000]):][:6000]
    np.testing.assert_allclose(sweep[:2999], np.arange(2999) / 30 - 50, atol=0.06)
    np.testing.assert_allclose(sweep[3000:5999], sweep[:2999], atol=0.01)


def test_bursts_have_their_duty_their_lengths_and_full_power_while_on():
    y = heard([], 1, 400000, emitters=direct("tone", duty=0.2, burst_samples=50))[0]
    on = abs(y) > 0.1
    np.testing.assert_allclose(abs(y), 0.25 * on, atol=1e-5)
    lengths = np.diff(np.flatnonzero(np.diff(np.r_[0, on, 0])))[::2]
    assert on.mean() == pytest.approx(0.2, rel=0.1)
    assert [lengths.mean(), lengths.std()] == pytest.approx([50, 50], rel=0.1)


def test_phase_noise_is_a_wiener_process_shared_only_if_it_is_the_emitters():
    def coherence(z, lag=100):
        return np.mean(z[lag:] / z[:-lag])

    expected = np.exp(-np.pi * 0.3 / 256 * 100)
    y = heard([], 2, 300000, emitters=direct("tone", phase_noise=0.3))
    assert coherence(y[0]) == pytest.approx(expected, abs=0.03)
    assert coherence(y[0] / y[1]) == pytest.approx(1, abs=1e-4)
    y = heard([], 2, 300000, emitters=direct("tone"), phase_noise=0.3)
    assert coherence(y[0]) == pytest.approx(expected, abs=0.03)
    assert coherence(y[0] / y[1]) == pytest.approx(expected**2, abs=0.03)


def test_an_image_is_a_multiple_of_the_conjugate_with_a_phase_for_each_chain():
    clean = through_ideal(antennas=2)
    images = (heard(X, 2, emitters=direct(), image_rejection_db=30) - clean) / clean.conj()
    np.testing.assert_allclose(images, images[:, :1] * np.ones(X.shape), atol=1e-5)
    np.testing.assert_allclose(abs(images), 10**-1.5, rtol=1e-3)
    assert abs(np.angle(images[0, 0] / images[1, 0])) > 0.01


def test_a_transmitters_image_is_mirrored_about_its_own_carrier():
    tone = np.exp(2j * np.pi * 10 / 256 * np.arange(256))
    y = heard([tone], 1, emitters=direct(image_rejection_db=25, carrier_offset=3))[0]
    expected = np.zeros(256)
    expected[[13, -7]] = 1, 10**-1.25
    np.testing.assert_allclose(abs(np.fft.fft(y)) / 256, expected, atol=1e-5)


@pytest.mark.parametrize("settings", [
    {"emitters": direct(backoff_db=3)}, {"emitters": direct(), "backoff_db": 3}])
def test_amplifiers_follow_rapps_curve(settings):
    clean = through_ideal()
    expected = clean / (1 + (abs(clean) ** 2 / (10**0.3 * POWER)) ** 2) ** 0.25
    np.testing.assert_allclose(heard(X, 1, **settings), expected, atol=1e-6)


def test_the_converter_rounds_and_clips_at_a_scale_that_follows_the_power():
    def louder(channel):
        channel.set_power(0, 20)

    step = 2.5 * 10**(3 / 20) / 8
    levels = (np.arange(16) - 7.5) * step
    clean = 10 * through_ideal().view(np.float32).ravel()
    y = heard(X, 1, emitters=direct(), adjust=louder, adc_bits=4, adc_headroom_db=3)
    nearest = levels[np.argmin(abs(clean[:, None] - levels), 1)]
    assert abs(clean).max() > 9 * step
    assert np.mean(abs(y.view(np.float32).ravel() - nearest) > 1e-5) < 1e-4  # ties


def test_a_lag_delays_the_whole_input_and_the_interferer_is_there_before_it():
    y = heard(X, 3, 10**6, emitters=direct(), lags=[0, 7, 30000])
    expected = [np.pad(through_ideal()[0], (lag, 30000 - lag)) for lag in (0, 7, 30000)]
    np.testing.assert_allclose(y, expected, atol=1e-6)
    y = heard([], 2, 9000, emitters=direct("noise"), lags=[0, 5000])
    np.testing.assert_allclose(y[1, 5000:], y[0, :4000], atol=1e-6)
    assert np.mean(abs(y[1, :5000]) ** 2) == pytest.approx(POWER * 256 / 200, rel=0.1)


def test_each_antenna_has_its_own_carrier_offset():
    y = heard(X, 2, emitters=direct(), antenna_offsets=[0.25, -24])
    turns = np.exp(2j * np.pi * np.outer([0.25, -24], np.arange(X.size)) / 256)
    np.testing.assert_allclose(y, through_ideal() * turns, atol=1e-5)


def test_with_every_option_on_the_output_does_not_depend_on_chunks():
    faults = {"phase_noise": 0.01, "image_rejection_db": 30, "backoff_db": 6}
    emitters = [
        nc.emitter(clusters=nc.room("indoor", 0, 2.5), doppler=0.01, clock_ppm=30, **faults),
        nc.emitter("narrowband", 10, nc.room("hall", 40), duty=0.5, burst_samples=300),
        nc.emitter("chirp", 5, nc.room("outdoor", -30), **faults),
    ]
    runs = [heard(X, 2, 10**6, chunk, emitters=emitters, snr_db=10, skews=[0, -1.5],
                  lags=[3000, 0], antenna_offsets=[0, 0.3], adc_bits=20, **faults)
            for chunk in (None, 37)]
    assert runs[0].shape[1] > X.size and np.array_equal(*runs)


@pytest.mark.parametrize("settings, message", [
    ({"skews": [1]}, "each of the 2 antennas, not 1"),
    ({"skews": [0, 65]}, "a skew"),
    ({"lags": [0, -1]}, "a lag"),
    ({"antenna_offsets": [0, np.nan]}, "an antenna's offset"),
    ({"adc_bits": 25}, "adc_bits"),
    ({"emitters": direct("noise", duty=0)}, "duty"),
    ({"emitters": direct("narrowband", bandwidth=256)}, "bandwidth"),
    ({"emitters": direct("chirp", sweep_samples=0)}, "sweep_samples"),
    ({"emitters": [nc.emitter(clusters=[nc.cluster(direct_share=2)])]}, "direct_share"),
])
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        nc.array_channel(nc.waveform(), 2, **settings)


def test_the_command_gives_each_option_to_the_model(tmp_path):
    # A steady level, so that the powers which the command measures are known.
    steady = np.exp(2j * np.pi * np.random.default_rng(2).random((2, 8192)))
    sent = write_recording(tmp_path / "sent.sigmf-meta", 0.25 * steady[:1])
    other = write_recording(tmp_path / "other.sigmf-meta", 0.01 * steady[1:])
    assert cli.main(f"""channel {sent} -o {tmp_path}/air.sigmf-meta --antennas 3 --seed 4
        --room indoor --delay-spread 2 --delay 1.5 --unscaled --skew 1 --lag 0,500,20
        --antenna-offset 0.2 --phase-noise 0.001 --image-rejection 30 --backoff 10 --adc-bits 16
        --adc-headroom 9 --tx-phase-noise 0.002 --tx-image-rejection 35 --tx-backoff 5
        --interferer bursts,chirp,{other} --interferer-db 3,4,5 --interferer-burst 100
        --interferer-bandwidth 50 --interferer-sweep 700""".split()) == 0

    def paths(angle, delay=0):
        return [nc.cluster(angle, 80, 2, 16, delay, 0, 0.5, True)]

    emitters = [
        nc.emitter("input", 0, paths(0, 1.5), phase_noise=0.002, image_rejection_db=35,
                   backoff_db=5),
        nc.emitter("noise", 3, paths(45), 0, 0.37, duty=0.1, burst_samples=100),
        nc.emitter("chirp", 4, paths(-50), 0, 0.37, bandwidth=50, sweep_samples=700),
        nc.emitter("input", 5, paths(70), 0, 0.37, input_power=1e-4),
    ]
    expected = heard(
        [0.25 * steady[0], np.tile(0.01 * steady[1], 2)], 3, 10**6, emitters=emitters, snr_db=20,
        phase_error=180, seed=4, unscaled=True, skews=[0, 0.5, 1], lags=[0, 500, 20],
        antenna_offsets=[0, 0.1, 0.2], phase_noise=0.001, image_rejection_db=30, backoff_db=10,
        adc_bits=16, adc_headroom_db=9)
    assert expected.shape == (3, 8192 + 500)
    np.testing.assert_allclose(read_recording(tmp_path / "air.sigmf-meta")[0], expected, atol=1e-3)


@pytest.mark.parametrize("options, message", [
    ("--skew 1,2,3", "--skew has 3 values, but --antennas is 4"),
    ("--interferer noise,tone --interferer-db 1,2,3", "--interferer has 2 values"),
    ("--interferer-db 1 --interferer-angle 5,6", "name 1 interferer"),
])
def test_the_command_refuses_lists_of_the_wrong_length(tmp_path, capsys, options, message):
    sent = write_recording(tmp_path / "sent.sigmf-meta", X)
    assert cli.main(f"channel {sent} -o {tmp_path}/air.sigmf-meta {options}".split()) == 2
    assert message in capsys.readouterr().err


def test_the_defaults_give_the_samples_of_release_0_1():
    """A seed in someone's script must go on meaning the same channel and noise."""
    emitters = [nc.emitter(doppler=0.01, carrier_offset=1.3, clock_ppm=50),
                nc.emitter("link", 3), nc.emitter("noise"), nc.emitter("tone")]
    y = heard([np.full(3000, 0.25)], 2, emitters=emitters, snr_db=10, phase_error=180, seed=7)
    np.testing.assert_allclose(y[:, 2500], [0.85620 + 0.21818j, 0.49857 + 0.84101j], atol=1e-4)


def test_a_seed_keeps_its_room():
    """The samples are those of release 0.2.0."""
    source = nc.emitter("input", 0, nc.room("indoor"))
    samples = nc.propagate(nc.waveform(), np.ones(200), 2, 200, [source], seed=4)
    assert samples[:, 100] == pytest.approx([1.05199 - 0.32977j, 0.66931 + 0.93387j], abs=1e-4)
