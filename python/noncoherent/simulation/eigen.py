# SPDX-License-Identifier: GPL-3.0-or-later
"""Points of the eigen scheme, shared by sim and figures."""

import math
from typing import Any, Optional, Sequence

from .. import noncoherent_python as nc
from .points import Point
from .runner import Runner


def fading_point(frames: int, errors: Optional[int] = None, **settings: Any) -> Point:
    """Up to `frames` frames of simulate_fading, or until `errors` of them have failed."""
    return Point("simulate_fading", settings, frames, 4, ("fer", errors) if errors else None)


def capacity_point(modes: Sequence[float], snr_db: float, blocks: int, **shape: int) -> Point:
    settings = {"modes": list(modes), "snr_db": snr_db, **shape}
    return Point("simulate_capacity", settings, blocks, 500)


def capacity_ebn0(
    runner: Runner, modes: Sequence[float], rate: float, blocks: int, **shape: int
) -> tuple[float, float]:
    """The Eb/N0 in dB at which the capacity is `rate`, and the margin of its 95% interval.

    A rough bisection, and then one secant step with every block.
    """
    tile, order = shape.get("tile_size", 10), shape.get("order", 4)
    most = math.log2(order) * (tile - 1) / tile
    if not 0 < rate < most or sum(modes) <= 0:
        raise ValueError(f"the rate must be between 0 and {most:g}, and a mode must have power")
    unit = -10 * math.log10(sum(modes))
    few = min(blocks, 500)
    snr = runner.thresholds(
        {0: lambda db: capacity_point(modes, db, few, **shape)},
        lambda tally: tally.mean("information") >= rate,
        max(-55, unit - 24),
        min(35, unit + 40),
        0.25,
    )[0]
    below, above = runner.measure(
        [capacity_point(modes, snr + step, blocks, **shape) for step in (-0.5, 0.5)]
    )
    slope = max(1e-6, above.mean("information") - below.mean("information"))
    snr += (rate - below.mean("information")) / slope - 0.5
    low, high = above.interval("information")
    return snr - 10 * math.log10(rate), (high - low) / 2 / slope


def link_trials(
    trials: nc.trial_range,
    antennas: int,
    snr_db: float,
    doppler: float = 0,
    interferer_db: Optional[float] = None,
    frames: int = 1,
    informed: bool = False,
    waveform: Optional[dict[str, Any]] = None,
    max_delay: int = 16,
    profile: Optional[dict[str, Any]] = None,
    doppler_hz: float = 0,
    sample_rate: float = 0,
) -> list[dict[str, float]]:
    """The whole link, with offsets of 3.4 subcarriers and 20 ppm, and perhaps another link 45
    degrees away. The paths are array_channel's default cluster, unless `profile` has the
    arguments of nc.profile. `doppler` is in subcarriers."""
    own, other = [nc.cluster(delay_spread=max_delay / 4, max_delay=max_delay)], [nc.cluster(45)]
    if profile:
        own, other = nc.profile(**profile), nc.profile(**profile, angle=45)
    emitters = [nc.emitter("input", 0, own, doppler, 3.4, clock_ppm=20, doppler_hz=doppler_hz)]
    if interferer_db is not None:
        emitters.append(
            nc.emitter("link", interferer_db, other, doppler, -1.3, doppler_hz=doppler_hz)
        )
    return nc.simulate_link(
        trials,
        waveform=nc.waveform(**(waveform or {})),
        num_antennas=antennas,
        snr_db=snr_db,
        emitters=emitters,
        frames=frames,
        informed=informed,
        sample_rate=sample_rate,
    )


def link_point(bursts: int, errors: Optional[int] = None, **settings: Any) -> Point:
    """Up to `bursts` of link_trials, each through a new channel."""
    return Point(
        f"{__name__}:link_trials", settings, bursts, 10, ("fer", errors) if errors else None
    )
