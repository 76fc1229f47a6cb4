# SPDX-License-Identifier: GPL-3.0-or-later
"""Zadoff-Chu training: its blocks against NumPy, and its errors against closed forms."""

import numpy as np
import pytest
from flow import collect, command, connect_arrays, dictionaries, gaussian, listen
from gnuradio import gr
from gnuradio import noncoherent as nc


def pilot(length, root, shift=0):
    n = np.arange(length)
    return np.roll(np.exp(-1j * np.pi * (root * n * (n + 1) % (2 * length)) / length), shift)


def second_copy(taps, length, root=1):
    """[antenna, sample] that arrives through [user, antenna, tap], by linear convolution."""
    users, antennas, count = taps.shape
    sent = [np.tile(pilot(length, root, k * count), 2) for k in range(users)]
    heard = [sum(map(np.convolve, sent, taps[:, m])) for m in range(antennas)]
    return np.array(heard)[:, length:][:, :length]


def estimate(items, users, taps, **options):
    """[item, user, antenna, tap] and the statistics, from [item, antenna, sample]."""
    _, antennas, length = np.shape(items)
    graph = gr.top_block()
    block = nc.zc_channel_estimator(antennas, users, taps, length, **options)
    connect_arrays(graph, np.swapaxes(items, 0, 1), block)
    result = collect(graph, block, 1, users * antennas * taps)
    statistics = listen(graph, block, "statistics")
    graph.run()
    return result().reshape(-1, users, antennas, taps), dictionaries(statistics)


def means(trials, **settings):
    results = nc.simulate_training(nc.trial_range(count=trials), **settings)
    return {key: np.mean([result[key] for result in results]) for key in results[0]}


def test_source_sends_each_users_shift_twice():
    graph, source = gr.top_block(), nc.zc_pilot_source(10, 20, root=7, gap=5, repeat=3)
    source.set_max_noutput_items(97)
    samples = collect(graph, source, 10)
    graph.run()
    assert source.length() == 211
    for user, sent in enumerate(samples()):
        training = np.append(np.tile(pilot(211, 7, 20 * user), 2), np.zeros(5))
        np.testing.assert_allclose(sent.ravel(), np.tile(training, 3), atol=1e-6)


@pytest.mark.parametrize("method", ["ls", "mvue", "learned"])
@pytest.mark.parametrize(
    "shape, length, root", [((10, 5, 20), 223, 1), ((2, 3, 3), 7, 6), ((1, 1, 4), 1021, 500)]
)
def test_block_returns_the_taps_that_were_sent(shape, length, root, method):
    taps = gaussian(np.random.default_rng(length), 3, *shape)
    items = [second_copy(each, length, root) for each in taps]
    found, _ = estimate(items, shape[0], shape[2], root=root, method=method)
    np.testing.assert_allclose(found, taps, atol=2e-5)


def test_methods_and_statistics_follow_their_definitions():
    rng, gains = np.random.default_rng(1), np.array([1, 0.25, 0.01])
    taps = gaussian(rng, 3, 16, 10) * gains[:, None, None] ** 0.5
    y = second_copy(taps, 67) + 2 * gaussian(rng, 16, 67)
    lags = y @ np.array([pilot(67, 1, lag) for lag in range(67)]).conj().T / 67
    z = lags[:, :30].reshape(16, 3, 10).swapaxes(0, 1)
    zeta, noise = np.mean(abs(z) ** 2, (1, 2)), np.mean(abs(lags[:, 30:]) ** 2)
    for options, factors in (
        ({"method": "mmse", "gains": gains, "zetas": [2]}, gains / 2),
        ({"gains": gains, "averaged_taps": 3}, gains / np.mean(abs(z[..., :3]) ** 2, (1, 2))),
        ({"gains": gains}, gains / zeta),
        ({}, np.maximum(0, 1 - noise / zeta)),
    ):
        (found,), (report,) = estimate([y], 3, 10, **options)
        np.testing.assert_allclose(found, factors[:, None, None] * z, atol=1e-5)
    np.testing.assert_allclose(report["zeta"], zeta, 1e-4)
    np.testing.assert_allclose(report["power"], gains, 0.25, 0.015)
    assert report["noise_power"] == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize("method", ["ls", "mvue", "learned"])
@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30, 1e11, 0])
def test_a_bad_item_does_not_outlast_itself(method, bad):
    rng = np.random.default_rng(2)
    taps = gaussian(rng, 6, 2, 4, 8)
    items = np.array([second_copy(each, 37) for each in taps]) + 0.1 * gaussian(rng, 6, 4, 37)
    items[2] = bad
    found, _ = estimate(items, 2, 8, method=method)
    assert np.isfinite(found).all()
    np.testing.assert_allclose(found[3:], taps[3:], atol=0.1)


@pytest.mark.parametrize(
    "arguments, advice",
    [
        ((10, 20, 200), "nearest valid length is 211$"),
        ((10, 20, 222), "nearest valid length is 223"),
        ((12, 20, 223), "nearest valid length is 241, or keep it and lower num_users to 11"),
        ((10, 20, 223, 0), "nearest valid root is 1"),
        ((10, 20, 223, 223), "nearest valid root is 222"),
        ((0, 20, 223), "num_users must be"),
    ],
)
def test_pilots_that_are_not_orthogonal_are_refused(arguments, advice):
    with pytest.raises(ValueError, match=advice):
        nc.zc_channel_estimator(4, *arguments)
    with pytest.raises(ValueError, match=advice):
        nc.zc_pilot_source(*arguments)


