# SPDX-License-Identifier: GPL-3.0-or-later
"""The lines of text above a dashboard's plots."""

import html
import os
from typing import Any, Mapping, Sequence

from PyQt5 import QtCore, QtWidgets

from ..plots.style import GREEN, GREY, ORANGE, RED
from .history import State

STATE_COLOURS = {"idle": GREY, "good": GREEN, "poor": ORANGE, "dead": RED}
GAP = " " + 4 * "&nbsp;"


def bit_rate(bits_per_second: float) -> str:
    if bits_per_second >= 1e6:
        return f"{bits_per_second / 1e6:.2f} Mbit/s"
    return f"{bits_per_second / 1e3:.0f} kbit/s"


def alarm(text: str) -> str:
    return f"<font color='#b00020'>{html.escape(text)}</font>"


class Headline(QtWidgets.QWidget):
    """The state as a coloured badge, and then figures."""

    def __init__(self) -> None:
        super().__init__()
        self.badge, self.figures = QtWidgets.QLabel(), QtWidgets.QLabel()
        self.badge.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
        self.badge.setMinimumWidth(170)
        self.figures.setWordWrap(True)
        self.figures.setTextFormat(QtCore.Qt.TextFormat.RichText)
        self._level = ""
        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.badge)
        row.addWidget(self.figures, 1)

    def show_state(self, state: State, figures: Sequence[str]) -> None:
        """Each figure is HTML, and is kept on one line."""
        if state.level != self._level:
            self._level = state.level
            self.badge.setStyleSheet(
                f"background: {STATE_COLOURS[state.level]}; font-weight: bold; padding: 4px; "
                f"color: {'black' if state.level == 'poor' else 'white'}; border-radius: 4px")
        self.badge.setText(state.text)
        self.figures.setText(GAP.join(f"<nobr>{figure}</nobr>" for figure in figures))


class FileBars(QtWidgets.QWidget):
    """A progress bar for each file that is being received."""

    BARS_IN_A_ROW = 4
    STEPS = 1000

    def __init__(self) -> None:
        super().__init__()
        self.bars: dict[str, QtWidgets.QProgressBar] = {}
        self._grid = QtWidgets.QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)

    def show_files(self, files: Mapping[str, Mapping[str, Any]]) -> None:
        if files.keys() != self.bars.keys():
            for place, path in enumerate(sorted(files)):
                if path not in self.bars:
                    self.bars[path] = QtWidgets.QProgressBar()
                    self.bars[path].setMaximum(self.STEPS)
                self._grid.addWidget(self.bars[path], *divmod(place, self.BARS_IN_A_ROW))
        for path, file in files.items():
            if file["error"]:
                words = file["error"]
            elif file["complete"]:
                words = f"complete, {file['size']:,.0f} bytes"
            else:
                words = f"{file['received']:,.0f} of {file['size']:,.0f} bytes"
            share = 1 if file["complete"] else min(1, file["received"] / max(1, file["size"]))
            self.bars[path].setValue(int(self.STEPS * share))
            self.bars[path].setFormat(f"{os.path.basename(path)}: {words}")
