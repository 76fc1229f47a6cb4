# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent sim link"""

import argparse
from typing import Any

from ...simulation import Runner
from ...simulation.eigen import link_point
from ..motion import add_experiment_arguments, experiment_settings
from ..options import add_waveform_arguments, number, whole_number
from . import add_frame_arguments, error_rates, frame_budget, waveform_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--snr", type=number, required=True, metavar="DB", help="per antenna")
    parser.add_argument("--antennas", type=whole_number, default=4, help="default: 4")
    parser.add_argument("--interferer-db", type=number, metavar="DB", help="45 degrees away")
    parser.add_argument(
        "--informed", action="store_true", help="tell the receiver timing, offsets and noise"
    )
    add_experiment_arguments(parser)
    add_frame_arguments(parser)
    add_waveform_arguments(parser)


def run(args: argparse.Namespace, runner: Runner) -> dict[str, Any]:
    point = link_point(
        *frame_budget(args),
        antennas=args.antennas,
        snr_db=args.snr,
        doppler=args.doppler,
        interferer_db=args.interferer_db,
        informed=args.informed,
        waveform=waveform_settings(args),
        **experiment_settings(args),
    )
    (tally,) = runner.measure([point])
    return {
        **error_rates(tally, "fer"),
        "frames": tally.trials,
        "detected": tally.mean("detected"),
        "goodput": tally.mean("goodput"),
    }
