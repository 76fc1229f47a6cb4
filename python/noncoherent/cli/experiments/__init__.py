# SPDX-License-Identifier: GPL-3.0-or-later
"""The experiments of `gr_noncoherent sim`, and options that they share."""

import argparse
import json
from typing import Any, Optional

from ...simulation import Tally
from ..options import chosen_waveform, whole_number


def add_frame_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--frames",
        type=whole_number,
        metavar="N",
        help="run exactly this many, unless --errors stops it (default: up to 200)",
    )
    parser.add_argument(
        "--errors",
        type=whole_number,
        metavar="N",
        help="stop once this many frames have failed (default: 20 without --frames)",
    )


def frame_budget(args: argparse.Namespace) -> tuple[int, Optional[int]]:
    """The most frames, and the frame errors that end the point early."""
    if args.frames is None:
        return 200, args.errors or 20
    if args.frames == 0:
        raise ValueError("--frames must be at least 1")
    return args.frames, args.errors


def waveform_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The chosen waveform as keyword arguments, which can travel to a worker."""
    settings: dict[str, Any] = json.loads(chosen_waveform(args).to_json())
    del settings["format"]
    return settings


def error_rates(tally: Tally, *keys: str) -> dict[str, Any]:
    """Each rate, and its 95% interval."""
    rates: dict[str, Any] = {}
    for key in keys:
        rates[key], rates[f"{key}_interval"] = tally.mean(key), tally.rate_interval(key)
    return rates


def add_tile_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tile", type=whole_number, default=10, metavar="T", help="default: 10")
    parser.add_argument("--order", type=int, choices=[2, 4, 8], default=4, help="default: 4")
