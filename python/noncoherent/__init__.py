# SPDX-License-Identifier: GPL-3.0-or-later
"""Multi-antenna OFDM links that need no channel tracking and no array calibration."""

from .noncoherent_python import *  # noqa: F401,F403
from .noncoherent_python import __version__  # noqa: F401
