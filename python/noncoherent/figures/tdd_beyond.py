# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel estimation and the tdd link beyond their paper."""

import math
from typing import Any, Callable

from ..plots.style import BLUE, COLOURS, GREEN, GREY, ORANGE, PURPLE, RED, SKY, label, new_figure
from ..simulation import Point, Runner, eigen, tdd
from .drawing import Drawing, steps


def learning(runner: Runner, quick: bool) -> Drawing:
    """what the learned estimator gains over the paper's, as it sees more trainings"""
    drawing = Drawing(new_figure(10, 3.8))
    counts = [1, 3, 10, 30, 100, 200]
    clustered = {"antennas": 16, "snr_db": -10, "cells": 1, "delay_decay": 4, "angle_spread": 10}
    cases: dict[str, dict[str, Any]] = {
        "One cluster, 16 antennas, -10 dB, no gains given": {**clustered, "gains_given": False},
        "The paper's model, gains given": {},
    }
    for axes, (title, case) in zip(drawing.figure.subplots(1, 2), cases.items()):
        points = [tdd.training_point(4 if quick else 12, learning=n, **case) for n in counts]
        tallies = runner.measure(points)
        for key, name, colour in ("learned", "learned", BLUE), ("bound", "known statistics", GREY):
            gains = [10 * math.log10(t.mean("mvue") / t.mean(key)) for t in tallies]
            x, y = ("trainings", counts), ("gain_db", gains)
            drawing.curve(axes, f"{title}: {name}", x, y, label=name, color=colour)
        axes.set(xscale="log", ylim=(-0.5, 4))
        label(axes, title, "earlier trainings", "MSE below mvue's, dB")
        axes.legend()
    return drawing


def link_errors(runner: Runner, quick: bool) -> Drawing:
    """frame errors of four users on eight antennas, by combiner, estimator and precoder"""
    drawing = Drawing(new_figure(10, 3.8))
    up, down = drawing.figure.subplots(1, 2, sharey=True)
    cases: dict[str, tuple[Any, float, dict[str, Any]]] = {
        "QPSK, mmse": (up, -7, {}),
        "QPSK, mmse, mvue estimates": (up, -7, {"estimator": "mvue"}),
        "QPSK, zf": (up, -7, {"combiner": "zf"}),
        "QPSK, mrc": (up, -7, {"combiner": "mrc"}),
        "16-QAM, mmse": (up, -1, {"modulation": "16qam"}),
        "QPSK, zf precoder": (down, 0, {"precoder": "zf"}),
        "QPSK, mrt precoder": (down, 0, {"precoder": "mrt"}),
        "16-QAM, zf precoder": (down, 6, {"precoder": "zf", "modulation": "16qam"}),
        "QPSK, zf, not calibrated": (down, 6, {"precoder": "zf", "calibrated": False}),
    }
    budget = (10, 3) if quick else (60, 8)
    grids = {name: steps(c[1], c[1] + 12, 2 if quick else 1) for name, c in cases.items()}
    curves = {
        name: [tdd.link_point(*budget, antennas=8, users=4, snr_db=db, **o) for db in grids[name]]
        for name, (_, _, o) in cases.items()
    }
    for (name, tallies), colour in zip(runner.waterfalls(curves, "fer").items(), COLOURS[:5] * 2):
        x = "snr_db", grids[name]
        drawing.error_curve(cases[name][0], name, x, "fer", tallies, color=colour)
    up.set(xlim=(-9, 8), ylim=(3e-3, 1.3))
    down.set_xlim(left=-2)
    label(up, "Uplink", "SNR per antenna and user, dB", "FER")
    label(down, "Downlink, with one user's power in all", "uplink SNR, dB", "")
    for axes in up, down:
        axes.legend(fontsize=8, loc="lower left")
    return drawing


def against_doppler(runner: Runner, quick: bool) -> Drawing:
    """goodput against Doppler, for tdd and eigen on the same array and channel"""
    drawing = Drawing(new_figure(11, 4))
    shifts = [0.003, 0.012, 0.024, 0.048, 0.096, 0.192]
    if not quick:
        shifts = [0.003, 0.006] + [round(0.012 * 2 ** (k / 2), 4) for k in range(9)]
    links: dict[str, tuple[Callable[..., Point], dict[str, Any], str]] = {
        "eigen": (eigen.link_point, {}, ORANGE),
        "eigen, fast_fading": (eigen.link_point, {"waveform": {"preset": "fast_fading"}}, RED),
        "tdd, QPSK, 4 trainings": (tdd.link_point, {"users": 1}, BLUE),
        "tdd, QPSK, 12 trainings": (tdd.link_point, {"users": 1, "trainings": 12}, SKY),
        "tdd, QPSK, 24 trainings": (tdd.link_point, {"users": 1, "trainings": 24}, PURPLE),
        "tdd, 16-QAM, 4 trainings": (tdd.link_point, {"users": 1, "modulation": "16qam"}, GREEN),
    }
    frames = 4 if quick else 20
    for axes, snr in zip(drawing.figure.subplots(1, 2, sharey=True), (4, 12)):
        for name, (make, settings, colour) in links.items():
            points = [make(frames, antennas=4, snr_db=snr, doppler=f, **settings) for f in shifts]
            goodput = "goodput", [tally.mean("goodput") for tally in runner.measure(points)]
            style = {"label": name, "color": colour}
            drawing.curve(axes, f"{name}, {snr} dB", ("doppler", shifts), goodput, **style)
        axes.set_xscale("log")
        title = f"One user, 4 antennas, {snr} dB SNR"
        label(axes, title, "Doppler, subcarriers", "goodput, bit/sample")
    drawing.figure.axes[0].legend(fontsize=9, loc="upper right")
    return drawing


FIGURES = {
    "tdd-learned": learning,
    "tdd-link": link_errors,
    "tdd-doppler": against_doppler,
}
