# SPDX-License-Identifier: GPL-3.0-or-later
"""station: the base station of a cell."""

import argparse
from functools import partial

from .. import noncoherent_python as nc
from .cell_command import add_cell_arguments, run_cell
from .options import whole_number

SCHEMES = ("eigen", "multiuser", "tdd")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    cell = parser.add_argument_group("the cell (terminals learn all this from the downlink)")
    cell.add_argument("--scheme", choices=SCHEMES, default="eigen",
                      help="of the uplink; with the last two, terminals send at once "
                      "(default: eigen)")
    cell.add_argument("--terminals", type=whole_number, metavar="K", default=1,
                      help="up to 8, or 4 with multiuser; their ids are 0 to K - 1 (default: 1)")
    cell.add_argument("--take-turns", action="store_true",
                      help="one terminal in each slot, as always with eigen")
    cell.add_argument("--downlink", choices=("eigen", "grassmann"), default="eigen",
                      help="grassmann sends from two antennas (default: eigen)")
    cell.add_argument("--frame-symbols", type=whole_number, metavar="N", default=35,
                      help="25 to 120; more give more goodput and a longer round trip "
                      "(default: %(default)s)")
    for way in "uplink", "downlink":
        cell.add_argument(f"--{way}-mode", type=whole_number, metavar="N", default=-1,
                          help=f"fix the {way}'s rate, from 0 (default: adapt)")
    add_cell_arguments(parser)


def run(args: argparse.Namespace) -> int:
    own = {key: getattr(args, key) for key in (
        "scheme", "terminals", "downlink", "take_turns", "frame_symbols", "uplink_mode",
        "downlink_mode")}
    return run_cell(args, partial(nc.cell_station, **own), is_station=True,
                    transmit_antennas=2 if args.downlink == "grassmann" else 1)
