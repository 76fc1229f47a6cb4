# SPDX-License-Identifier: GPL-3.0-or-later
"""Multi-antenna OFDM links that need no channel tracking and no array calibration."""

from . import noncoherent_python, printing
from .noncoherent_python import *  # noqa: F401,F403
from .noncoherent_python import __version__  # noqa: F401

printing.add_reprs(noncoherent_python)
