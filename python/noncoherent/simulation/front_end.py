# SPDX-License-Identifier: GPL-3.0-or-later
"""How strong an interferer the eigen link survives in a room, and the most that it could."""

from typing import Callable

import numpy as np

from .. import noncoherent_python as nc
from .points import Point

LEVELS = range(-10, 91, 2)  # of the interferer over the signal, in dB
RECEIVERS = "bound", "with the front end", "without"


def strongest(survives: Callable[[int], bool]) -> int:
    """How many of LEVELS are survived, by bisection."""
    low, high = 0, len(LEVELS)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if survives(LEVELS[middle]) else (low, middle)
    return low


def qpsk_information(sinr: np.ndarray) -> float:
    """The mean bits that a coherent QPSK symbol carries, by Gauss-Hermite quadrature."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(24)
    ratios = 2 * (sinr[:, None] + np.sqrt(sinr)[:, None] * nodes)
    return float(2 - 2 * np.mean(np.logaddexp(0, -ratios) @ weights) / np.log(2) / weights.sum())


def one_room(antennas: int, snr_db: float, seed: int) -> dict[str, float]:
    form, rng = nc.waveform(), np.random.default_rng(seed)
    emitters = [nc.emitter("input", 0, nc.room("indoor", angle)) for angle in (-10, 35)]

    def through_room(samples: np.ndarray, snr: float) -> np.ndarray:
        return nc.propagate(form, samples, antennas, snr, emitters, phase_error=180, seed=seed)

    def response(emitter: int) -> np.ndarray:
        """[carrier, antenna], as an impulse shows it."""
        impulse = np.zeros((2, form.fft_size))
        impulse[emitter, form.fft_size // 4] = 1
        half = form.carriers // 2
        spectra = np.fft.fft(through_room(impulse, 200), form.fft_size)
        return spectra[:, np.r_[1:half + 1, -half:0]].T

    def ideal(db: int) -> bool:
        # The interferer is of rank one on each carrier, which gives the SINR in closed form.
        snr, inr = 10 ** (snr_db / 10), 10 ** ((snr_db + db) / 10)
        shared = abs(np.sum(other.conj() * own, 1)) ** 2 / (1 / inr + np.sum(abs(other) ** 2, 1))
        sinr = snr * np.maximum(0, np.sum(abs(own) ** 2, 1) - shared)
        return qpsk_information(sinr) >= 2 * form.code_rate

    def real(db: int, front_end: bool) -> bool:
        heard = through_room(np.array([sent, noise * 10 ** (db / 20)]), snr_db)
        return nc.receive(form, heard, threads=1, front_end=front_end).packets == packets

    own, other = response(0).astype(complex), response(1).astype(complex)
    packets = [rng.bytes(form.payload_bytes) for _ in range(2)]
    sent = np.pad(nc.transmit(form, packets)[0], 3000)
    density = np.mean(abs(sent[sent != 0]) ** 2) * form.fft_size / form.carriers
    noise = rng.standard_normal(2 * len(sent)).view(complex) * np.sqrt(density / 2)
    counts = map(strongest, (ideal, lambda db: real(db, True), lambda db: real(db, False)))
    return {
        f"{name} {db}": float(index < count)
        for name, count in zip(RECEIVERS, counts)
        for index, db in enumerate(LEVELS)
    }


def survival_trials(trials: nc.trial_range, antennas: int, snr_db: float) -> list[dict[str, float]]:
    """One indoor room each, with white noise from 45 degrees beside the signal. Says for each of
    RECEIVERS and LEVELS whether two frames out of two decode."""
    rooms = range(trials.first, trials.first + trials.count)
    return [one_room(antennas, snr_db, (trials.seed * 100_003 + room) % 2**31) for room in rooms]


def survival_point(rooms: int, antennas: int, snr_db: float) -> Point:
    return Point(f"{__name__}:survival_trials", {"antennas": antennas, "snr_db": snr_db}, rooms, 1)
