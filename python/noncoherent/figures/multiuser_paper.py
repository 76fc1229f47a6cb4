# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 2 to 8 of Baeza, Armada, Zhang, El-Hajjar and Hanzo, with our receiver beside theirs."""

import math
from dataclasses import dataclass
from typing import Any, Mapping, Sequence

from ..noncoherent_python import joint_constellation, measure_exit_chart
from ..plots.style import BLUE, COLOURS, GREEN, GREY, ORANGE, PURPLE, RED, label, new_figure
from ..simulation import Runner
from ..simulation.multiuser import burst_point, experiment
from .drawing import Drawing, steps

PAPER: dict[str, Any] = {"receiver": "paper"}
UEP: dict[str, Any] = {"receiver": "paper", "constellation": "uep"}


def constellations(runner: Runner, quick: bool) -> Drawing:
    """Baeza et al., Figure 2: the users' steps and their sums"""
    drawing = Drawing(new_figure(12, 6.2))
    designs = {"UEP": (2, "uep"), "EEP": (2, "eep"), "Rotated": (2, "rotated")}
    designs["Rotated, three users"] = 3, "rotated"
    for (name, (users, design)), column in zip(designs.items(), drawing.figure.subplots(2, 4).T):
        joint = joint_constellation(users, 4, design, "natural")
        sets = [(column[0], f"user {k}", joint.steps(k), COLOURS[k]) for k in range(users)]
        for k, (axes, part, points, colour) in enumerate(
            [*sets, (column[1], "sum", joint.points(), GREY)]
        ):
            x, y = [p.real for p in points], [p.imag for p in points]
            size = 4 if part == "sum" else 8 - 2 * k
            style = {"color": colour, "linestyle": "", "label": part, "markersize": size}
            drawing.curve(axes, f"{name}, {part}", ("real", x), ("imaginary", y), **style)
            for bits, point in enumerate(points if part != "sum" else []):
                place = point * (0.8 if k == 1 else 1.2)
                axes.text(
                    place.real,
                    place.imag,
                    f"{bits:02b}",
                    color=colour,
                    fontsize=8,
                    ha="center",
                    va="center",
                )
        for axes, reach in zip(column, (1.4, users + 0.2)):
            axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        column[0].legend(fontsize=8, loc="center")
        label(column[0], name, "", "")
        label(column[1], f"Sums, at least {joint.min_distance:.3f} apart", "", "")
    return drawing


def exit_panel(
    drawing: Drawing,
    axes: Any,
    runner: Runner,
    quick: bool,
    title: str,
    user: int,
    antennas: Sequence[int],
    walks: Mapping[float, int],
    **settings: Any,
) -> None:
    """Inner curves for each of `antennas`. `walks` has, by rate, those of a trajectory."""
    settings["coded_bits"] = 40000 if quick else 200000

    def chart(points: int, **more: Any) -> Any:
        return measure_exit_chart(experiment(**settings, **more), points, runner.seed)

    def draw(name: str, x: Sequence[float], y: Sequence[float], **style: Any) -> None:
        style = {"label": name, "marker": "", **style}
        drawing.curve(axes, f"{title}, {name}", ("inner_prior", x), ("inner_extrinsic", y), **style)

    for count, colour in zip(antennas, COLOURS):
        inner = chart(11, antennas=count)
        draw(f"{count} antennas", inner.prior, inner.inner[user], color=colour)
    for (rate, count), line in zip(walks.items(), ("--", ":")):
        run = chart(21 if quick else 41, antennas=count, rate=rate)
        draw(f"outer code, rate {rate:g}", run.outer, run.prior, color="black", linestyle=line)
        x, y = [0.0], [0.0]
        for turn, information in enumerate(run.trajectory[user]):
            x.append(information if turn % 2 else x[-1])
            y.append(y[-1] if turn % 2 else information)
        draw(f"decoding on {count}", x, y, color=GREY, linewidth=0.8)
    axes.set(xlim=(0, 1), ylim=(0, 1.01))
    label(axes, title, "information into the inner decoder", "information out of it")
    axes.legend(fontsize=7, loc="lower right", ncol=2)


def exit_uep(runner: Runner, quick: bool) -> Drawing:
    """Baeza et al., Figure 3: EXIT charts of the two UEP users"""
    drawing = Drawing(new_figure(10, 4.6))
    for user, axes in enumerate(drawing.figure.subplots(1, 2)):
        title = f"UEP user {user}, 0 dB"
        counts = (100, 200, 360, 740) if user else (20, 40, 100, 190)
        exit_panel(
            drawing, axes, runner, quick, title, user, counts, {0.5: counts[1 + user]}, **UEP
        )
    return drawing


def exit_eep(runner: Runner, quick: bool) -> Drawing:
    """Baeza et al., Figure 4: EXIT charts with EEP, for the paper's receiver and the joint one"""
    drawing = Drawing(new_figure(10, 4.6))
    left, right = drawing.figure.subplots(1, 2)
    counts, walks = (28, 60, 95, 210, 350), {0.5: 95, 0.9: 350}
    exit_panel(drawing, left, runner, quick, "EEP, 0 dB, the paper's", 0, counts, walks, **PAPER)
    exit_panel(drawing, right, runner, quick, "EEP, 0 dB, joint", 0, counts[:3], {0.5: 28})
    return drawing


