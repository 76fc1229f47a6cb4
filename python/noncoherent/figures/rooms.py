# SPDX-License-Identifier: GPL-3.0-or-later
"""The default link in indoor rooms: the SNR that it needs, and the interferer that it survives."""

import math
from typing import Any, Callable

from ..plots.style import BLUE, GREEN, GREY, RED, label, new_figure
from ..simulation import Point, Runner, Tally
from ..simulation.rooms import BOUND, IDEAL, MODEST, NO_FRONT_END, RECEIVERS, room_point
from .drawing import Drawing

ANTENNAS = [1, 2, 4, 8]
SNR_DB = 15
INTERFERER_DB = 40
STRONGEST_DB = 80  # the channel model's limit
STYLES: dict[str, dict[str, Any]] = {
    BOUND: {"color": GREY, "linewidth": 6, "alpha": 0.35},
    IDEAL: {"color": GREEN},
    MODEST: {"color": BLUE},
    NO_FRONT_END: {"color": RED},
}


def works(tally: Tally) -> bool:
    """In nine rooms out of ten. A point that stopped early has more failures than that."""
    return 10 * tally.sums["failed"] <= tally.trials


def rooms(quick: bool) -> int:
    return 4 if quick else 30


def new_drawing() -> tuple[Drawing, Any]:
    drawing = Drawing(new_figure(6.5, 4))
    axes = drawing.figure.subplots()
    axes.set_xscale("log")
    axes.set_xticks(ANTENNAS, map(str, ANTENNAS))
    axes.minorticks_off()
    return drawing, axes


def needed_snr(runner: Runner, quick: bool) -> Drawing:
    """the SNR that the default link needs indoors, alone and under a strong interferer"""
    drawing, axes = new_drawing()
    lowest, highest = -10, 22

    def search(**settings: Any) -> Callable[[float], Point]:
        return lambda db: room_point(rooms(quick), snr_db=db, **settings)

    for level, line in (None, "-"), (INTERFERER_DB, "--"):
        antennas = ANTENNAS if level is None else ANTENNAS[1:]  # a null takes an antenna
        for receiver in BOUND, MODEST:
            searches = {
                n: search(receiver=receiver, antennas=n, interferer_db=level) for n in antennas
            }
            found = runner.thresholds(searches, works, lowest, highest, 1 if quick else 0.25)
            snrs = [db if db < highest else math.nan for db in found.values()]
            name = receiver + ("" if level is None else f", noise {level} dB stronger")
            x, y = ("antennas", antennas), ("snr_db", snrs)
            drawing.curve(axes, name, x, y, **STYLES[receiver], linestyle=line)
    label(axes, "The SNR needed in nine rooms out of ten", "antennas", "SNR per antenna, dB")
    axes.legend(handlelength=4)
    return drawing


def strongest_interferer(runner: Runner, quick: bool) -> Drawing:
    """the strongest interferer that the default link survives indoors, against antennas"""
    drawing, axes = new_drawing()
    span = 128  # dB, so that bisection meets whole numbers

    # The search is for the least value that works, so it goes by the signal over the interferer.
    def search(**settings: Any) -> Callable[[float], Point]:
        return lambda db: room_point(rooms(quick), snr_db=SNR_DB, interferer_db=-db, **settings)

    step = 4 if quick else 1
    beyond = -STRONGEST_DB - step
    for receiver in RECEIVERS:
        searches = {n: search(receiver=receiver, antennas=n) for n in ANTENNAS}
        found = runner.thresholds(searches, works, beyond, beyond + span, step)
        y = "interferer_db", [-db for db in found.values()]
        drawing.curve(axes, receiver, ("antennas", ANTENNAS), y, **STYLES[receiver])
    axes.set_ylim(-15, STRONGEST_DB + 10)
    note = f"{STRONGEST_DB} dB is the most that was tried"
    axes.text(ANTENNAS[-1], STRONGEST_DB + 3, note, color=GREY, ha="right")
    title = f"The strongest noise survived in nine rooms out of ten, at {SNR_DB} dB SNR"
    label(axes, title, "antennas", "interferer over signal, dB")
    axes.legend(loc="lower right")
    return drawing


FIGURES: dict[str, Callable[[Runner, bool], Drawing]] = {
    "sensitivity": needed_snr,
    "interference": strongest_interferer,
}
