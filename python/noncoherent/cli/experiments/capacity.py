# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent sim capacity"""

import argparse
from typing import Any

from ...simulation import Runner
from ...simulation.eigen import capacity_ebn0
from ..options import number, numbers, whole_number
from . import add_tile_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--modes", type=numbers, default=[1.0], help="mean powers (default: 1)")
    parser.add_argument("--rate", type=number, default=1.35, help="bits per symbol (default: 1.35)")
    add_tile_arguments(parser)
    parser.add_argument(
        "--blocks", type=whole_number, default=10000, help="to average over (default: 10000)"
    )


def run(args: argparse.Namespace, runner: Runner) -> dict[str, Any]:
    ebn0, margin = capacity_ebn0(
        runner, args.modes, args.rate, args.blocks, tile_size=args.tile, order=args.order
    )
    return {"ebn0_db": ebn0, "ebn0_db_interval": [ebn0 - margin, ebn0 + margin]}
