# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of `gr_noncoherent figures`."""

import importlib
from typing import Callable

from ..simulation import Runner
from .drawing import Drawing

# Each module has FIGURES: by name, functions of (runner, quick) whose docstring's first line
# is shown in the help.
MODULES = [
    "eigen_paper",
    "eigen_beyond",
    "multiuser_paper",
    "multiuser_table",
    "multiuser_beyond",
    "tdd_paper",
    "tdd_beyond",
    "grassmann",
]


def all_figures() -> dict[str, Callable[[Runner, bool], Drawing]]:
    figures = {}
    for module in MODULES:
        figures.update(importlib.import_module(f".{module}", __name__).FIGURES)
    return figures
