# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes that tx and rx can use."""

import argparse

from .eigen import Eigen
from .grassmann import Grassmann
from .multiuser import Multiuser
from .scheme import Scheme
from .tdd import Tdd

SCHEMES: dict[str, Scheme] = {
    "eigen": Eigen(),
    "multiuser": Multiuser(),
    "tdd": Tdd(),
    "grassmann": Grassmann(),
}


def add_scheme_arguments(parser: argparse.ArgumentParser, receiving: bool) -> None:
    parser.add_argument("--scheme", choices=SCHEMES, default="eigen", help="default: eigen")
    for scheme in SCHEMES.values():
        scheme.add_arguments(parser, receiving)
