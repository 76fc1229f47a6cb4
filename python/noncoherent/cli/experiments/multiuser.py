# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent sim multiuser"""

import argparse
from typing import Any

from ...simulation import Runner
from ...simulation.multiuser import burst_point, experiment
from ..options import number, numbers, whole_number
from ..schemes.multiuser import add_constellation_argument
from . import add_frame_arguments, frame_budget


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--antennas", type=whole_number, required=True, metavar="R")
    parser.add_argument(
        "--snr", type=number, default=0, metavar="DB", help="of all users together (default: 0)"
    )
    parser.add_argument("--rate", type=number, default=0.5, help="0.1 to 0.9 (default: 1/2)")
    parser.add_argument(
        "--receiver", choices=["joint", "paper", "coherent"], default="joint", help="default: joint"
    )
    parser.add_argument(
        "--fading",
        choices=["pair", "burst"],
        default="pair",
        help="how long a channel lasts (default: pair)",
    )
    parser.add_argument(
        "--coded-bits", type=whole_number, default=100000, help="for each user (default: 100000)"
    )
    parser.add_argument("--iterations", type=whole_number, default=60, help="default: up to 60")
    parser.add_argument("--doping", type=whole_number, help="joint only (default: to suit)")
    parser.add_argument(
        "--format", type=int, choices=[1, 2], default=1,
        help="joint only: 2 takes that on-air format's code (default: 1)",
    )
    parser.add_argument(
        "--estimation-error",
        type=number,
        metavar="RATIO",
        help="coherent only: its power over the noise's (default: 1 / users)",
    )
    add_frame_arguments(parser)

    users = parser.add_argument_group("users")
    users.add_argument("--users", type=whole_number, default=2, metavar="K", help="default: 2")
    users.add_argument("--order", type=int, choices=[2, 4, 8], default=4, help="default: 4")
    users.add_argument("--powers-db", type=numbers, default=[], help="one each (default: equal)")
    add_constellation_argument(users)
    users.add_argument(
        "--labelling", choices=["gray", "natural"], help="default: natural for paper, else gray"
    )
    users.add_argument("--uep-ratio", type=whole_number, default=0, help="default: the order")


def run(args: argparse.Namespace, runner: Runner) -> dict[str, Any]:
    same_name = (
        "antennas rate receiver fading coded_bits doping estimation_error "
        "users order powers_db constellation labelling uep_ratio"
    )
    settings = {name: getattr(args, name) for name in same_name.split()}
    settings.update(snr_db=args.snr, max_iterations=args.iterations)
    if args.format != 1:  # a stored result is found by its settings, which may lack this one
        settings["format"] = args.format
    experiment(**settings)  # refuses a bad constellation before any worker starts
    (tally,) = runner.measure([burst_point(*frame_budget(args), **settings)])

    def each(key: str, measure: Any = tally.mean) -> list[Any]:
        return [measure(f"{key}{user}") for user in range(args.users)]

    result: dict[str, Any] = {
        "ber": each("ber"),
        "ber_interval": each("ber", tally.rate_interval),
        "fer": each("fer"),
        "bits": round(tally.sums["bits"]),
        "frames": tally.trials,
        "iterations": each("iterations"),
    }
    if args.receiver == "joint":
        result["estimates"] = {"powers": each("power"), "noise": tally.mean("noise")}
        if args.fading == "burst":
            result["estimates"]["cross_term"] = tally.mean("cross_term")
    return result
