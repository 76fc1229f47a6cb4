# SPDX-License-Identifier: GPL-3.0-or-later
"""What every dashboard does: read its ports on a timer, and then draw."""

import time
from typing import Any, Mapping

from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

from .messages import Inbox
from .window import make_room

SECONDS_BETWEEN_WARNINGS = 5


class Board(gr.hier_block2):
    """A block with message inputs and a widget. The flowgraph never waits for it: a timer in Qt's
    thread reads the newest messages every `interval` seconds, and the others are never read."""

    def __init__(self, name: str, inboxes: Mapping[str, Inbox], interval: float) -> None:
        if not 0.02 <= interval <= 60:
            raise ValueError(f"interval must be from 0.02 to 60 seconds, not {interval}")
        super().__init__(name, gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
        self.shown: dict[str, Any] = {}
        """What is on display, by the name of its entry."""
        self.dropped = 0
        """Malformed messages among those read."""
        self._quiet_until = 0.0
        self._log = gr.logger(name)
        self._inboxes = inboxes
        for port, inbox in inboxes.items():
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, inbox, "in")

        self._widget = QtWidgets.QWidget()
        self._widget.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)
        self._column = QtWidgets.QVBoxLayout(self._widget)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._timer = QtCore.QTimer(self._widget)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(round(1000 * interval))
        make_room(self._widget)

    def widget(self) -> QtWidgets.QWidget:
        return self._widget

    def _take(self, port: str, message: Any, arrival: float) -> None:
        """Raises ValueError for a malformed message, before anything has changed."""
        raise NotImplementedError

    def _draw(self, now: float) -> None:
        raise NotImplementedError

    def _refresh(self) -> None:
        for port, inbox in self._inboxes.items():
            for arrival, message in inbox.unread():
                try:
                    self._take(port, message, arrival)
                except ValueError as error:
                    self.dropped += 1
                    if arrival >= self._quiet_until:
                        self._quiet_until = arrival + SECONDS_BETWEEN_WARNINGS
                        self._log.warn(f"dropped a message ({self.dropped} so far): it {error}")
        self._draw(time.monotonic())
