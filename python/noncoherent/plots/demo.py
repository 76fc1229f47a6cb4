# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's picture."""

from typing import Any, BinaryIO, Mapping, Sequence

import numpy as np
from matplotlib.ticker import MultipleLocator

from .spectra import carrier_frequencies
from .style import BLUE, GREY, RED, label, new_figure, save

Messages = Sequence[Mapping[str, Any]]
FRAMES_IN_CONSTELLATION = 6  # from evenly across the run


def mean_db(messages: Messages, key: str) -> np.ndarray:
    return 10 * np.log10(np.mean([10 ** (message[key] / 10) for message in messages], axis=0))


def draw_spectra(axes: Any, looks: Messages, frames: Messages) -> None:
    before = mean_db(looks, "spectrum_db")
    half = len(before) // 2
    axes.plot(np.arange(-half, half), before, color=RED, label="before: at the antennas")
    legend_db = before.min()
    if frames:
        after, residual = mean_db(frames, "after_db"), mean_db(frames, "residual_db")
        carriers = carrier_frequencies(len(after)) + frames[-1]["carrier_offset"]
        axes.plot(carriers, after, color=BLUE, label="after: the signal")
        axes.plot(carriers, residual, color=GREY, linewidth=1, label="after: the noise left")
        axes.fill_between(carriers, residual, after, color=BLUE, alpha=0.15, linewidth=0)
        legend_db = (before.mean() + after.mean()) / 2
    axes.set(xlim=(-half, half))
    axes.yaxis.set_major_locator(MultipleLocator(10))
    axes.legend(loc="center" if frames else "lower center", frameon=False,
                bbox_to_anchor=(0, legend_db), bbox_transform=axes.transData)
    label(axes, "The spectrum, before and after cancelling", "subcarrier", "dB")


def draw_demo(
    looks: Messages, frames: Messages, shares: Mapping[str, float], file: BinaryIO
) -> None:
    """`looks` and `frames` are from the full receiver's ports "antennas" and "monitor". There are
    no frames if the room hid them all. `shares` is how much of the file each receiver got."""
    figure = new_figure(12, 3.4)
    spectra, after, bars = figure.subplots(1, 3, gridspec_kw={"width_ratios": [1.6, 0.9, 1.3]})
    draw_spectra(spectra, looks, frames)

    for frame in frames[:: max(1, len(frames) // FRAMES_IN_CONSTELLATION)]:
        points = frame["after"]
        after.plot(points.real, points.imag, ".", markersize=2, color=BLUE, alpha=0.35)
    after.set(xlim=(-1.8, 1.8), ylim=(-1.8, 1.8), xticks=[-1, 0, 1], yticks=[-1, 0, 1],
              aspect="equal")
    label(after, "The DQPSK symbols, after", "in-phase", "quadrature")

    percent = [100 * share for share in shares.values()]
    names = [name.replace(" ", "\n") for name in shares]
    bars.bar_label(bars.bar(names, percent, color=[GREY, GREY, BLUE]), fmt="%.0f%%")
    bars.set(ylim=(0, 112))
    label(bars, "How much of the file arrives", "", "%")
    save(figure, file)
