# SPDX-License-Identifier: GPL-3.0-or-later
"""The picture of `inspect --sound --plot`."""

from typing import Any, BinaryIO

import numpy as np
from matplotlib.ticker import MaxNLocator

from .style import BLUE, GREY, label, new_figure, save


def draw_sounding(sounding: Any, file: BinaryIO) -> None:
    """For each user, every antenna's profile as a curve, and below that as a row of a map."""
    profiles, delays = np.array(sounding.profile_db), np.array(sounding.delays)
    users, antennas, _ = profiles.shape
    columns, rows = min(users, 4), (users + 3) // 4
    figure = new_figure(max(6, 3 * columns + 1), 4.6 * rows)
    grid = figure.subplots(2 * rows, columns, squeeze=False)
    high = profiles.max() + 2
    low = max(sounding.noise_db - 5, high - 70)
    extent = delays[0] - 0.5, delays[-1] + 0.5, antennas - 0.5, -0.5

    for user in range(rows * columns):
        curves, chart = (grid[user // columns * 2 + i, user % columns] for i in (0, 1))
        if user >= users:
            curves.set_axis_off()
            chart.set_axis_off()
            continue
        first = user % columns == 0
        curves.plot(delays, profiles[user].T, color=BLUE, linewidth=0.8, alpha=0.5)
        curves.axhline(sounding.noise_db, color=GREY, linestyle=":", linewidth=1)
        curves.set(xlim=extent[:2], ylim=(low, high))
        label(curves, f"User {user}", "", "dBFS" * first)
        image = chart.imshow(
            profiles[user], aspect="auto", extent=extent, vmin=low, vmax=high, interpolation="none"
        )
        chart.set(xlabel="delay, samples", ylabel="antenna" * first)
        chart.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    figure.colorbar(image, ax=grid, label="dBFS", aspect=30)
    save(figure, file)
