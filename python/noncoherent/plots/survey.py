# SPDX-License-Identifier: GPL-3.0-or-later
"""The picture of `inspect --plot`."""

from typing import Any, BinaryIO, Optional

import numpy as np
from matplotlib.ticker import MaxNLocator

from .style import BLUE, RED, label, new_figure, save


def draw_survey(survey: Any, sample_rate: Optional[float], file: BinaryIO) -> None:
    figure = new_figure(12, 3.6)
    spectra, levels, shares = figure.subplots(1, 3, gridspec_kw={"width_ratios": [2, 1, 1]})

    curves = np.array(survey.spectrum_db)
    span = sample_rate / 1e6 if sample_rate else 1
    spectra.plot(np.linspace(-span / 2, span / 2, curves.shape[1], False), curves.T, linewidth=0.9)
    spectra.set_ylim(bottom=max(curves.min(), curves.max() - 90) - 2)
    if survey.antennas <= 8:
        spectra.legend(range(survey.antennas), title="antenna", ncol=4, fontsize=8)
    label(spectra, "Spectrum", "MHz" if sample_rate else "cycles per sample", "dBFS")

    faulty = {fault.antenna: fault.fault for fault in survey.faults}
    floor = max(min(survey.power_db), max(survey.power_db) - 60) - 10
    for antenna, level in enumerate(survey.power_db):
        colour = RED if antenna in faulty else BLUE
        levels.bar(antenna, max(0, level - floor), bottom=floor, color=colour)
        levels.text(antenna, floor + 1, faulty.get(antenna, ""), rotation=90, ha="center")
    label(levels, "Level", "antenna", "dBFS")

    shares.bar(range(1, survey.antennas + 1), survey.eigenvalue_shares, color=BLUE)
    label(shares, "Spatial eigenvalues", "mode", "share of the power")
    for axes in levels, shares:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    save(figure, file)
