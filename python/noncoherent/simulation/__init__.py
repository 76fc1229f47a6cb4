# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte-Carlo points, run on local cores or a Dask cluster. The trials themselves are C++."""

from .points import Point, Tally
from .runner import Runner

__all__ = ["Point", "Runner", "Tally"]
