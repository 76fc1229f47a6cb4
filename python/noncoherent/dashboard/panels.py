# SPDX-License-Identifier: GPL-3.0-or-later
"""The plots that dashboards are made of."""

import math
from typing import Any, Callable, Mapping, Optional, Sequence

import numpy as np
from PyQt5 import QtCore, QtGui, QtWidgets

import pyqtgraph as pg  # after PyQt5, so that it takes the Qt that GNU Radio uses

from ..plots.spectra import carrier_frequencies
from ..plots.style import BLUE, COLOURS, GREEN, GREY, RED
from .history import SPAN, Trace
from .messages import ANGLES

COLOUR = BLUE
INK = "#222222"
STALE_OPACITY = 0.25


def pen(colour: str, width: int = 2, dashed: bool = False) -> QtGui.QPen:
    style = QtCore.Qt.PenStyle.DashLine if dashed else QtCore.Qt.PenStyle.SolidLine
    return pg.mkPen(colour, width=width, style=style)


def colour_of(user: int) -> str:
    return COLOURS[user % len(COLOURS)]


class Panel(pg.PlotWidget):
    """A plot with a title, which scales itself and ignores the mouse."""

    def __init__(self, title: str, x_label: str, y_label: str, tip: str) -> None:
        super().__init__(background="w", enableMenu=False)
        self.setTitle(title, color=INK, size="10pt", bold=True)
        for side, label in ("bottom", x_label), ("left", y_label):
            axis = self.getAxis(side)
            axis.setPen(GREY)
            axis.setTextPen(INK)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1, maxTextLevel=1, hideOverlappingLabels=False)
            if label:
                axis.setLabel(label, color=INK)
        self.getPlotItem().layout.setContentsMargins(2, 0, 10, 2)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.disableAutoRange()
        self.setMinimumSize(170, 170)
        self.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Ignored)
        self.setToolTip(f"<qt>{tip}</qt>")
        self._y_range = (math.inf, -math.inf)
        self._of_frames: list[Any] = []

    def set_stale(self, stale: bool) -> None:
        """Fades what was drawn from the last frame, so that it does not pass for the present."""
        for item in self._of_frames:
            item.setOpacity(STALE_OPACITY if stale else 1)

    def _add_curve(self, line: QtGui.QPen, name: Optional[str] = None) -> Any:
        curve = pg.PlotCurveItem(pen=line, name=name, antialias=True, connect="finite")
        self.addItem(curve)
        return curve

    def _add_legend(self, columns: int, offset: tuple[int, int]) -> Any:
        return self.addLegend(offset=offset, labelTextColor=INK, labelTextSize="8pt",
                              colCount=columns, verticalSpacing=-8, brush="#ffffffc0")

    def _set_x_ticks(self, values: Sequence[int]) -> None:
        self.getAxis("bottom").setTicks([[(value, str(value)) for value in values]])

    def _hold(self, low: float, high: float, step: float) -> None:
        """Keeps these values in view. The axis moves in steps and seldom, so it does not jitter."""
        bottom, top = self._y_range
        if not (bottom <= low < bottom + 2 * step and top - 2 * step < high <= top):
            self._y_range = step * math.floor(low / step), step * math.ceil(high / step)
            self.setYRange(*self._y_range, padding=0.02)


