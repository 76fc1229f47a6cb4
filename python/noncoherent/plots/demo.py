# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's picture."""

from typing import BinaryIO, Mapping

import numpy as np
from matplotlib.ticker import MultipleLocator

from .style import BLUE, GREEN, GREY, RED, label, new_figure, save


def draw_demo(
    heard: Mapping[str, np.ndarray],
    shares: Mapping[str, float],
    constellation: np.ndarray,
    file: BinaryIO,
) -> None:
    """`heard` has one antenna's samples with and without the interferer, and `shares` how much of
    the file each receiver got."""
    figure = new_figure(12, 3.4)
    spectra, bars, after = figure.subplots(1, 3, gridspec_kw={"width_ratios": [1.6, 1.2, 1]})

    for (name, samples), colour in zip(heard.items(), (RED, GREEN)):
        spectra.psd(samples, NFFT=256, Fs=256, scale_by_freq=False, color=colour, label=name)
    spectra.set(xlim=(-128, 128))
    spectra.yaxis.set_major_locator(MultipleLocator(10))
    spectra.legend(loc="center")
    label(spectra, "What one antenna hears", "subcarrier", "dB")

    percent = [100 * share for share in shares.values()]
    names = [name.replace(" ", "\n") for name in shares]
    bars.bar_label(bars.bar(names, percent, color=[GREY, GREY, BLUE]), fmt="%.0f%%")
    bars.set(ylim=(0, 112))
    label(bars, "How much of the file arrives", "", "%")

    after.plot(constellation.real, constellation.imag, ".", markersize=3, color=BLUE)
    after.set(xlim=(-2.6, 2.6), ylim=(-2.6, 2.6), aspect="equal")
    label(after, "What the full receiver sees", "phase step, I", "Q")
    save(figure, file)
