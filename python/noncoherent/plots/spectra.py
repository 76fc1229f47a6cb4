# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a frame's carriers lie on the axis of a spectrum."""

import numpy as np


def carrier_frequencies(carriers: int) -> np.ndarray:
    """In subcarriers from the centre, which is left empty."""
    return np.r_[-(carriers // 2) : 0, 1 : carriers - carriers // 2 + 1]
