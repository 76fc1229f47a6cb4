# SPDX-License-Identifier: GPL-3.0-or-later
"""Rooms and interferers written in NumPy, and the best that any receiver can do in them."""

import numpy as np
from flow import gaussian
from scipy import signal

TAPS = 40
CARRIERS = np.r_[-100:0, 1:101] / 256


def room(rng, antennas, angle, rays=12):
    """[antenna, tap] at unit gain: a direct ray, and as much again from all around, with
    delays between samples."""
    gains = np.append(1, gaussian(rng, rays) / rays**0.5)
    sines = np.sin(np.append(np.radians(angle), rng.uniform(-np.pi, np.pi, rays)))
    delays = 14 + rng.random() + np.append(0, rng.exponential(1.2, rays).clip(0, 10))
    offsets = np.arange(TAPS) - delays[:, None]
    pulses = np.sinc(offsets) * np.exp(-((offsets / 6) ** 2))
    taps = gains * np.exp(1j * np.pi * np.arange(antennas)[:, None] * sines) @ pulses
    return taps / np.sqrt(np.mean(abs(response(taps, CARRIERS)) ** 2))


def response(taps, frequencies):
    """[frequency, antenna]"""
    return np.exp(-2j * np.pi * np.outer(frequencies, np.arange(taps.shape[1]))) @ taps.T


def heard(taps, samples):
    return signal.oaconvolve(samples[None], taps.astype("c8"), axes=1)[:, : len(samples)]


def moving(rng, antennas, doppler, spread, samples, rays=24):
    """Rays from all around, each with a delay and a Doppler shift of its own. The largest
    shift is in turns per sample, and the mean delay in samples."""
    spectrum, time = np.fft.fft(samples), np.arange(len(samples))
    air = np.zeros((antennas, len(samples)), "c8")
    for delay in rng.exponential(spread, rays).clip(0, 5 * spread):
        ray = np.fft.ifft(spectrum * np.exp(-2j * np.pi * delay * np.fft.fftfreq(len(time))))
        arrival, course, phase = rng.uniform(0, 2 * np.pi, 3)
        ray *= np.exp(1j * (2 * np.pi * doppler * np.cos(course) * time + phase)) / rays**0.5
        air += np.outer(np.exp(1j * np.pi * np.sin(arrival) * np.arange(antennas)), ray)
    return air


def amplitude(db):
    return np.float32(10 ** (db / 20))


def ideal_sinr(taps, others, noise, frequencies=CARRIERS):
    """At each frequency, for a source of unit density. `others` are (taps, density)."""
    own = response(taps, frequencies)[..., None]
    disturbance = noise * np.eye(len(taps)) + np.zeros((len(frequencies), 1, 1), complex)
    for other, density in others:
        column = response(other, frequencies)[..., None]
        disturbance += density * column @ column.conj().swapaxes(1, 2)
    return np.sum(own.conj() * np.linalg.solve(disturbance, own), (1, 2)).real


def qpsk_bits(sinr):
    """The mutual information of QPSK in Gaussian noise, by Gauss-Hermite quadrature."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(24)
    ratios = 2 * (sinr[:, None] + np.sqrt(sinr)[:, None] * nodes)
    return 2 - 2 * np.logaddexp(0, -ratios) @ weights / (np.log(2) * weights.sum())


def limiting_snr(taps, others=()):
    """The SNR in dB from which a receiver that knew every channel could decode the default
    code, of 1.5 bits on each QPSK symbol."""
    for snr in np.arange(-15, 60, 0.2):
        if np.mean(qpsk_bits(ideal_sinr(taps, others, 10 ** (-snr / 10)))) >= 1.5:
            return snr
    raise AssertionError("nothing could decode in this room")


def gated(samples, on, period, start=0):
    return samples * ((np.arange(len(samples)) - start) % period < on)


def narrowband(rng, length, width, centre):
    """Noise of unit power. The arguments are in turns per sample."""
    spectrum = gaussian(rng, length) * (abs(np.fft.fftfreq(length) - centre) < width / 2)
    samples = np.fft.ifft(spectrum)
    return (samples / samples.std()).astype("c8")


def chirp(length, sweep, width=0.8):
    frequency = width * (np.arange(length) % sweep / sweep - 0.5)
    return np.exp(2j * np.pi * np.cumsum(frequency)).astype("c8")
