# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent sim grassmann"""

import argparse
import math
from typing import Any

from ...noncoherent_python import grassmann_codebook, superposition
from ...simulation import Runner, Tally
from ...simulation.grassmann import PLAIN, TRIAL_BLOCKS, block_point, frame_point, total_db
from ..options import number, numbers, whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--powers-db", type=numbers, required=True, metavar="DB,...",
                        help="each user's power over the noise")
    parser.add_argument("--codebook", dest="codebooks", action="append", metavar="NAME",
                        help="built in, or a file; once, or once for each user (default: 4x2x16)")
    parser.add_argument("--antennas", type=whole_number, default=2, metavar="N",
                        help="at the receiver (default: 2)")

    raw = parser.add_argument_group("uncoded blocks")
    raw.add_argument("--detector", choices=["glrt", "ml", "successive", "list"], default="list",
                     help="default: list")
    raw.add_argument("--list-size", type=whole_number, default=4, metavar="L", help="default: 4")
    raw.add_argument("--estimate-snr", action="store_true", help="rather than being told it")
    raw.add_argument("--blocks", type=whole_number, default=200_000, help="default: 200000")

    coded = parser.add_argument_group("coded frames, with the soft detector of grassmann_rx")
    coded.add_argument("--frames", type=whole_number, metavar="N", help="run these, not blocks")
    coded.add_argument("--code-rate", type=number, default=0.75, metavar="R", help="default: 3/4")
    coded.add_argument("--iterations", type=whole_number, default=40, help="default: up to 40")


def for_each_user(tally: Tally, key: str, users: int) -> dict[str, Any]:
    keys = [f"{key}{user}" for user in range(users)]
    intervals = list(map(tally.rate_interval, keys))
    return {key: list(map(tally.mean, keys)), f"{key}_interval": intervals}


def run(args: argparse.Namespace, runner: Runner) -> dict[str, Any]:
    if not all(-100 <= db <= 60 for db in args.powers_db):
        raise ValueError("--powers-db must be from -100 to 60")
    powers = [10 ** (db / 10) for db in args.powers_db]
    names = args.codebooks or PLAIN
    users = superposition(powers, names)
    books = [name if name in grassmann_codebook.builtin_names() else book.to_json()
             for name, book in zip(names, users.codebooks)]
    result: dict[str, Any] = {"min_distance": min(book.min_distance for book in users.codebooks)}

    if args.frames is not None:
        (tally,) = runner.measure([frame_point(
            powers, args.frames, None, books, args.code_rate, num_antennas=args.antennas,
            max_iterations=args.iterations)])
        return {**for_each_user(tally, "fer", users.users), **result, "frames": tally.trials,
                "iterations": tally.mean("iterations")}

    # In time sharing the users take equal turns, each with all of the power.
    shared = block_point(powers, args.blocks, books, num_antennas=args.antennas,
                         method=args.detector, list_size=args.list_size,
                         estimate_snr=args.estimate_snr)
    turns = [block_point([sum(powers)], args.blocks, [book], num_antennas=args.antennas,
                         method="glrt") for book in books]
    tally, *alone = runner.measure([shared, *turns])
    peaks = [math.log2(book.points) / book.length for book in users.codebooks]
    result = {**for_each_user(tally, "bler", users.users), **result}
    result["rates"] = [peak * (1 - bler) for peak, bler in zip(peaks, result["bler"])]
    result["time_sharing_rates"] = [
        peak * (1 - alone[user % len(alone)].mean("bler0")) / users.users
        for user, peak in enumerate(peaks)
    ]
    result["blocks"] = tally.trials * TRIAL_BLOCKS
    if args.estimate_snr and args.detector != "glrt":
        result.update(snr_db=total_db(powers), estimated_snr_db=tally.mean("snr_db"))
    return result
