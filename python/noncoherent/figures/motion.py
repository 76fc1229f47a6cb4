# SPDX-License-Identifier: GPL-3.0-or-later
"""The default link on the move: the SNR that it needs, beside the coherent bound."""

import itertools
import math
from typing import Any, Callable, Optional

import numpy as np
from matplotlib.lines import Line2D

from .. import noncoherent_python as nc
from ..plots.style import BLUE, GREY, RED, label, new_figure
from ..simulation import Point, Runner
from ..simulation.motion import PROFILE, SAMPLE_RATE, street_point
from .drawing import Drawing
from .rooms import works

DOPPLERS_HZ = [10, 30, 70, 150, 300]
COLOURS = {2: RED, 4: BLUE}  # by antennas
INTERFERER_DB = 20
LINES = {None: "-", INTERFERER_DB: "--"}
FREQUENCY = 1.5e9  # for the scale of speeds
WIDEST_GAP_DB = 16

Case = tuple[int, Optional[int], int]  # antennas, the interferer's level, and the Doppler shift


def measure(runner: Runner, cases: list[Case], quick: bool) -> dict[Case, tuple[float, float]]:
    """The bound and the gap to it, on the same paths. The gap is NaN if it is too wide."""
    frames, step = (4, 1) if quick else (30, 0.25)

    def search(case: Case, bound: bool, base_db: float) -> Callable[[float], Point]:
        settings = dict(zip(("antennas", "interferer_db", "doppler_hz"), case), bound=bound)
        return lambda db: street_point(frames, snr_db=base_db + db, **settings)

    bounds = runner.thresholds({c: search(c, True, 0) for c in cases}, works, -8, 24, step)
    gaps = runner.thresholds(
        {c: search(c, False, bounds[c]) for c in cases}, works, 0, WIDEST_GAP_DB, step)
    return {c: (bounds[c], gaps[c] if gaps[c] < WIDEST_GAP_DB else math.nan) for c in cases}


def label_doppler(axes: Any, dopplers: list[int], title: str, y: str) -> None:
    axes.set_xscale("log")
    axes.set_xticks(dopplers, [f"{hz}\n{hz / nc.doppler_shift(1, FREQUENCY):.0f}"
                               for hz in dopplers])
    axes.minorticks_off()
    label(axes, title, f"Doppler, Hz, and below it km/h at {FREQUENCY / 1e9:g} GHz", y)


def gap_against_doppler(runner: Runner, quick: bool) -> Drawing:
    """the default link's gap to the coherent bound in a street, against Doppler"""
    dopplers = DOPPLERS_HZ[::2] if quick else DOPPLERS_HZ
    found = measure(runner, list(itertools.product(COLOURS, LINES, dopplers)), quick)
    drawing = Drawing(new_figure(11, 4.8))
    panels = drawing.figure.subplot_mosaic("AB;CC", gridspec_kw={"height_ratios": [9, 1]})
    needed, over, key = (panels[name] for name in "ABC")
    wide = {"linewidth": 6, "alpha": 0.25}
    for place, (antennas, level) in enumerate(itertools.product(COLOURS, LINES)):
        name = f"{antennas} antennas" + (f", noise {level} dB stronger" if level else "")
        bounds, gaps = np.transpose([found[antennas, level, hz] for hz in dopplers])
        style = {"color": COLOURS[antennas], "linestyle": LINES[level]}
        needed.plot(dopplers, bounds, **style, **wide)
        needed.plot(dopplers, bounds + gaps, **style, marker="o", markersize=3.5)
        over.plot(dopplers, gaps, **style, marker="o", markersize=3.5, label=name)
        beyond = np.compress(np.isnan(gaps), dopplers) * 1.04 ** (place - 1.5)  # side by side
        over.plot(beyond, [WIDEST_GAP_DB] * len(beyond), "^", color=COLOURS[antennas],
                  fillstyle="none" if level else "full")
        drawing.rows += [{"curve": name, "doppler_hz": hz, "bound_db": bound, "gap_db": gap}
                         for hz, bound, gap in zip(dopplers, bounds, gaps)]

    scene = f"{PROFILE} at {SAMPLE_RATE / 1e6:g} MS/s"
    label_doppler(needed, dopplers, f"The SNR for nine frames in ten: {scene}",
                  "SNR per antenna, dB")
    label_doppler(over, dopplers, "The gap to the bound", "dB")
    over.set_ylim(bottom=0)
    key.axis("off")
    key.legend(loc="center", ncol=3, handlelength=3, frameon=False, handles=[
        *over.get_legend_handles_labels()[0],
        Line2D([], [], color=GREY, label="the coherent bound", **wide),
        Line2D([], [], color=GREY, label=f"a gap of {WIDEST_GAP_DB} dB or more", marker="^", ls=""),
    ])
    return drawing


FIGURES: dict[str, Callable[[Runner, bool], Drawing]] = {"motion": gap_against_doppler}
