# SPDX-License-Identifier: GPL-3.0-or-later
"""The window that Companion's programs open."""

from PyQt5 import QtCore, QtWidgets

WINDOW = QtCore.QSize(1200, 720)  # fits a laptop's 1366 x 768 screen


def make_room(widget: QtWidgets.QWidget) -> None:
    """Enlarges the widget's window once Qt's loop runs.

    Companion's window opens small, and would hide half the plots behind scroll bars.
    """
    def enlarge() -> None:
        window = widget.window()
        room = WINDOW.boundedTo(window.screen().availableSize())
        window.resize(window.size().expandedTo(room))

    timer = QtCore.QTimer(widget)  # ends with the widget
    timer.setSingleShot(True)
    timer.timeout.connect(enlarge)
    timer.start(0)


class note(QtWidgets.QLabel):
    """A paragraph that tells the reader of a window what to look at. It may hold HTML."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.setWordWrap(True)
        self.setStyleSheet("QLabel { background: #fff8dc; color: black; padding: 5px; "
                           "border: 1px solid #d8c98c; border-radius: 3px }")
        self.setSizePolicy(QtWidgets.QSizePolicy.Preferred, QtWidgets.QSizePolicy.Maximum)
        make_room(self)
