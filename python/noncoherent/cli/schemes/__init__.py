# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes that tx and rx can use."""

import argparse
import importlib

from ...schemes import REGISTERED
from ..options import whole_number
from .scheme import Scheme

SCHEMES: dict[str, Scheme] = {
    name: getattr(importlib.import_module(f".{name}", __name__), name.capitalize())()
    for name in REGISTERED
}


def _one_of(text: str) -> tuple[int, int]:
    user, slash, users = text.partition("/")
    if not slash:
        raise argparse.ArgumentTypeError(f"must be like 0/4, the first of four users, not '{text}'")
    return whole_number(user), whole_number(users)


def add_scheme_arguments(parser: argparse.ArgumentParser, receiving: bool) -> None:
    parser.add_argument("--scheme", choices=SCHEMES, default="eigen", help="default: eigen")
    parser.add_argument(
        "--only-user",
        type=_one_of,
        metavar="K/N",
        help="serve only user K, from 0, of N (default: one user for each file)",
    )
    if receiving:
        parser.add_argument(
            "--threads",
            type=whole_number,
            default=0,
            metavar="N",
            help="frames decoded at once (default: one per core)",
        )
        parser.add_argument(
            "--no-front-end",
            dest="front_end",
            action="store_false",
            help="take the antennas as they are, with no aligning or cancelling before the search",
        )
    for scheme in SCHEMES.values():
        scheme.add_arguments(parser, receiving)
