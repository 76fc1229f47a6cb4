# SPDX-License-Identifier: GPL-3.0-or-later
"""Table I of Baeza, Armada, Zhang, El-Hajjar and Hanzo: the antennas that each rate needs."""

from functools import partial
from typing import Any, Optional

from ..plots.style import RED, new_figure
from ..simulation import Point, Runner
from ..simulation.multiuser import burst_point
from .drawing import Drawing

# Constellation, user and SNR in dB.
COLUMNS = [("eep", 0, snr) for snr in (-6, -3, 0, 3, 6)] + [
    ("uep", user, snr) for user in (0, 1) for snr in (0, 3, 6)
]
PUBLISHED: dict[float, tuple[Optional[int], ...]] = {
    0.10: (120, 50, 20, 20, 20, 20, 20, 20, 100, 60, None),
    0.15: (180, 70, 30, 20, 20, 20, 20, 20, 130, 80, 55),
    0.20: (230, 90, 40, 20, 20, 20, 20, 20, 170, 95, 65),
    0.25: (280, 110, 50, 25, 20, 20, 20, 20, 200, 115, 80),
    0.30: (310, 125, 55, 30, 20, 30, 20, 20, 230, 130, 90),
    0.35: (370, 140, 60, 35, 25, 30, 20, 20, 260, 150, 115),
    0.40: (440, 110, 70, 40, 30, 30, 20, 20, 290, 170, 130),
    0.45: (500, 170, 80, 45, 30, 35, 20, 20, 320, 190, 140),
    0.50: (550, 200, 90, 50, 35, 40, 25, 20, 360, 210, 155),
    0.55: (650, 250, 100, 60, 40, 45, 25, 20, 400, 230, 165),
    0.60: (750, 270, 120, 65, 45, 50, 30, 20, 440, 260, 175),
    0.65: (850, 300, 130, 75, 55, 55, 35, 25, 500, 290, 200),
    0.70: (1000, 350, 150, 90, 60, 65, 40, 25, 550, 320, 220),
    0.75: (1150, 400, 180, 100, 70, 75, 45, 35, 600, 360, 250),
    0.80: (1300, 500, 210, 120, 85, 100, 55, 40, 640, 420, 280),
    0.85: (1600, 600, 260, 150, 100, 130, 80, 55, 690, 480, 330),
    0.90: (1900, 750, 350, 180, 130, 190, 120, 85, 740, 530, 380),
}
TOLERANCE = 1.15


def least_antennas(
    runner: Runner, quick: bool, guesses: dict[float, int], users: list[int], **settings: Any
) -> dict[float, int]:
    """For each rate, the fewest with which `users` have a BER under 1e-4. The search runs from
    an eighth of the guess to twice it."""
    settings["coded_bits"] = 20000 if quick else 100000

    def antennas(rate: float, octaves: float) -> int:
        return round(guesses[rate] * 2**octaves)

    def point(rate: float, octaves: float) -> Point:
        count = antennas(rate, octaves)
        return burst_point(1 if quick else 2, antennas=count, rate=rate, **settings)

    found = runner.thresholds(
        {rate: partial(point, rate) for rate in guesses},
        lambda tally: all(tally.mean(f"ber{user}") < 1e-4 for user in users),
        -3,
        1,
        1 / 16 if quick else 1 / 32,
    )
    return {rate: antennas(rate, octaves) for rate, octaves in found.items()}


def table(runner: Runner, quick: bool) -> Drawing:
    """Baeza et al., Table I: antennas by rate and SNR, beside the published ones"""
    drawing = Drawing(new_figure(12.5, 4.8))
    entries = [[f"{rate:.2f}"] for rate in PUBLISHED]
    headings, misses = ["rate"], []
    columns = [("paper", index) for index in range(len(COLUMNS))]
    for receiver, index in [*columns, ("joint", COLUMNS.index(("eep", 0, 0)))]:
        design, user, snr = COLUMNS[index]
        published = {rate: row[index] for rate, row in PUBLISHED.items()}
        guesses = {rate: count or 40 for rate, count in published.items()}
        users = [0, 1] if design == "eep" else [user]
        found = least_antennas(
            runner, quick, guesses, users, receiver=receiver, constellation=design, snr_db=snr
        )
        name = "joint" if receiver == "joint" else "EEP" if design == "eep" else f"UEP {user}"
        headings.append(f"{name}, {snr} dB")
        for line, (rate, count) in enumerate(found.items()):
            entries[line].append(f"{count} ({published[rate] or '-'})")
            if count > TOLERANCE * (published[rate] or count):
                misses.append((line + 1, len(headings) - 1))
            drawing.rows.append(
                {
                    "curve": headings[-1],
                    "rate": rate,
                    "antennas": count,
                    "published": published[rate],
                }
            )

    axes = drawing.figure.subplots()
    axes.axis("off")
    title = f"Antennas needed: ours (published). Red is over {TOLERANCE} times the published."
    axes.set_title(title, loc="left", fontsize=11)
    grid = axes.table(entries, colLabels=headings, cellLoc="right", bbox=(0, 0, 1, 1), edges="open")
    grid.auto_set_font_size(False)
    grid.set_fontsize(9)
    for place in misses:
        grid[place].get_text().set_color(RED)
    return drawing


FIGURES = {"multiuser-table": table}
