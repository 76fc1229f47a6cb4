# SPDX-License-Identifier: GPL-3.0-or-later
"""--log of a station or a terminal."""

import contextlib
import json
import os

from .cell_status import Status
from .live import warn_above_status
from .outlets import LineOutput, open_outlet
from .outputs import holds_something

LOG_SECONDS = 0.25


def _ends_within_a_line(path: str) -> bool:
    """As a log does whose disk filled up."""
    with contextlib.suppress(OSError):
        if path != "-" and holds_something(path):
            with open(path, "rb") as log:
                log.seek(-1, os.SEEK_END)
                return log.read() != b"\n"
    return False


class StatusLog:
    """Appends statuses to a file. The cell matters more, so a failure is only warned of, once.

    The last lines are written when `stack` closes.
    """

    def __init__(self, path: str, stack: contextlib.ExitStack) -> None:
        self._lines = LineOutput(stack.enter_context(open_outlet(path)), live=True)
        self._logged, self._warned = 0.0, False
        stack.callback(self._finish)
        if _ends_within_a_line(path):
            self._lines.add("")

    def add(self, status: Status) -> None:
        """Logs it, if one is due."""
        if status["time"] >= self._logged + LOG_SECONDS:
            self._logged = status["time"] - status["time"] % LOG_SECONDS
            self._lines.add(json.dumps(status))
            self._warn("; the cell goes on, but its log may lack lines")

    def _warn(self, consequence: str) -> None:
        if self._lines.error() and not self._warned:
            warn_above_status(self._lines.error() + consequence)
            self._warned = True

    def _finish(self) -> None:
        self._lines.finish()
        self._warn("; the log lacks its last lines")

    def lines_lost(self) -> int:
        return self._lines.dropped

    def has_failed(self) -> bool:
        return bool(self._lines.outlet.error())
