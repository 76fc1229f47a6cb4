# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels written in NumPy, which owe nothing to array_channel."""

import numpy as np
from flow import gaussian
from scipy import signal

OVERSAMPLING = 256 / 200  # of the default waveform


def multipath(rng, samples, antennas, angle, paths=24):
    """[antenna, sample] through a cluster with echoes up to 16 samples, at unit gain."""
    delays = np.append(rng.integers(0, 17, paths - 1), 16)
    gains = gaussian(rng, paths) * np.exp(-delays / 12)
    sines = np.sin(np.radians(angle + rng.laplace(0, 5, paths)))
    taps = np.zeros((antennas, 17), complex)
    for delay, gain, sine in zip(delays, gains, sines):
        taps[:, delay] += gain * np.exp(1j * np.pi * sine * np.arange(antennas))
    taps /= np.sqrt(np.sum(abs(taps) ** 2) / antennas)
    return signal.oaconvolve(samples[None, :], taps.astype("c8"), axes=1)[:, : len(samples)]


def offset(samples, subcarriers, ppm=0):
    """Moves the carrier, and resamples for a transmitter whose clock runs `ppm` fast."""
    if ppm:
        padded = np.append(samples, np.zeros(-len(samples) % 25000, "c8"))
        samples = signal.resample(padded, round(len(padded) / (1 + ppm * 1e-6)))
    turns = subcarriers / 256 * np.arange(len(samples)) % 1
    return samples * np.exp(2j * np.pi * turns.astype("f4"))


def noise(rng, shape, snr_db):
    """For a signal at the transmitter's amplitude of 1/4."""
    return gaussian(rng, *shape) * np.float32(0.25 * (OVERSAMPLING / 10 ** (snr_db / 10)) ** 0.5)


def uncalibrated(rng, heard):
    return heard * np.exp(2j * np.pi * rng.random((len(heard), 1))).astype("c8")


def through_measured(samples, response, first):
    """Filters a 20 MS/s signal by 64 subcarriers of a measured [subcarrier, antenna] channel."""
    measured = (np.arange(64) - 31.5) / 64
    frequencies = np.fft.fftfreq(len(samples))
    spectrum = np.fft.fft(samples)
    return np.array(
        [
            np.fft.ifft(spectrum * np.interp(frequencies, measured, column))
            for column in response[first:][:64].T
        ],
        "c8",
    )
