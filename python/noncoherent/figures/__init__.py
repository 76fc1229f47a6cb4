# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of `gr_noncoherent figures`."""

import importlib
from typing import Callable

from ..schemes import REGISTERED
from ..simulation import Runner
from . import motion, rooms
from .drawing import Drawing


def all_figures() -> dict[str, Callable[[Runner, bool], Drawing]]:
    figures = {**rooms.FIGURES, **motion.FIGURES}
    for scheme in REGISTERED.values():
        for module in scheme.figures:
            figures.update(importlib.import_module(f".{module}", __name__).FIGURES)
    return figures
