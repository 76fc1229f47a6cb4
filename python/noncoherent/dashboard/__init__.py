# SPDX-License-Identifier: GPL-3.0-or-later
"""Live pictures of a receiver, for a flowgraph with a Qt window.

    board = dashboard(num_antennas=4)
    flowgraph.msg_connect(receiver, "monitor", board, "monitor")
    flowgraph.msg_connect(receiver, "antennas", board, "antennas")
    board.widget().show()

This module imports Qt, so the package does not import it.
"""

from .cell import cell_dashboard
from .link import dashboard
from .messages import ANGLES
from .panels import COLOUR
from .window import note

__all__ = ["ANGLES", "COLOUR", "cell_dashboard", "dashboard", "note"]
