# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent sim tdd"""

import argparse
from typing import Any

from ...simulation import Runner
from ...simulation.tdd import training_point
from ..options import number, whole_number

# Each option's type, default and help. All are arguments of simulate_training.
OPTIONS: dict[str, tuple[Any, Any, str]] = {
    "antennas": (whole_number, 30, "M"),
    "cross_gain": (number, 0.05, "a, from each other cell"),
    "cells": (whole_number, 7, "L"),
    "users": (whole_number, 10, "K"),
    "taps": (whole_number, 20, "P"),
    "length": (whole_number, 223, "N; 0 for the least that will do"),
    "averaged_taps": (whole_number, 0, "for zeta; 0 for all"),
    "gain_error": (number, 0, "the variance of the stated gain's relative error"),
    "delay_decay": (number, 0, "taps, of an exponential profile; 0 for equal taps"),
    "angle_spread": (number, None, "degrees, of one cluster; without it, no correlation"),
    "learning": (whole_number, 0, "also try the learned method, after this many trainings"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--snr", type=number, default=10, metavar="DB", help="q (default: 10)")
    for name, (kind, default, text) in OPTIONS.items():
        suffix = "" if default is None else f" (default: {default})"
        flag, metavar = "--" + name.replace("_", "-"), "X" if kind is number else "N"
        parser.add_argument(flag, type=kind, default=default, metavar=metavar, help=text + suffix)
    parser.add_argument("--shadowing", action="store_true", help="draw all gains at random")
    parser.add_argument(
        "--directional",
        action="store_true",
        help="the other cells' users are clusters of --angle-spread too, at random angles",
    )
    parser.add_argument("--no-gains", action="store_true", help="mvue and learned estimate them")
    parser.add_argument(
        "--trials", type=whole_number, metavar="N", help="default: 1000, or 20 with --learning"
    )


def run(args: argparse.Namespace, runner: Runner) -> dict[str, Any]:
    point = training_point(
        (20 if args.learning else 1000) if args.trials is None else args.trials,
        snr_db=args.snr,
        shadowing=args.shadowing,
        gains_given=not args.no_gains,
        **{name: getattr(args, name) for name in OPTIONS},
        # A stored result is found by its settings, which may lack this one.
        **({"directional": True} if args.directional else {}),
    )
    (tally,) = runner.measure([point])
    papers = ["ls", "mmse", "mvue"]
    methods = papers + ["learned"] * (args.learning > 0)
    return {
        "mse": {method: tally.mean(method) for method in methods},
        "mse_interval": {method: tally.interval(method) for method in methods},
        "distance": tally.mean("distance"),
        "theory": {key: tally.mean(f"{key}_theory") for key in papers + ["distance"]},
        "bound": tally.mean("bound"),
        "trials": tally.trials,
    }
