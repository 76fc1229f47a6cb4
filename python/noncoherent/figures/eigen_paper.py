# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of Jacobsen, Barriac and Madhow (2008), with our receiver beside theirs."""

import math
from itertools import accumulate
from typing import Any, Mapping, Sequence

from ..noncoherent_python import mode_powers
from ..plots.style import COLOURS, label, new_figure
from ..simulation import Point, Runner
from ..simulation.eigen import capacity_ebn0, capacity_point, fading_point
from .drawing import Drawing, steps

RATE = 1.35  # bits per symbol: DQPSK, rate 3/4, and one reference in ten symbols
PAPER = {"code": "k7", "demodulator": "parallel"}
CLUSTERS = {"one cluster": [0], "two clusters": [0, 45], "three clusters": [0, 45, -45]}


def decibels(power: float) -> float:
    return 10 * math.log10(power)


def gain(runner: Runner, quick: bool) -> Drawing:
    """Jacobsen et al., Figure 2: beamforming gain against the number of modes"""
    drawing = Drawing(new_figure(6, 3.8))
    axes = drawing.figure.subplots()
    for (name, angles), colour in zip(CLUSTERS.items(), COLOURS):
        gains = [decibels(total) for total in accumulate(mode_powers(10, angles))]
        drawing.curve(axes, name, ("modes", range(1, 11)), ("gain_db", gains), color=colour)
    label(axes, "Eigenbeamforming gain, 10 antennas", "modes", "dB over one antenna")
    axes.legend()
    return drawing


def ber_curves(
    drawing: Drawing,
    axes: Any,
    runner: Runner,
    quick: bool,
    curves: Mapping[str, tuple[float, dict[str, Any], dict[str, Any]]],
) -> None:
    """Each curve has its first Eb/N0, the experiment's settings, and its style."""
    grids, points = {}, {}
    for name, (first, settings, _) in curves.items():
        paper = settings.get("code") == "k7"
        step = (0.8 if paper else 0.2) if quick else (0.2 if paper else 0.1)
        frames = (8 if paper else 16) if quick else 200
        grids[name] = steps(first, first + 3.2, step)
        points[name] = [
            fading_point(frames, 4 if quick else 12, ebn0_db=db, **settings) for db in grids[name]
        ]
    for name, tallies in runner.waterfalls(points, "ber").items():
        drawing.error_curve(axes, name, ("ebn0_db", grids[name]), "ber", tallies, **curves[name][2])
    axes.set_ylim(1e-6, 0.6)


def against_capacity(
    drawing: Drawing,
    axes: Any,
    runner: Runner,
    quick: bool,
    channels: Mapping[str, Sequence[float]],
) -> None:
    curves: dict[str, Any] = {}
    for (name, modes), colour in zip(channels.items(), COLOURS):
        limit, _ = capacity_ebn0(runner, modes, RATE, 2000 if quick else 10000)
        axes.axvline(limit, color=colour, linestyle=":")
        drawing.rows.append({"curve": f"{name}, capacity", "ebn0_db": limit})
        first = round(limit + 0.3, 1)
        channel: dict[str, Any] = {"modes": list(modes)}
        dashed = {"color": colour, "linestyle": "--", "marker": "s", "label": None}
        curves[f"{name}, paper"] = first, {**channel, **PAPER}, dashed
        curves[f"{name}, ours"] = first, channel, {"color": colour, "label": name.split(", ")[-1]}
    ber_curves(drawing, axes, runner, quick, curves)
    key = "solid: ours\ndashed: the paper's\ndotted: capacity"
    axes.legend(title=key, fontsize=8, title_fontsize=8, loc="upper right")