@dataclass
class Curve:
    """One user's error rate along `grid`, which is antennas or Eb/N0."""

    grid: Sequence[float]
    settings: Mapping[str, Any]
    colour: str
    user: int = 0
    line: str = "-"
    net_rate: float = 0  # that Eb/N0 refers to, if not the code's

    def settings_at(self, axis: str, x: float) -> dict[str, Any]:
        if axis == "antennas":
            return {**self.settings, "antennas": round(x)}
        snr_db = x + 10 * math.log10(self.net_rate or self.settings["rate"])  # the paper's (3)
        return {**self.settings, "snr_db": snr_db}


def error_figure(
    runner: Runner, quick: bool, title: str, axis: str, rate: str, curves: Mapping[str, Curve]
) -> Drawing:
    """`axis` is "antennas" or "ebn0_db", and `rate` is "ber" or "ser"."""
    drawing = Drawing(new_figure(8, 4.2))
    axes = drawing.figure.subplots()
    bursts, errors = (2, 1) if quick else (20, 4)
    for name, curve in curves.items():
        grid, key = curve.grid[:: 2 if quick else 1], f"{rate}{curve.user}"
        points = [
            burst_point(bursts, errors, f"fer{curve.user}", **curve.settings_at(axis, x))
            for x in grid
        ]
        tallies = runner.waterfalls({name: points}, key)[name]
        style = {"color": curve.colour, "linestyle": curve.line}
        drawing.error_curve(axes, name, (axis, grid), key, tallies, **style)
    axes.set_ylim(1e-6, 0.5)
    if axis == "antennas":
        axes.set_xscale("log")
        axes.set_xticks(ticks := [10, 20, 50, 100, 200, 500], map(str, ticks))
    label(axes, title, "antennas" if axis == "antennas" else "Eb/N0, dB", rate.upper())
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    return drawing


def arrays(first: int) -> list[int]:
    """Antenna counts about 6% apart."""
    return sorted({round(first * 1.06**i) for i in range(20)})


def low_rate(runner: Runner, quick: bool) -> Drawing:
    """Baeza et al., Figure 5: EEP and UEP at rate 1/10"""
    uplink: dict[str, Any] = {"antennas": 50, "rate": 0.1}
    curves = {
        "EEP": Curve(steps(4.5, 10, 0.3), {**PAPER, **uplink}, BLUE),
        "UEP user 0": Curve(steps(2.5, 10, 0.3), {**UEP, **uplink}, GREEN),
        "UEP user 1": Curve(steps(11, 20, 0.5), {**UEP, **uplink}, RED, 1),
        "UEP user 1, 250 antennas": Curve(
            steps(4.5, 12, 0.3), {**UEP, **uplink, "antennas": 250}, RED, 1, "--"
        ),
        "EEP, joint receiver": Curve(steps(1.5, 10, 0.3), uplink, ORANGE),
    }
    return error_figure(runner, quick, "Rate 1/10, 50 antennas", "ebn0_db", "ber", curves)


def iterations(runner: Runner, quick: bool) -> Drawing:
    """Baeza et al., Figure 6: BER against antennas, by rate and iterations"""
    curves = {}
    for rate, first, counts, colour in (0.5, 70, (4, 12), BLUE), (0.9, 250, (4, 5), RED):
        for count, line in zip(counts, ("--", "-")):
            settings: dict[str, Any] = {**PAPER, "rate": rate, "max_iterations": count}
            curves[f"rate {rate}, {count} iterations"] = Curve(
                arrays(first), settings, colour, 0, line
            )
    for rate, first, colour in (0.5, 19, ORANGE), (0.75, 52, GREEN), (0.9, 145, PURPLE):
        curves[f"rate {rate}, joint receiver"] = Curve(arrays(first), {"rate": rate}, colour)
    return error_figure(runner, quick, "EEP, 0 dB", "antennas", "ber", curves)


def symbol_errors(runner: Runner, quick: bool) -> Drawing:
    """Baeza et al., Figure 7: SER against antennas"""
    curves = {
        "EEP": Curve(arrays(70), PAPER, BLUE),
        "UEP user 0": Curve(arrays(28), UEP, GREEN),
        "UEP user 1": Curve(arrays(250), UEP, RED, 1),
        "EEP, joint receiver": Curve(arrays(19), {}, ORANGE),
    }
    return error_figure(runner, quick, "Rate 1/2, 0 dB, decoded symbols", "antennas", "ser", curves)


def coherent(runner: Runner, quick: bool) -> Drawing:
    """Baeza et al., Figure 8: against coherent combining that spends a third on pilots"""
    uplink: dict[str, Any] = {"antennas": 90, "rate": 0.2}
    mrc: dict[str, Any] = {"receiver": "coherent", "antennas": 90, "rate": 0.3}
    curves = {
        "the paper's": Curve(steps(2.6, 8, 0.2), {**PAPER, **uplink}, BLUE),
        "the paper's, 110 antennas": Curve(
            steps(2, 8, 0.2), {**PAPER, **uplink, "antennas": 110}, BLUE, 0, "--"
        ),
        "joint receiver": Curve(steps(-0.6, 8, 0.2), uplink, ORANGE),
        "MRC, error half the noise": Curve(steps(-2, 8, 0.2), mrc, GREEN, 0, "-", 0.2),
        "MRC, error equal to the noise": Curve(
            steps(-0.4, 8, 0.2), {**mrc, "estimation_error": 1}, GREEN, 0, "--", 0.2
        ),
    }
    return error_figure(runner, quick, "EEP, net rate 1/5, 90 antennas", "ebn0_db", "ber", curves)


FIGURES = {
    "multiuser-2": constellations,
    "multiuser-3": exit_uep,
    "multiuser-4": exit_eep,
    "multiuser-5": low_rate,
    "multiuser-6": iterations,
    "multiuser-7": symbol_errors,
    "multiuser-8": coherent,
}