class Spectrum(Panel):
    """The antennas' spectrum and what cancelling leaves of it, on one scale."""

    MEMORY = 0.6  # the weight of earlier powers in each new picture
    SMOOTHING = 5  # carriers; one frame measures the noise on each only twice

    def __init__(self) -> None:
        super().__init__(
            "Spectrum before and after cancelling", "Subcarrier", "Power (dB)",
            "Before is what the antennas hear. After is what the front end and the best beam "
            "leave. Its height over the grey curve is the SNR. No calibration is needed.")
        self._add_legend(3, (4, 1)).setBrush(None)
        self._curves = {
            "spectrum_db": self._add_curve(pen(RED), "Before"),
            "residual_db": self._add_curve(pen(GREY, 1), "Noise left"),
            "after_db": self._add_curve(pen(COLOUR), "After"),
        }
        self._of_frames = [self._curves["after_db"], self._curves["residual_db"]]
        self._powers: dict[str, np.ndarray] = {}

    def show_curve(self, key: str, values_db: np.ndarray, offset: float = 0) -> None:
        """`offset` is the frame's carrier offset, which the receiver has taken out."""
        powers = 10 ** (np.clip(values_db, -200, 200) / 10)
        if key == "residual_db":
            padded = np.pad(powers, self.SMOOTHING // 2, "edge")
            powers = np.convolve(padded, np.ones(self.SMOOTHING) / self.SMOOTHING, "valid")
        earlier = self._powers.get(key)
        # After a jump in level, the memory of a strong interferer would last for seconds.
        if earlier is not None and len(earlier) == len(powers) and \
                0.25 < earlier.sum() / powers.sum() < 4:
            powers = self.MEMORY * earlier + (1 - self.MEMORY) * powers
        self._powers[key] = powers

        if key == "spectrum_db":
            frequencies: np.ndarray = np.arange(len(powers), dtype=float) - len(powers) // 2
        else:
            frequencies = carrier_frequencies(len(powers)) + offset
        self._curves[key].setData(frequencies, 10 * np.log10(powers))

        every = self._powers.values()
        half = max(map(len, every)) / 2
        self.setXRange(-half, half, padding=0.01)
        low = 10 * np.log10(min(np.percentile(curve, 5) for curve in every))
        high = 10 * np.log10(max(curve.max() for curve in every))
        low = max(low, high - 120)
        self._hold(low - 2, high + 3 + (high - low) / 4, 5)  # the legend needs room


class Timeline(Panel):
    """A curve for each user over the last seconds."""

    def __init__(self, title: str, unit: str, tip: str,
                 name: Callable[[Any], str] = "User {}".format,
                 style: Callable[[Any], QtGui.QPen] = lambda user: pen(colour_of(user))) -> None:
        super().__init__(title, "Seconds", unit, tip)
        self.setXRange(-SPAN, 0, padding=0.04)
        self._set_x_ticks(range(-SPAN, 1, 10))
        self._name, self._style = name, style
        self._legend = self._add_legend(1, (2, -2))
        self._curves: dict[Any, Any] = {}

    def _show_curves(self, trace: Trace, scale: float = 1) -> np.ndarray:
        """Returns every value drawn."""
        curves = {key: scale * np.array(values) for key, values in trace.curves().items()}
        for key in self._curves.keys() - curves.keys():
            self.removeItem(self._curves.pop(key))
        for key, values in curves.items():
            if key not in self._curves:
                self._curves[key] = self._add_curve(self._style(key), self._name(key))
            self._curves[key].setData(np.array(trace.ages()), values)
        self._legend.setVisible(1 < len(curves) <= 4)  # more would cover the plot
        drawn = np.concatenate([[], *curves.values()])
        return drawn[np.isfinite(drawn)]


class Goodput(Timeline):
    def __init__(self, title: str = "Goodput", **naming: Any) -> None:
        super().__init__(title, "kbit/s", "The bits of the packets that were delivered, for each "
                         "second.", **naming)

    def show_trace(self, trace: Trace) -> None:
        highest = 1.1 * self._show_curves(trace, 1e-3).max(initial=1)
        self._hold(0, highest, 10 ** math.floor(math.log10(highest)) / 2)


class Snr(Timeline):
    def __init__(self, title: str = "SNR", **naming: Any) -> None:
        super().__init__(title, "dB", "After combining. Interference that is left counts as "
                         "noise. The curve has a gap while no frame is found.", **naming)

    def show_trace(self, trace: Trace) -> None:
        drawn = self._show_curves(trace)
        self._hold(drawn.min(initial=0), drawn.max(initial=8) + 2, 5)


class Losses(Panel):
    """A bar for each second's count of frames."""

    def __init__(self, title: str, tip: str) -> None:
        super().__init__(title, "Seconds", "In each second", tip)
        self.setXRange(-SPAN, 0, padding=0.04)
        self._set_x_ticks(range(-SPAN, 1, 10))
        self._bars = pg.BarGraphItem(x=[0], height=[0], width=0.8, brush=RED, pen=pg.mkPen(None))
        self.addItem(self._bars)

    def show_counts(self, counts: Mapping[int, float], now: float) -> None:
        ages = [second - math.floor(now) for second in counts]
        self._bars.setOpts(x=[0, *ages], height=[0, *counts.values()])
        step = 10 ** math.floor(math.log10(max([1, *counts.values()])))
        top = step * math.ceil(max([4, *counts.values()]) / step)
        self.getAxis("left").setTicks([[(value, str(value)) for value in (0, top // 2, top)]])
        self.setYRange(0, top, padding=0.04)


class Bars(Panel):
    """A bar in dB for each antenna or mode."""

    DEPTH = 30  # dB that the axis reaches below the highest bar, at least
    DEEPEST = 80

    def __init__(self, title: str, x_label: str, y_label: str, tip: str, count: int,
                 first: int) -> None:
        super().__init__(title, x_label, y_label, tip)
        self._places = first + np.arange(count)
        self.setXRange(first - 0.6, first + count - 0.4, padding=0)
        self._set_x_ticks(self._places[:: math.ceil(count / 8)].tolist())
        self._bars = pg.BarGraphItem(x=self._places, height=np.zeros(count), width=0.7,
                                     brush=COLOUR, pen=pg.mkPen(None))
        self.addItem(self._bars)

    def show_heights(self, heights_db: np.ndarray) -> None:
        peak = heights_db.max()
        low = np.clip(heights_db.min() - 5, peak - self.DEEPEST, peak - self.DEPTH)
        self._hold(low, peak, 10)
        floor = self._y_range[0]
        self._bars.setOpts(y0=floor, height=np.maximum(heights_db - floor, 0))


class Constellation(Panel):
    REACH = 1.9  # the points have unit mean magnitude

    def __init__(self, title: str, colour: str, tip: str) -> None:
        super().__init__(title, "In-phase", "Quadrature", tip)
        self.setAspectLocked()
        self.setRange(xRange=(-self.REACH, self.REACH), yRange=(-self.REACH, self.REACH), padding=0)
        for side in "bottom", "left":
            self.getAxis(side).setTickSpacing(levels=[(1, 0)])
        self._points = pg.ScatterPlotItem(size=3, pen=None, brush=colour + "a0", antialias=True)
        self.addItem(self._points)
        self._of_frames = [self._points]

    def show_points(self, points: np.ndarray) -> None:
        self._points.setData(points.real, points.imag)


class Pattern(Panel):
    """The gain of beams towards each angle, with marks where the transmitters really are."""

    FLOOR_DB = -30

    def __init__(self, title: str, antennas: int, names: Sequence[str]) -> None:
        super().__init__(
            title, "Degrees, if the array is calibrated", "Gain (dB)",
            "0 dB is one antenna. The pattern means angle only on a calibrated, uniform linear "
            "array. The link itself needs no calibration.")
        self.setXRange(-90, 90, padding=0.03)
        self._set_x_ticks(range(-90, 91, 30))
        self.setYRange(self.FLOOR_DB, 10 * math.log10(antennas) + 8, padding=0)
        if len(names) > 1:
            self._add_legend(1, (2, -2))
        self._of_frames = [self._add_curve(pen(colour_of(beam)), name)
                           for beam, name in enumerate(names)]
        self._marks: list[Any] = []
        self._excuse = pg.TextItem("The front end is filtering\nthe antennas, so there is\n"
                                   "no single beam to draw.", INK, anchor=(0.5, 0.5), fill="w")
        self._excuse.setPos(0, self.FLOOR_DB / 2)
        self._excuse.setZValue(1)
        self._excuse.hide()
        self.addItem(self._excuse)

    def show_gains(self, gains_db: Sequence[np.ndarray]) -> None:
        """With no gains, it says why there are none."""
        for beam, curve in enumerate(self._of_frames):
            curve.setVisible(beam < len(gains_db))
            if beam < len(gains_db):
                curve.setData(ANGLES, np.maximum(gains_db[beam], 2 * self.FLOOR_DB))
        self._excuse.setVisible(not gains_db)

    def mark(self, signals: Sequence[float], interferers: Sequence[float]) -> None:
        while self._marks:
            self.removeItem(self._marks.pop())
        for name, angles, colour, height in (("signal", signals, GREEN, 0.95),
                                             ("interferer", interferers, RED, 0.87)):
            for angle in angles:
                self._marks.append(pg.InfiniteLine(
                    angle, pen=pen(colour, 1, dashed=True), label=name,
                    labelOpts={"position": height, "color": colour}))
                self.addItem(self._marks[-1])
