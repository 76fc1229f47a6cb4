# SPDX-License-Identifier: GPL-3.0-or-later
"""The multiuser link on its OFDM frame: what it needs, and how far its users may differ."""

from typing import Any, Mapping, Sequence

from ..plots.style import COLOURS, label, new_figure
from ..simulation import Runner
from ..simulation.multiuser import link_point
from .drawing import Drawing, steps

DIRECTIONS = {f"along {way}": {"direction": way} for way in ("time", "frequency")}


def sweep(
    drawing: Drawing,
    axes: Any,
    runner: Runner,
    quick: bool,
    setting: str,
    grid: Sequence[float],
    curves: Mapping[str, Mapping[str, Any]],
) -> None:
    """The weaker user's frame error rate against one setting of link_trials."""
    frames, errors = (10, 5) if quick else (100, 10)
    for (name, settings), colour in zip(curves.items(), COLOURS):
        points = [link_point(frames, errors, **{**settings, setting: x}) for x in grid]
        drawing.error_curve(
            axes, name, (setting, grid), "fer1", runner.measure(points), color=colour
        )
    axes.set_yscale("linear")
    axes.set_ylim(-0.02, 1.02)
    axes.legend(fontsize=8)


def link(runner: Runner, quick: bool) -> Drawing:
    """multiuser link: two users 3 dB apart on 8 antennas, and how far they may differ"""
    drawing = Drawing(new_figure(12, 6.4))
    rates = {f"rate {rate:g}": {"code_rate": rate} for rate in (0.25, 0.5, 0.75)}
    panels: list[tuple[str, str, Sequence[float], Mapping[str, Any]]] = [
        ("SNR of the stronger user, dB", "snr_db", steps(-5, 7, 1), rates),
        ("Power difference, dB", "weaker_db", [3, 6, 9, 11, 13, 15], DIRECTIONS),
        ("Timing difference, samples", "delay", [0, 16, 32, 48, 64, 80, 96], DIRECTIONS),
        ("Carrier difference, subcarriers", "carrier_offset", steps(0, 0.5, 0.1), DIRECTIONS),
        (
            "Doppler of both, subcarriers",
            "doppler",
            [0, 0.01, 0.03, 0.05, 0.1, 0.15, 0.2],
            DIRECTIONS,
        ),
        ("Angle between the users, degrees", "separation", [0, 5, 10, 20, 40], DIRECTIONS),
    ]
    for axes, (text, setting, grid, curves) in zip(drawing.figure.subplots(2, 3).flat, panels):
        sweep(drawing, axes, runner, quick, setting, grid, curves)
        title = "8 antennas, 3 dB apart" if setting == "snr_db" else "Rate 1/2 at 10 dB"
        label(axes, title, text, "the weaker user's frames lost")
    return drawing


FIGURES = {"multiuser-link": link}
