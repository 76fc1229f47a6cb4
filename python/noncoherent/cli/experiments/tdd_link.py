# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent sim tdd-link"""

import argparse
from typing import Any

from ...simulation import Runner
from ...simulation.tdd import link_point
from ..motion import add_experiment_arguments, experiment_settings
from ..options import add_waveform_arguments, number, whole_number
from ..schemes.tdd import add_format_arguments, add_receiver_arguments
from . import add_frame_arguments, error_rates, frame_budget, waveform_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--snr", type=number, required=True, metavar="DB", help="per antenna and user"
    )
    parser.add_argument("--antennas", type=whole_number, default=8, help="default: 8")
    parser.add_argument("--users", type=whole_number, default=4, help="default: 4")
    add_format_arguments(parser.add_argument_group("format"))
    uplink = parser.add_argument_group("uplink")
    add_receiver_arguments(uplink)
    downlink = parser.add_argument_group("downlink")
    downlink.add_argument("--precoder", choices=["zf", "mrt"], help="simulate the downlink")
    downlink.add_argument(
        "--uncalibrated", action="store_true", help="keep the calibration from the precoder"
    )
    add_experiment_arguments(parser)
    add_frame_arguments(parser)
    add_waveform_arguments(parser)


def run(args: argparse.Namespace, runner: Runner) -> dict[str, Any]:
    if args.precoder and (args.doppler or args.doppler_hz or args.speed):
        raise ValueError("the downlink is simulated in a still channel, so it takes no --doppler, "
                         "--doppler-hz or --speed")
    if args.uncalibrated and not args.precoder:
        raise ValueError("--uncalibrated needs --precoder; the uplink needs no calibration")
    uplink = {"combiner": args.combiner, "estimator": args.estimator, "doppler": args.doppler}
    downlink = {"precoder": args.precoder, "calibrated": not args.uncalibrated}
    point = link_point(
        *frame_budget(args),
        antennas=args.antennas,
        users=args.users,
        snr_db=args.snr,
        modulation=args.modulation,
        trainings=args.trainings,
        waveform=waveform_settings(args),
        **experiment_settings(args) | (downlink if args.precoder else uplink),
    )
    (tally,) = runner.measure([point])
    return {**error_rates(tally, "fer"), "frames": tally.trials, "goodput": tally.mean("goodput")}
