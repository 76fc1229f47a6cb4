# SPDX-License-Identifier: GPL-3.0-or-later
"""The options for 3GPP's delay profiles and for motion, which channel, air and sim share."""

import argparse
from typing import Any, Optional

from .. import noncoherent_python as nc
from .options import number
from .units import hertz, sample_rate, seconds

DELAY_SPREAD_HELP = "r.m.s., such as 300ns (default: the table's, or 100ns for a TDL)"


def add_profile_argument(group: Any) -> None:
    group.add_argument("--profile", type=str.upper, choices=nc.profile_names(), metavar="NAME",
                       help=f"3GPP's echoes: {', '.join(nc.profile_names())}")


def add_motion_arguments(group: Any) -> None:
    one = group.add_mutually_exclusive_group()
    one.add_argument("--speed", type=number, default=0, metavar="KM/H",
                     help="of every transmitter and interferer (default: 0)")
    one.add_argument("--doppler-hz", type=hertz, default=0, metavar="HZ",
                     help="in its place, the largest shift of a path")
    one.add_argument("--doppler", type=number, default=0, metavar="SUBCARRIERS",
                     help="the same, in subcarrier spacings")


def motion(args: argparse.Namespace) -> dict[str, float]:
    """As keyword arguments of an emitter, or of the air."""
    if args.doppler > 1:
        raise ValueError(f"--doppler is in subcarriers, from 0 to 1, not {args.doppler:g}; "
                         "for hertz give --doppler-hz")
    return {"doppler": args.doppler, "doppler_hz": args.doppler_hz, "speed_kmh": args.speed}


def require_units(
    args: argparse.Namespace, rate: Optional[float], frequency: Optional[float]
) -> None:
    for flag in "--profile", "--speed", "--doppler-hz":
        if getattr(args, flag[2:].replace("-", "_")) and not rate:
            raise ValueError(f"{flag} needs the sample rate: give --rate")
    if args.speed and not frequency:
        raise ValueError("--speed needs the carrier frequency: give --freq")


def add_experiment_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("paths and motion")
    add_profile_argument(group)
    group.add_argument("--delay-spread", type=seconds, metavar="S", help=DELAY_SPREAD_HELP)
    group.add_argument("--angle-spread", type=number, metavar="DEG",
                       help="of the profile's echoes, as on a mast (default: all round)")
    add_motion_arguments(group)
    group.add_argument("--rate", type=sample_rate, metavar="HZ",
                       help="the sample rate, for --profile, --speed and --doppler-hz")
    group.add_argument("--freq", type=hertz, metavar="HZ", help="the carrier, for --speed")


def experiment_settings(args: argparse.Namespace) -> dict[str, Any]:
    """What add_experiment_arguments() parsed but for --doppler, as settings of link_trials.

    A stored result is found by its settings, so those that were not given are left out.
    """
    require_units(args, args.rate, args.freq)
    settings = {
        "sample_rate": args.rate,
        "doppler_hz": motion(args)["doppler_hz"] or nc.doppler_shift(args.speed, args.freq or 0),
    }
    spreads = {"delay_spread": args.delay_spread, "angle_spread": args.angle_spread}
    if args.profile:
        settings["profile"] = {"name": args.profile, **spreads}
    elif any(value is not None for value in spreads.values()):
        raise ValueError("--delay-spread and --angle-spread need --profile")
    return {name: value for name, value in settings.items() if value}
