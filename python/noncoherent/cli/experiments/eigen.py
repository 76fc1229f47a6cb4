# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent sim eigen"""

import argparse
from typing import Any

from ...simulation import Runner
from ...simulation.eigen import fading_point
from ..options import number, numbers, whole_number
from . import add_frame_arguments, add_tile_arguments, error_rates, frame_budget


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--ebn0", type=number, required=True, metavar="DB")
    channel = parser.add_mutually_exclusive_group()
    channel.add_argument("--modes", type=numbers, default=[1.0], help="mean powers (default: 1)")
    channel.add_argument(
        "--antennas", type=whole_number, metavar="N", help="a whole array, with DMMSE beams"
    )
    parser.add_argument("--code", choices=["default", "k7"], default="default")
    parser.add_argument("--code-rate", type=number, default=0.75, metavar="R", help="default: 3/4")
    parser.add_argument("--demod", choices=["joint", "parallel"], default="joint")
    add_tile_arguments(parser)
    parser.add_argument("--coded-bits", type=whole_number, default=64000, help="default: 64000")
    parser.add_argument("--iterations", type=whole_number, default=40, help="default: up to 40")
    add_frame_arguments(parser)

    array = parser.add_argument_group("with --antennas (the pilots' energy is then counted)")
    array.add_argument("--angles", type=numbers, default=[0.0], help="of the clusters (default: 0)")
    array.add_argument("--interferer-db", type=number, metavar="DB", help="default: none")
    array.add_argument("--interferer-angle", type=number, default=45, help="default: 45")
    array.add_argument("--beams", choices=["adaptive", "paper"], default="adaptive")


def run(args: argparse.Namespace, runner: Runner) -> dict[str, Any]:
    channel: dict[str, Any] = {"modes": args.modes}
    if args.antennas is not None:
        channel = {
            "antennas": args.antennas,
            "angles": args.angles,
            "interferer_angle": args.interferer_angle,
            "beams": args.beams,
            "count_pilots": True,
        }
    point = fading_point(
        *frame_budget(args),
        ebn0_db=args.ebn0,
        interferer_db=args.interferer_db,
        code=args.code,
        code_rate=args.code_rate,
        demodulator=args.demod,
        tile_size=args.tile,
        order=args.order,
        coded_bits=args.coded_bits,
        max_iterations=args.iterations,
        **channel,
    )
    (tally,) = runner.measure([point])
    return {
        **error_rates(tally, "ber", "fer"),
        "bits": round(tally.sums["bits"]),
        "frames": tally.trials,
        "iterations": tally.mean("iterations"),
    }
