# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether the default link works in an indoor room, beside a source of white noise."""

import random
from typing import Any, Optional

import numpy as np

from .. import noncoherent_python as nc
from .points import Point

FRAMES = 3
SILENCE = 3000  # samples on each side of the burst, in which only the interferer is heard

# Who listens. The bound is an ideal receiver that is told every path.
BOUND, IDEAL, MODEST, NO_FRONT_END = RECEIVERS = (
    "bound",
    "ideal radio",
    "modest radio",
    "ideal radio, no front end",
)


def scene(antennas: int, interferer_db: Optional[float], modest: bool) -> dict[str, Any]:
    """The arguments of the channel model. The modest radio has round figures, no product's."""
    offsets: dict[str, Any] = {"carrier_offset": 3.4, "clock_ppm": 20} if modest else {}
    emitters = [nc.emitter("input", 0, nc.room("indoor", -10), **offsets)]
    if interferer_db is not None:
        emitters.append(nc.emitter("noise", interferer_db, nc.room("indoor", 35)))
    settings = {"num_antennas": antennas, "emitters": emitters, "phase_error": 180}
    if modest:
        skews = [0.2 * n / max(1, antennas - 1) for n in range(antennas)]
        settings.update(adc_bits=12, image_rejection_db=40, gain_error_db=1, skews=skews)
    return settings


def room_trials(
    trials: nc.trial_range,
    receiver: str,
    antennas: int,
    snr_db: float,
    interferer_db: Optional[float],
) -> list[dict[str, float]]:
    """A trial is a new room, which has "failed" if any of FRAMES frames is lost in it."""
    form = nc.waveform()
    channel = {**scene(antennas, interferer_db, receiver == MODEST), "snr_db": snr_db}

    def works(seed: int) -> bool:
        if receiver == BOUND:
            return nc.coherent_bound(form, **channel, seed=seed) >= 2 * form.code_rate
        packets = [random.Random(seed + k).randbytes(form.payload_bytes) for k in range(FRAMES)]
        sent = np.pad(nc.transmit(form, packets)[0], SILENCE)
        heard = nc.propagate(form, sent, **channel, seed=seed)
        found = nc.receive(form, heard, threads=1, front_end=receiver != NO_FRONT_END)
        return found.packets == packets

    rooms = range(trials.first, trials.first + trials.count)
    return [{"failed": float(not works(trials.seed << 32 | room))} for room in rooms]


def room_point(rooms: int, **settings: Any) -> Point:
    """It stops as soon as more than a tenth of `rooms` have failed."""
    return Point(f"{__name__}:room_trials", settings, rooms, 2, ("failed", rooms // 10 + 1))
