# SPDX-License-Identifier: GPL-3.0-or-later
"""A figure with its numbers, and the curves that many figures have."""

from dataclasses import dataclass, field
from typing import Any, Sequence

from matplotlib.figure import Figure

from ..simulation import Tally


@dataclass
class Drawing:
    figure: Figure
    rows: list[dict[str, Any]] = field(default_factory=list)  # for the CSV

    def curve(
        self,
        axes: Any,
        name: str,
        x: tuple[str, Sequence[float]],
        y: tuple[str, Sequence[float]],
        **style: Any,
    ) -> None:
        """Plots and records a curve. `x` and `y` are a column's name and its values."""
        axes.plot(x[1], y[1], **{"label": name, "marker": "o", "markersize": 3.5, **style})
        self.rows += [{"curve": name, x[0]: a, y[0]: b} for a, b in zip(x[1], y[1])]

    def error_curve(
        self,
        axes: Any,
        name: str,
        x: tuple[str, Sequence[float]],
        key: str,
        tallies: Sequence[Tally],
        **style: Any,
    ) -> None:
        """An error rate with its 95% intervals, on a log scale.

        A point with no errors cannot be shown there, so the curve runs off the bottom
        towards it. Set the limits of the y axis afterwards.
        """
        places = list(x[1][: len(tallies)])
        rates = [tally.mean(key) for tally in tallies]
        intervals = [tally.rate_interval(key) for tally in tallies]
        style = {"label": name, "marker": "o", "markersize": 3.5, **style}
        (line,) = axes.semilogy(places, [rate or 1e-12 for rate in rates], **style)
        for place, rate, (low, high), tally in zip(places, rates, intervals, tallies):
            if rate > 0:
                axes.vlines(place, low, high, color=line.get_color(), alpha=0.35, linewidth=1)
            row = {key: rate, "low": low, "high": high, "trials": tally.trials}
            self.rows.append({"curve": name, x[0]: place, **row})


def steps(first: float, last: float, step: float) -> list[float]:
    """Evenly spaced values that print cleanly, `last` included."""
    return [round(first + i * step, 6) for i in range(int((last - first) / step + 1.001))]
