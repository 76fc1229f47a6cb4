# SPDX-License-Identifier: GPL-3.0-or-later
"""Points of the tdd scheme, shared by sim and figures."""

from typing import Any, Optional

from .. import noncoherent_python as nc
from .points import Point


def training_point(trainings: int, **settings: Any) -> Point:
    """So many trials of simulate_training."""
    return Point("simulate_training", settings, trainings, 4 if settings.get("learning") else 250)


def link_trials(
    trials: nc.trial_range,
    antennas: int,
    users: int,
    snr_db: float,
    doppler: float = 0,
    modulation: str = "qpsk",
    trainings: int = 4,
    waveform: Optional[dict[str, Any]] = None,
    profile: Optional[dict[str, Any]] = None,
    doppler_hz: float = 0,
    **options: Any,
) -> list[dict[str, float]]:
    """The whole link: down if `options` has a precoder, and otherwise up.

    One user has the channel of the eigen scheme's link_trials. Several are spread evenly from
    -50 to 50 degrees, over 8 samples of delay, and over 0.04 subcarriers of carrier offset.
    """
    form = nc.tdd_format(nc.waveform(**(waveform or {})), users, modulation, trainings)
    places = [2 * k / (users - 1) - 1 for k in range(users)] if users > 1 else [0.0]

    def paths(**place: float) -> list[nc.cluster]:
        return nc.profile(**profile, **place) if profile else [nc.cluster(**place)]

    emitters = [
        nc.emitter(
            clusters=paths(angle=50 * x, delay=round(4 * (x - places[0]))),
            doppler=doppler,
            doppler_hz=doppler_hz,
            carrier_offset=3.4 + 0.02 * x,
            clock_ppm=20,
        )
        for x in places
    ]
    simulate = nc.simulate_tdd_downlink if "precoder" in options else nc.simulate_tdd_uplink
    return simulate(
        trials, format=form, num_antennas=antennas, snr_db=snr_db, emitters=emitters, **options
    )


def link_point(frames: int, errors: Optional[int] = None, **settings: Any) -> Point:
    """Up to `frames` of link_trials, each through a new channel."""
    return Point(
        f"{__name__}:link_trials", settings, frames, 10, ("fer", errors) if errors else None
    )
