# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 3 to 9 of Figueiredo, Cardoso, Moerman and Fraidenraich (2017).

Markers are simulated, and lines are the paper's closed forms.
"""

from typing import Any, Sequence

from ..noncoherent_python import zc_pilot_length
from ..plots.style import BLUE, COLOURS, GREEN, GREY, ORANGE, PURPLE, RED, label, new_figure
from ..simulation import Runner, Tally
from ..simulation.tdd import training_point
from .drawing import Drawing, steps

SNR = "transmit SNR q, dB"
METHODS = {"ls": ("LS", ORANGE, "s"), "mmse": ("MMSE", GREY, "x"), "mvue": ("MVUE", BLUE, "o")}
AVERAGED = {1: RED, 5: GREEN, 20: BLUE}


class Sweep:
    """simulate_training at each value of one setting."""

    def __init__(
        self, runner: Runner, trials: int, setting: str, values: Sequence[float], **fixed: Any
    ) -> None:
        self.x = setting, values
        self.tallies: list[Tally] = runner.measure(
            [training_point(trials, **{setting: value}, **fixed) for value in values]
        )

    def draw(
        self,
        drawing: Drawing,
        axes: Any,
        key: str,
        name: str,
        colour: str,
        marker: str = "o",
        theory: bool = True,
    ) -> None:
        simulated = [tally.mean(key) for tally in self.tallies]
        style = {"marker": marker, "markersize": 4.5, "markerfacecolor": "none", "color": colour}
        line = "none" if theory else ":"
        drawing.curve(axes, name, self.x, ("mse", simulated), linestyle=line, **style)
        if theory:
            expected = [tally.mean(f"{key}_theory") for tally in self.tallies]
            style = {"marker": "", "linewidth": 1, "color": colour, "label": None}
            drawing.curve(axes, f"{name}, closed form", self.x, ("mse", expected), **style)

    def draw_methods(self, drawing: Drawing, axes: Any, *keys: str, suffix: str = "") -> None:
        for key in keys or METHODS:
            name, colour, marker = METHODS[key]
            self.draw(drawing, axes, key, name + suffix, colour, marker)


def trainings(quick: bool) -> int:
    return 40 if quick else 250


def against_snr(runner: Runner, quick: bool) -> Drawing:
    """Figueiredo et al., Figure 3: estimation error against pilot power"""
    drawing = Drawing(new_figure(10, 3.8))
    whole, close = drawing.figure.subplots(1, 2)
    Sweep(runner, trainings(quick), "snr_db", steps(-30, 30, 5)).draw_methods(drawing, whole)
    detail = Sweep(runner, 4 * trainings(quick), "snr_db", steps(-5, 30, 5))
    detail.draw_methods(drawing, close, "mmse", "mvue", suffix=", close up")
    whole.set_yscale("log")
    whole.set_yticks([0.2, 0.5, 1, 2, 5], ["0.2", "0.5", "1", "2", "5"])
    label(whole, "(a) 30 antennas, cross gain 0.05", SNR, "MSE")
    label(close, "(b) The price of measuring zeta", SNR, "MSE")
    whole.legend()
    close.legend()
    return drawing


def against_averaging(runner: Runner, quick: bool) -> Drawing:
    """Figueiredo et al., Figure 4: estimation error by the number of taps averaged"""
    drawing = Drawing(new_figure(7, 3.8))
    axes = drawing.figure.subplots()
    for taps, colour in sorted({**AVERAGED, 2: PURPLE}.items()):
        sweep = Sweep(runner, trainings(quick), "snr_db", steps(-15, 30, 5), averaged_taps=taps)
        sweep.draw(drawing, axes, "mvue", f"MVUE, {taps} of 20 taps", colour)
    sweep.draw_methods(drawing, axes, "mmse")
    label(axes, "30 antennas, cross gain 0.05", SNR, "MSE")
    axes.legend()
    return drawing


def against_antennas(runner: Runner, quick: bool) -> Drawing:
    """Figueiredo et al., Figure 5: estimation error against the number of antennas"""
    drawing = Drawing(new_figure(7, 3.8))
    axes = drawing.figure.subplots()
    counts = [10, 15, 20, 30, 50, 70, 100]
    for taps, colour in AVERAGED.items():
        sweep = Sweep(runner, trainings(quick), "antennas", counts, snr_db=0, averaged_taps=taps)
        sweep.draw(drawing, axes, "mvue", f"MVUE, {taps} of 20 taps", colour)
    sweep.draw_methods(drawing, axes, "mmse", "ls")
    label(axes, "q = 0 dB, cross gain 0.05", "antennas", "MSE")
    axes.legend(ncol=2)
    return drawing


def against_taps(runner: Runner, quick: bool) -> Drawing:
    """Figueiredo et al., Figure 6: estimation error against taps and pilot length"""
    drawing = Drawing(new_figure(7, 3.8))
    axes = drawing.figure.subplots()
    counts = [1, 2, 3, 5, 7, 10, 15, 20, 30]
    sweep = Sweep(runner, 4 * trainings(quick), "taps", counts, snr_db=20, length=0)
    sweep.draw_methods(drawing, axes, "mmse", "mvue")
    axes.set_xscale("log")
    axes.set_xticks(counts, [f"{taps}\n{zc_pilot_length(10, taps)}" for taps in counts])
    axes.minorticks_off()
    label(axes, "30 antennas, q = 20 dB", "taps, and below them the pilot length", "MSE")
    axes.legend()
    return drawing


def against_contamination(runner: Runner, quick: bool) -> Drawing:
    """Figueiredo et al., Figure 7: estimation error against the gain from other cells"""
    drawing = Drawing(new_figure(10, 3.8))
    gains = [10 ** exponent for exponent in steps(-4, 0, 0.5)]
    for axes, antennas in zip(drawing.figure.subplots(1, 2, sharey=True), (30, 100)):
        sweep = Sweep(runner, trainings(quick), "cross_gain", gains, antennas=antennas)
        sweep.draw_methods(drawing, axes, suffix=f", M = {antennas}")
        axes.set(xscale="log", yscale="log")
        label(axes, f"{antennas} antennas, q = 10 dB", "cross gain a", "MSE")
        axes.legend()
    return drawing


def with_shadowing(runner: Runner, quick: bool) -> Drawing:
    """Figueiredo et al., Figure 8: estimation error with random or mis-stated gains"""
    drawing = Drawing(new_figure(7, 3.8))
    axes = drawing.figure.subplots()
    sweep = runner, 4 * trainings(quick), "snr_db", steps(-10, 40, 5)
    Sweep(*sweep, shadowing=True).draw_methods(drawing, axes)
    for variance, colour in (0.001, GREEN), (0.01, RED):
        name = f"MVUE, gain error of variance {variance}"
        wrong = Sweep(*sweep, shadowing=True, gain_error=variance)
        wrong.draw(drawing, axes, "mvue", name, colour, "^", theory=False)
    axes.set_yscale("log")
    label(axes, "30 antennas; path loss and 8 dB of shadowing", SNR, "mean MSE")
    axes.legend()
    return drawing


def distance_to_mmse(runner: Runner, quick: bool) -> Drawing:
    """Figueiredo et al., Figure 9: the distance between the MVUE and MMSE estimates"""
    drawing = Drawing(new_figure(7, 3.8))
    axes = drawing.figure.subplots()
    for antennas, colour in zip((10, 30, 100), COLOURS):
        sweep = Sweep(runner, 4 * trainings(quick), "snr_db", steps(-40, 20, 5), antennas=antennas)
        sweep.draw(drawing, axes, "distance", f"{antennas} antennas", colour)
    axes.set_yscale("log")
    label(axes, "Cross gain 0.05", SNR, "mean squared distance")
    axes.legend()
    return drawing


FIGURES = {
    "tdd-3": against_snr,
    "tdd-4": against_averaging,
    "tdd-5": against_antennas,
    "tdd-6": against_taps,
    "tdd-7": against_contamination,
    "tdd-8": with_shadowing,
    "tdd-9": distance_to_mmse,
}
