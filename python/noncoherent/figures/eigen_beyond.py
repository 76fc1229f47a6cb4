# SPDX-License-Identifier: GPL-3.0-or-later
"""The eigen link beyond its paper."""

import math
from typing import Any, Callable

from ..noncoherent_python import waveform
from ..plots.style import COLOURS, GREY, label, new_figure
from ..simulation import Point, Runner, Tally
from ..simulation.eigen import fading_point, link_point
from ..simulation.stock_ofdm import STOCK_RATE, stock_point
from .drawing import Drawing, steps


def mostly_decodes(tally: Tally) -> bool:
    return tally.mean("fer") < 0.5


def dmmse_loss(runner: Runner, quick: bool) -> Drawing:
    """what an interferer costs, against its power and its angle"""
    drawing = Drawing(new_figure(10, 3.8))
    by_power, by_angle = drawing.figure.subplots(1, 2)
    frames = 4 if quick else 12

    def search(**settings: Any) -> Callable[[float], Point]:
        return lambda db: fading_point(frames, frames // 2, ebn0_db=db, **settings)

    powers = steps(-10, 30, 10 if quick else 5)
    angles = [10, 20, 45, 90] if quick else [10, 15, 20, 30, 45, 60, 90]
    cases = {(db, 45) for db in powers} | {(db, angle) for db in (0, 10) for angle in angles}
    searches: dict[Any, Callable[[float], Point]] = {None: search()}
    for db, angle in sorted(cases):
        searches[db, angle] = search(interferer_db=db, interferer_angle=angle, count_pilots=True)
    most = 7.4
    needed = runner.thresholds(searches, mostly_decodes, -5.4, most, 0.21 if quick else 0.03)
    loss = {case: db - needed[None] if db < most else math.nan for case, db in needed.items()}

    losses = [loss[db, 45] for db in powers]
    drawing.curve(by_power, "45 degrees", ("interferer_db", powers), ("loss_db", losses))
    for db, colour in zip((0, 10), COLOURS):
        losses = [loss[db, angle] for angle in angles]
        name = f"{db} dB stronger"
        drawing.curve(by_angle, name, ("angle", angles), ("loss_db", losses), color=colour)
    label(by_power, "10 antennas, 45 degrees apart", "interferer over signal, dB", "loss, dB")
    label(by_angle, "Pilots counted; at half the frames decoded", "degrees apart", "loss, dB")
    by_angle.legend()
    for axes in by_power, by_angle:
        axes.set_ylim(bottom=0)
    return drawing


def link_curves(
    drawing: Drawing, axes: Any, runner: Runner, curves: dict[str, tuple[list, list[Point], dict]]
) -> None:
    """Each curve has its SNRs, their points, and its style."""
    results = runner.waterfalls({name: curve[1] for name, curve in curves.items()}, "fer")
    for name, (grid, _, style) in curves.items():
        drawing.error_curve(axes, name, ("snr_db", grid), "fer", results[name], **style)
    axes.set_ylim(3e-3, 1.3)


def budget(quick: bool) -> tuple[int, int]:
    """Bursts, and the errors that end a point."""
    return (40, 10) if quick else (200, 20)


def synchronisation(runner: Runner, quick: bool) -> Drawing:
    """the whole link beside one that is told timing, offsets and noise"""
    drawing = Drawing(new_figure(7.5, 4))
    axes = drawing.figure.subplots()
    curves = {}
    for (antennas, first), colour in zip(((8, -4), (4, -1), (1, 5)), COLOURS):
        grid = steps(first, first + 10, 1 if quick else 0.5)
        for informed, line in (False, "-"), (True, "--"):
            settings = {"antennas": antennas, "informed": informed}
            points = [link_point(*budget(quick), snr_db=db, **settings) for db in grid]
            name = f"N = {antennas}" + ", informed" * informed
            curves[name] = grid, points, {"color": colour, "linestyle": line}
    link_curves(drawing, axes, runner, curves)
    label(axes, "Isolated frames, each through a new channel", "SNR per antenna, dB", "FER")
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), handlelength=4)
    return drawing


def code_rates(runner: Runner, quick: bool) -> Drawing:
    """speed against range: the whole link at each code rate"""
    drawing = Drawing(new_figure(7.5, 4))
    axes = drawing.figure.subplots()
    curves = {}
    rates = ((1, 4, -8), (1, 3, -7), (1, 2, -4), (2, 3, -2), (3, 4, -1), (7, 8, 1))
    for (top, bottom, first), colour in zip(rates, COLOURS):
        form = {"code_rate": top / bottom}
        grid = steps(first, first + 10, 1 if quick else 0.5)
        points = [link_point(*budget(quick), antennas=4, snr_db=db, waveform=form) for db in grid]
        name = f"{top}/{bottom}: {waveform(**form).net_rate:.2f} bit/sample"
        curves[name] = grid, points, {"color": colour}
    link_curves(drawing, axes, runner, curves)
    label(axes, "Code rates, 4 antennas", "SNR per antenna, dB", "FER")
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), handlelength=4)
    return drawing


def beside_stock(runner: Runner, quick: bool) -> Drawing:
    """frame errors against SNR and Doppler, beside GNU Radio's ofdm_rx"""
    drawing = Drawing(new_figure(11, 4.8))
    by_snr, by_doppler = drawing.figure.subplots(1, 2)
    ours = {
        "eigen_rx, 4 antennas": (4, {}),
        "eigen_rx, 1 antenna": (1, {}),
        "eigen_rx, 1 antenna, fast_fading": (1, {"preset": "fast_fading"}),
    }
    snrs = steps(0, 36, 4 if quick else 2)
    shifts = (
        [0.002, 0.008, 0.03, 0.06, 0.12] if quick else [0.001 * 2 ** (k / 2) for k in range(16)]
    )
    fixed_snr = 30
    echoes = {"max_delay": 8}  # half of the stock link's prefix; it fails on longer ones

    stock = f"ofdm_rx, 1 antenna, uncoded QPSK: {STOCK_RATE:.2f} bit/sample"
    makers: dict[str, Callable[..., Point]] = {stock: stock_point}
    for name, (antennas, form) in ours.items():
        makers[
            f"{name}: {waveform(**form).net_rate:.2f} bit/sample"
        ] = lambda *limits, n=antennas, f=form, **channel: link_point(
            *limits, antennas=n, waveform=f, **channel
        )
    curves = {}
    for (name, make), colour in zip(makers.items(), [GREY, *COLOURS]):
        curves[name] = (
            snrs,
            [make(*budget(quick), snr_db=db, **echoes) for db in snrs],
            {"color": colour},
        )
        points = [
            make(*budget(quick), snr_db=fixed_snr, doppler=shift, **echoes) for shift in shifts
        ]
        tallies = runner.measure(points)
        drawing.error_curve(by_doppler, name, ("doppler", shifts), "fer", tallies, color=colour)
    link_curves(drawing, by_snr, runner, curves)
    by_doppler.set(xscale="log", ylim=by_snr.get_ylim())
    label(by_snr, "Still multipath", "SNR per antenna, dB", "FER")
    label(by_doppler, f"Fading, {fixed_snr} dB SNR", "Doppler, in 1/256 of the sample rate", "FER")
    by_doppler.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.17))
    return drawing


FIGURES = {
    "eigen-dmmse-loss": dmmse_loss,
    "eigen-sync": synchronisation,
    "eigen-rates": code_rates,
    "eigen-stock": beside_stock,
}
