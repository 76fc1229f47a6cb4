# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's picture."""

from typing import Any, BinaryIO, Mapping, Sequence

import numpy as np

from ..noncoherent_python import beam_pattern
from .style import BLUE, GREEN, RED, label, new_figure, save


def draw_demo(
    frame: Mapping[str, Any],
    antenna_gains: Sequence[complex],
    angles: Mapping[str, int],
    file: BinaryIO,
) -> None:
    """Draws one "monitor" message. The receiver never saw the antennas' gains; they serve
    only to give the pattern's axis its meaning."""
    figure = new_figure(13, 3.4)
    beam, values, before, after = figure.subplots(
        1, 4, gridspec_kw={"width_ratios": [1.7, 1, 1, 1]}
    )

    weights = frame["weights"].reshape(-1, len(antenna_gains)) * np.conj(antenna_gains)
    degrees = np.linspace(-90, 90, 361)
    pattern = beam_pattern(weights.ravel(), len(antenna_gains), degrees)
    beam.plot(degrees, pattern, color=BLUE)
    for (name, angle), colour in zip(angles.items(), (GREEN, RED)):
        beam.axvline(angle, color=colour, linestyle="--", linewidth=1)
        beam.text(angle + 2, 10, name, color=colour)
    beam.set(xlim=(-90, 90), ylim=(-25, 13), xticks=range(-90, 91, 30))
    label(beam, "The beam it learnt", "degrees from broadside", "gain over one antenna, dB")

    eigenvalues = frame["eigenvalues"]
    modes = range(1, len(eigenvalues) + 1)
    values.bar(modes, 10 * np.log10(eigenvalues / eigenvalues[-1]), color=BLUE)
    values.set_xticks(modes)
    label(values, "Eigenvalues of the array", "mode", "dB over the weakest")

    for axes, key, title, colour in (
        (before, "before", "One antenna", RED),
        (after, "after", "After suppression", GREEN),
    ):
        axes.plot(frame[key].real, frame[key].imag, ".", markersize=3, color=colour)
        axes.set(xlim=(-2.6, 2.6), ylim=(-2.6, 2.6), aspect="equal")
        label(axes, title, "phase step, I", "Q")
    save(figure, file)
