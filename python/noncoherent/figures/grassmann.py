# SPDX-License-Identifier: GPL-3.0-or-later
"""The grassmann scheme: the figures of Roger, Calabuig, Cabrejas and Monserrat, and beyond."""

from typing import Any, Mapping, Sequence

from ..noncoherent_python import superposition
from ..plots.style import BLUE, GREEN, GREY, ORANGE, RED, label, new_figure
from ..simulation import Runner
from ..simulation.grassmann import PLAIN, block_point, frame_point
from .drawing import Drawing, steps

DETECTORS: dict[str, dict[str, Any]] = {
    "ML": {"method": "ml"},
    "successive": {"method": "successive"},
    "list of 4, SNR estimated": {"method": "list", "estimate_snr": True},
}
STYLES: list[dict[str, Any]] = [
    {"color": BLUE},
    {"color": ORANGE, "marker": "s"},
    {"color": GREEN, "marker": "x", "markersize": 5, "linestyle": "none"},
]
OPTIMISED = ["4x2x16_strong", "4x2x16_weak"]


def blocks_for(quick: bool) -> int:
    return 20_000 if quick else 200_000


def legend_below(axes: Any, columns: int = 2) -> None:
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncol=columns, frameon=False)


def rate_region(
    drawing: Drawing, axes: Any, runner: Runner, quick: bool, curves: Mapping[str, tuple]
) -> None:
    """At 10 dB. Each curve has its codebooks (the stronger user's first), settings and style.

    A block carries one bit per channel use, so a rate is 1 - BLER.
    """
    (alone,) = runner.measure([block_point([10], blocks_for(quick), method="glrt")])
    peak = 1 - alone.mean("bler0")
    drawing.curve(axes, "time sharing", ("rate_1", [0, peak]), ("rate_2", [peak, 0]),
                  color=GREY, linestyle="--", marker="")
    shares = [0.005, 0.01, 0.02, 0.035, *steps(0.05, 0.5, 0.05)]
    for name, (books, settings, style) in curves.items():
        points = [block_point([10 - 10 * share, 10 * share], blocks_for(quick), books, **settings)
                  for share in shares]
        tallies = runner.measure(points)
        strong = [peak] + [1 - tally.mean("bler0") for tally in tallies]
        weak = [0] + [1 - tally.mean("bler1") for tally in tallies]
        # The other half of the region has the users swapped.
        drawing.curve(axes, name, ("rate_1", strong + weak[::-1]), ("rate_2", weak + strong[::-1]),
                      **style)
        for row, share in zip(drawing.rows[::-1], [0, *shares, *(1 - s for s in shares[::-1]), 1]):
            row["share_1"] = round(share, 6)
    axes.set(xlim=(0, 1.02), ylim=(0, 1.02))


def figure_1(runner: Runner, quick: bool) -> Drawing:
    """Roger et al., Figure 1: superposition's rate region, and time sharing's"""
    drawing = Drawing(new_figure(5, 5.4))
    axes = drawing.figure.subplots()
    curves = {name: (PLAIN, DETECTORS[name], style) for name, style in zip(DETECTORS, STYLES)}
    rate_region(drawing, axes, runner, quick, curves)
    label(axes, "Effective rates at 10 dB", "user 1, bit per channel use", "user 2")
    legend_below(axes)
    return drawing


def figure_2(runner: Runner, quick: bool) -> Drawing:
    """Roger et al., Figure 2: a stronger user's signal helps a weaker one"""
    drawing = Drawing(new_figure(6.5, 4))
    axes = drawing.figure.subplots()
    grid = steps(-10, 30, 2.5)
    (alone,) = runner.measure([block_point([1], blocks_for(quick), method="glrt")])
    drawing.curve(axes, "user 1 alone", ("power_2_db", [-10, 30]),
                  ("bler", [alone.mean("bler0")] * 2), color=GREY, linestyle="--", marker="")
    for (name, settings), style in zip(DETECTORS.items(), STYLES):
        points = [block_point([1, 10 ** (db / 10)], blocks_for(quick), **settings) for db in grid]
        rates = [tally.mean("bler0") for tally in runner.measure(points)]
        drawing.curve(axes, name, ("power_2_db", grid), ("bler", rates), **style)
    label(axes, "User 1 at 0 dB", "power of user 2 over the noise, dB", "BLER of user 1")
    axes.legend()
    return drawing


def bases(runner: Runner, quick: bool) -> Drawing:
    """what bases chosen for superposition add to the rate region"""
    drawing = Drawing(new_figure(5, 5.4))
    axes = drawing.figure.subplots()
    rate_region(drawing, axes, runner, quick, {
        "one codebook": (PLAIN, DETECTORS["ML"], STYLES[0]),
        "bases optimised": (OPTIMISED, DETECTORS["ML"], {"color": RED}),
    })
    label(axes, "ML detection at 10 dB", "user 1, bit per channel use", "user 2")
    axes.set(xlim=(0.5, 1), ylim=(0.5, 1))
    axes.lines[0].remove()  # time sharing lies outside this corner
    legend_below(axes)
    return drawing


def packets(runner: Runner, quick: bool) -> Drawing:
    """frame errors of the coded downlink, with and without iterations"""
    drawing = Drawing(new_figure(8, 4.2))
    axes = drawing.figure.subplots()
    shares, grid = superposition().shares, steps(4, 22, 0.5 if quick else 0.25)
    frames, errors = (20, 10) if quick else (200, 20)
    receivers: dict[str, tuple[Sequence[str], int, str]] = {
        "optimised bases": (OPTIMISED, 40, RED),
        "one codebook": (PLAIN, 40, BLUE),
        "optimised bases, one iteration": (OPTIMISED, 1, GREY),
    }
    for name, (books, iterations, colour) in receivers.items():
        for user, line in enumerate(["-", "--"]):
            key = f"fer{user}"
            points = [
                frame_point([share * 10 ** (db / 10) for share in shares], frames, (key, errors),
                            books, max_iterations=iterations)
                for db in grid
            ]
            tallies = runner.waterfalls({name: points}, key)[name]
            drawing.error_curve(axes, f"{name}, user {user}", ("snr_db", grid), key, tallies,
                                color=colour, linestyle=line, label=None if user else name)
    label(axes, "Shares 0.9 (solid) and 0.1 (dashed), rate 3/4, 2 x 2 antennas", "SNR, dB",
          "frame error rate")
    axes.set_ylim(0.5 / frames, 1.3)
    legend_below(axes, 3)
    return drawing


FIGURES = {
    "grassmann-1": figure_1,
    "grassmann-2": figure_2,
    "grassmann-bases": bases,
    "grassmann-packets": packets,
}