def test_other_refusals():
    for make, words in (
        (lambda: nc.zc_sequence(63, 21), "nearest valid root is 22"),
        (lambda: nc.zc_correlate(np.ones(64)), "must be odd"),
        (lambda: nc.zc_channel_estimator(4, 2, 8, method="mmse"), "needs zetas"),
        (lambda: nc.zc_channel_estimator(4, 2, 8, gains=[1, 1, 1]), "each of the 2 users"),
        (lambda: nc.zc_channel_estimator(4, 2, 8, gains=[2], zetas=[1]), "at least"),
        (lambda: nc.coherent_combiner(2, 3, 8, 64, 1, "zf"), "as many antennas as users"),
    ):
        with pytest.raises(ValueError, match=words):
            make()


def test_pss_of_a_live_lte_cell(real_data):
    """The PSS is a root of length 63 across the middle subcarriers of a 128-point FFT."""
    x = np.fromfile(real_data / "lte" / "lte_1815MHz_1.92Msps.cf32", "c8")[: 3 * 9600 + 127]
    x = x * np.exp(-2j * np.pi * 15e3 / 1.92e6 * np.arange(len(x)))
    carriers = np.fft.fft(np.lib.stride_tricks.sliding_window_view(x, 128))[:, np.arange(-31, 32)]
    carriers[:, 31] = 0
    power = np.mean(abs(carriers) ** 2, 1)
    match = {}
    for root in 25, 29, 34:
        share = abs(nc.zc_correlate(carriers, root, lags=1)[:, 0]) ** 2 / power
        match[root] = share.reshape(3, 9600).mean(0)
    assert np.argmax(match[29]) == 8596
    assert match[29].max() > max(0.5, 2 * match[25].max(), 2 * match[34].max())


@pytest.mark.parametrize("method", ["mrc", "zf", "mmse"])
def test_combiner_against_numpy(method):
    rng, noise = np.random.default_rng(3), 0.5
    taps, y = gaussian(rng, 2, 3, 6, 5), gaussian(rng, 6, 2 * 4, 20)
    graph, block = gr.top_block(), nc.coherent_combiner(6, 3, 5, 20, 4, method, noise)
    connect_arrays(graph, [*y, taps.reshape(2, -1)], block)
    found = collect(graph, block, 3, 20)
    graph.run()

    h = np.fft.fft(taps, 20).transpose(0, 3, 2, 1).repeat(4, 0)  # [symbol, bin, antenna, user]
    w = h.conj().swapaxes(-1, -2)
    if method != "mrc":
        w = np.linalg.solve(w @ h + (method == "mmse") * noise * np.eye(3), w)
    expected = np.einsum("sfkm,msf->ksf", w, y) / np.einsum("sfkm,sfmk->ksf", w, h)
    np.testing.assert_allclose(found(), expected, atol=2e-4)


@pytest.mark.parametrize("antennas, snr, cross", [(30, 10, 0.05), (10, -20, 0.3)])
def test_errors_match_the_papers_closed_forms(antennas, snr, cross):
    options = "--antennas", antennas, "--snr", snr, "--cross-gain", cross
    status, result = command("sim", "tdd", *options)
    zeta, count = 1 + 6 * cross + 10 ** (-snr / 10) / 223, antennas * 20
    forms = {"ls": zeta - 1, "mmse": 1 - 1 / zeta, "mvue": 1 - (count - 2) / (count - 1) / zeta}
    assert status == 0 and result["mse"] == pytest.approx(forms, rel=0.005)
    # 10,000 samples of a chi-squared variable: a standard error of 1.4%.
    assert result["distance"] == pytest.approx(1 / (count - 1) / zeta, rel=0.05)
    assert result["theory"] == pytest.approx({**forms, "distance": 1 / (count - 1) / zeta})


def test_averaging_one_tap_matches_its_closed_form():
    mse = means(500, antennas=15, averaged_taps=1)
    assert mse["mvue"] == pytest.approx(mse["mvue_theory"], rel=0.02)


def test_errors_with_shadowing_match_the_closed_forms():
    mse = means(100, shadowing=True, snr_db=30)
    for method in "ls", "mmse":
        assert mse[method] == pytest.approx(mse[f"{method}_theory"], rel=0.02)


def test_a_misstated_gain_adds_its_variance_over_zeta():
    true, wrong = (means(300, gain_error=variance)["mvue"] for variance in (0, 0.01))
    assert wrong - true == pytest.approx(0.01 / 1.3004, rel=0.1)


def test_learning_gains_on_a_clustered_channel():
    channel = {"antennas": 16, "snr_db": -10, "cells": 1, "delay_decay": 4, "angle_spread": 10}
    mse = means(4, **channel, gains_given=False, learning=30)
    assert 10 * np.log10(mse["mvue"] / mse["bound"]) == pytest.approx(3.5, abs=0.15)
    assert 10 * np.log10(mse["mvue"] / mse["learned"]) > 3


def test_learning_tells_a_user_from_cells_in_other_directions():
    mse = means(8, users=3, angle_spread=10, directional=True, learning=30)
    assert 10 * np.log10(mse["mvue"] / mse["learned"]) > 3.3
    assert mse["bound"] < mse["learned"]
    assert mse["ls"] == pytest.approx(mse["ls_theory"], rel=0.05)


@pytest.mark.parametrize("trainings", [1, 20])
def test_learning_loses_little_on_the_papers_model(trainings):
    mse = means(4, learning=trainings)
    assert 10 * np.log10(mse["learned"] / mse["mvue"]) < 0.2
