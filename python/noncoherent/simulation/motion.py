# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a frame of the default link crosses a street, with everything in motion."""

import random
from typing import Any, Optional

import numpy as np

from .. import noncoherent_python as nc
from .points import Point
from .rooms import SILENCE

PROFILE = "EVA"
SAMPLE_RATE = 3.84e6  # at which the default waveform has LTE's spacing of 15 kHz
LOOKS = 8  # at the channel during a frame, for the bound


def street_trials(
    trials: nc.trial_range,
    bound: bool,
    antennas: int,
    snr_db: float,
    doppler_hz: float,
    interferer_db: Optional[float],
) -> list[dict[str, float]]:
    """A trial is one frame over new paths, which may have "failed". With `bound`, the receiver is
    an ideal one that is told every path at every moment."""
    form, paths = nc.waveform(), nc.profile(PROFILE)
    emitters = [nc.emitter("input", 0, paths, carrier_offset=3.4, doppler_hz=doppler_hz)]
    if interferer_db is not None:
        emitters.append(nc.emitter("noise", interferer_db, paths, doppler_hz=doppler_hz))
    channel = {"num_antennas": antennas, "snr_db": snr_db, "emitters": emitters,
               "phase_error": 180, "sample_rate": SAMPLE_RATE}

    def works(seed: int) -> bool:
        packets = [random.Random(seed).randbytes(form.payload_bytes)]
        if bound:
            start = SILENCE + form.symbol_samples  # a burst begins with a silent symbol
            times = start + (np.arange(LOOKS) + 0.5) / LOOKS * form.frame_samples
            bits = nc.coherent_bounds(form, times, **channel, seed=seed)
            return bool(np.mean(bits) >= 2 * form.code_rate)
        sent = np.pad(nc.transmit(form, packets)[0], SILENCE)
        heard = nc.propagate(form, sent, **channel, seed=seed)
        return bool(nc.receive(form, heard, threads=1).packets == packets)

    frames = range(trials.first, trials.first + trials.count)
    return [{"failed": float(not works(trials.seed << 32 | frame))} for frame in frames]


def street_point(frames: int, **settings: Any) -> Point:
    """It stops as soon as more than a tenth of `frames` have failed."""
    return Point(f"{__name__}:street_trials", settings, frames, 2, ("failed", frames // 10 + 1))
