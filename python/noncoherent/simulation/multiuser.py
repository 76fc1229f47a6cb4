# SPDX-License-Identifier: GPL-3.0-or-later
"""Points of the multiuser scheme, shared by sim and figures."""

from typing import Any, Optional

from .. import noncoherent_python as nc
from .points import Point


def experiment(
    users: int = 2,
    order: int = 4,
    constellation: str = "auto",
    labelling: Optional[str] = None,
    uep_ratio: int = 0,
    receiver: str = "joint",
    **settings: Any,
) -> nc.multiuser_experiment:
    """Unless told otherwise, the paper's receiver has its anti-Gray labels and the others Gray."""
    labelling = labelling or ("natural" if receiver == "paper" else "gray")
    points = nc.joint_constellation(users, order, constellation, labelling, uep_ratio)
    return nc.multiuser_experiment(points, receiver=receiver, **settings)


def burst_trials(trials: nc.trial_range, **settings: Any) -> list[dict[str, float]]:
    return nc.simulate_multiuser(experiment(**settings), trials)


def burst_point(
    bursts: int, errors: Optional[int] = None, counted: str = "fer", **settings: Any
) -> Point:
    """Up to `bursts` of an experiment, or until `errors` of them have failed for any user,
    or for the one that `counted` names, such as "fer1"."""
    return Point(
        f"{__name__}:burst_trials", settings, bursts, 4, (counted, errors) if errors else None
    )


def link_trials(
    trials: nc.trial_range,
    antennas: int = 8,
    snr_db: float = 10,
    code_rate: float = 0.5,
    direction: str = "time",
    separation: float = 100,
    doppler: float = 0,
    weaker_db: float = 3,
    delay: int = 0,
    carrier_offset: float = 0,
) -> list[dict[str, float]]:
    """Two users' whole link, each over array_channel's default cluster. Both are 2.3 subcarriers
    off. The last three settings say how user 1 differs from user 0, whose SNR is `snr_db`."""
    emitters = [
        nc.emitter("input", 0, [nc.cluster(-separation / 2)], doppler, 2.3),
        nc.emitter(
            "input",
            -weaker_db,
            [nc.cluster(separation / 2, delay=delay)],
            doppler,
            2.3 + carrier_offset,
        ),
    ]
    shared = nc.multiuser_format(nc.waveform(code_rate=code_rate), direction=direction)
    return nc.simulate_multiuser_link(
        trials, format=shared, num_antennas=antennas, snr_db=snr_db, emitters=emitters
    )


def link_point(frames: int, errors: Optional[int] = None, **settings: Any) -> Point:
    """Up to `frames` of link_trials, each through a new channel."""
    until = ("fer1", errors) if errors else None
    return Point(f"{__name__}:link_trials", settings, frames, 10, until)
