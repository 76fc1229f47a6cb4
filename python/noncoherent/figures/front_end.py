# SPDX-License-Identifier: GPL-3.0-or-later
"""The front end's figure."""

import math
from typing import Any, Callable

from ..plots.style import BLUE, GREY, RED, label, new_figure
from ..simulation import Runner
from ..simulation.front_end import LEVELS, RECEIVERS, survival_point
from .drawing import Drawing

SNR_DB = 12


def strongest_interferer(runner: Runner, quick: bool) -> Drawing:
    """the strongest interferer survived indoors against antennas, with and without the front end"""
    drawing = Drawing(new_figure(6.5, 4))
    axes = drawing.figure.subplots()
    antennas = [1, 2, 3, 4, 6, 8]
    tallies = runner.measure([survival_point(3 if quick else 11, n, SNR_DB) for n in antennas])
    styles: tuple[dict[str, Any], ...]
    styles = {"color": GREY, "linewidth": 6, "alpha": 0.35}, {"color": BLUE}, {"color": RED}
    for name, style in zip(RECEIVERS, styles):
        medians = [
            max((db for db in LEVELS if tally.mean(f"{name} {db}") >= 0.5), default=math.nan)
            for tally in tallies
        ]
        x, y = ("antennas", antennas), ("interferer_db", medians)
        drawing.curve(axes, name, x, y, **style)
    axes.set(xticks=antennas, ylim=(LEVELS[0], LEVELS[-1] + 10))
    note = f"{LEVELS[-1]} dB is the most that was tried; the radio is ideal"
    axes.text(antennas[-1], LEVELS[-1] + 3, note, color=GREY, ha="right")
    title = f"The strongest noise survived in half the rooms, at {SNR_DB} dB SNR"
    label(axes, title, "antennas", "interferer over signal, dB")
    axes.legend(loc="lower right")
    return drawing


FIGURES: dict[str, Callable[[Runner, bool], Drawing]] = {"interference": strongest_interferer}