def clusters(runner: Runner, quick: bool) -> Drawing:
    """Jacobsen et al., Figure 3: capacity and error rates with one and two clusters"""
    drawing = Drawing(new_figure(13, 4))
    capacity, *errors = drawing.figure.subplots(1, 3)
    grid = steps(-15, 6, 3)
    for axes, name, line in zip(errors, CLUSTERS, ("-", "--")):
        powers = mode_powers(10, CLUSTERS[name])
        channels = {f"{name}, L = {count}": powers[:count] for count in (1, 2, 3)}
        for (curve, modes), colour in zip(channels.items(), COLOURS):
            tallies = runner.measure(
                [capacity_point(modes, db, 500 if quick else 2000) for db in grid]
            )
            rates = [tally.mean("information") for tally in tallies]
            drawing.curve(
                capacity, curve, ("snr_db", grid), ("capacity", rates), color=colour, linestyle=line
            )
        against_capacity(drawing, axes, runner, quick, channels)
        label(axes, f"{name.capitalize()}, {RATE} bit/symbol", "Eb/N0 per antenna, dB", "BER")
    label(capacity, "Capacity with QPSK, T = 10", "Es/N0 per antenna, dB", "bits per symbol")
    capacity.legend(fontsize=8)
    return drawing


def equal_modes(runner: Runner, quick: bool) -> Drawing:
    """Jacobsen et al., Figure 4: error rates with one, two and three equal modes"""
    drawing = Drawing(new_figure(7.5, 4.2))
    axes = drawing.figure.subplots()
    channels = {f"L = {count}": [1 / count] * count for count in (1, 2, 3)}
    against_capacity(drawing, axes, runner, quick, channels)
    label(axes, f"Equal modes, {RATE} bit/symbol, T = 10", "Eb/N0, dB", "BER")
    return drawing


def ideal_mmse(runner: Runner, quick: bool) -> Drawing:
    """Jacobsen et al., Figure 6: the SIR of ideal MMSE against the interferer's angle"""
    drawing = Drawing(new_figure(6, 3.8))
    axes = drawing.figure.subplots()
    angles = steps(0, 90, 5)
    for spacing, colour in zip((0.5, 0.25, 1.0), COLOURS):
        settings = [{"interferer_angle": a, "snr_db": 0, "spacing": spacing} for a in angles]
        trials = 2000 if quick else 10000
        tallies = runner.measure([Point("simulate_ideal_mmse", s, trials, 2000) for s in settings])
        sir = [decibels(tally.mean("signal") / tally.mean("interference")) for tally in tallies]
        name = f"{spacing:g} wavelength apart"
        drawing.curve(axes, name, ("angle", angles), ("sir_db", sir), color=colour)
    label(
        axes, "Ideal MMSE, 10 antennas, 0 dB SNR and SIR", "interferer's angle, degrees", "SIR, dB"
    )
    axes.legend()
    return drawing


def dmmse(runner: Runner, quick: bool) -> Drawing:
    """Jacobsen et al., Figure 7: DMMSE against an equal interferer 45 degrees away"""
    drawing = Drawing(new_figure(9, 4.2))
    axes = drawing.figure.subplots()
    powers = mode_powers(10, [0])
    jammed = {"interferer_db": 0, "count_pilots": True}
    curves: dict[str, Any] = {}
    for count, colour in zip((1, 2), COLOURS):
        first, style = -1.2 if count == 1 else -4.4, {"color": colour, "marker": "s"}
        curves[f"paper, L = {count}, no interferer"] = (
            first,
            {"modes": powers[:count], **PAPER},
            {**style, "linestyle": "--"},
        )
        curves[f"paper, L = {count}, DMMSE"] = (
            first,
            {"beams": "paper", "num_modes": count, **jammed, **PAPER},
            style,
        )
    curves["ours, no interferer"] = -5.0, {}, {"color": COLOURS[2], "linestyle": "--"}
    curves["ours, DMMSE"] = -5.0, jammed, {"color": COLOURS[2]}
    ber_curves(drawing, axes, runner, quick, curves)
    label(axes, "10 antennas; DMMSE pays for its 2% of pilots", "Eb/N0 per antenna, dB", "BER")
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), handlelength=4)
    return drawing


FIGURES = {
    "eigen-2": gain,
    "eigen-3": clusters,
    "eigen-4": equal_modes,
    "eigen-6": ideal_mmse,
    "eigen-7": dmmse,
}
