# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx needs of each kind of output."""

import enum
from typing import Any, Protocol

from gnuradio import gr


class Ending(enum.Enum):
    FINISHED = enum.auto()  # at the end of the recording, or when a live run was meant to end
    CUT_SHORT = enum.auto()  # a replay was interrupted, or a radio stalled
    FAILED = enum.auto()  # an input or an output has an error


class Destination(Protocol):
    def connect(self, graph: gr.top_block, receiver: Any, ports: list[str]) -> None:
        """`ports` are the receiver's, one for each user."""

    def error(self) -> str:
        """Why writing has failed, or "". It ends the run at once. Any thread may ask."""

    def has_all(self) -> bool:
        """Whether nothing more is wanted, so that a live run can end."""

    def holds_back(self) -> bool:
        """Whether the samples may be waiting for a slow reader, which is no stall of the radio."""

    def status(self) -> list[str]:
        """Its parts of a live run's status line."""

    def deliver(self, ending: Ending) -> dict[str, Any]:
        """Writes what is left to write, and returns its part of the report."""
