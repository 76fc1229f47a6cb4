# SPDX-License-Identifier: GPL-3.0-or-later
"""terminal: a terminal of a cell."""

import argparse
from functools import partial

from .. import noncoherent_python as nc
from .cell_command import add_cell_arguments, run_cell
from .options import whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--id", type=whole_number, metavar="N", default=0,
                        help="from 0, below the station's --terminals; each terminal needs its "
                        "own (default: 0)")
    add_cell_arguments(parser)


def run(args: argparse.Namespace) -> int:
    make = partial(nc.cell_terminal, freq=args.freq, uplink_freq=args.uplink_freq, id=args.id)
    return run_cell(args, make, is_station=False)
