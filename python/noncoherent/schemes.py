# SPDX-License-Identifier: GPL-3.0-or-later
"""The list of schemes, from which the commands and the figures learn of them.

Modules are named and not imported, so that a command loads only what it needs.
"""
from dataclasses import dataclass


@dataclass(frozen=True)
class Registration:
    """A scheme's options for tx and rx are the class of its name in cli/schemes/."""

    experiments: dict[str, str]
    """The commands of `sim`, each with a summary. Each is a module of cli/experiments/, with
    add_arguments(parser) and run(args, runner) -> dict."""

    figures: list[str]
    """Modules of figures/. Each has FIGURES: by name, functions of (runner, quick) whose
    docstring's first line is shown in the help."""


REGISTERED = {
    "eigen": Registration(
        {
            "capacity": "the Eb/N0 at which parallel block fading can carry a rate",
            "eigen": "error rates of the eigen scheme over block fading",
            "link": "frame errors of the whole eigen link, synchronisation included",
        },
        ["eigen_paper", "eigen_beyond"],
    ),
    "multiuser": Registration(
        {"multiuser": "each user's error rates in the multiuser scheme, over Rayleigh fading"},
        ["multiuser_paper", "multiuser_table", "multiuser_beyond"],
    ),
    "tdd": Registration(
        {
            "tdd": "errors of Zadoff-Chu channel estimates under pilot contamination",
            "tdd-link": "frame errors of the whole tdd link, up or down",
        },
        ["tdd_paper", "tdd_beyond"],
    ),
    "grassmann": Registration(
        {"grassmann": "block or frame errors of the Grassmannian superposition downlink"},
        ["grassmann"],
    ),
}
