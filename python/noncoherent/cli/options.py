# SPDX-License-Identifier: GPL-3.0-or-later
"""Option types, and the options that choose a waveform."""

import argparse
import math
import os
from fractions import Fraction
from typing import Any

from ..noncoherent_python import ladder, waveform


def number(text: str) -> float:
    """An argparse type for a finite number, or a fraction such as 3/4."""
    try:
        value = float(Fraction(text)) if "/" in text else float(text)
    except (ValueError, ZeroDivisionError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number")
    return value


def numbers(text: str) -> list[float]:
    """An argparse type for numbers between commas."""
    return [number(part) for part in text.split(",")]


def whole_number(text: str) -> int:
    """An argparse type for 0 and up, as far as the C++ side's integers go."""
    if not text.strip().isdecimal() or int(text) >= 2**31:
        raise argparse.ArgumentTypeError(
            f"must be a whole number from 0 to {2**31 - 1}, not '{text}'"
        )
    return int(text)


def add_worker_arguments(group: Any) -> None:
    group.add_argument(
        "--jobs", type=whole_number, metavar="N", help="tasks at once (default: one per core)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_waveform_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("waveform (the same at both ends)")
    group.add_argument(
        "--waveform",
        metavar="W",
        default="default",
        help=f"a preset ({', '.join(waveform.presets())}) or a JSON file (default: default)",
    )
    group.add_argument("--link-id", type=whole_number, metavar="ID", help="0 to 15")
    group.add_argument("--code-rate", type=number, metavar="R", help="1/4 to 7/8")
    group.add_argument(
        "--mode",
        type=whole_number,
        metavar="N",
        help=f"send on-air format 2 at this step of the ladder, from 0 (the most robust) to "
        f"{len(ladder()) - 1}; a receiver need not be told",
    )


def rate_text(order: int, code_rate: float) -> str:
    modulation = {2: "DBPSK", 4: "DQPSK", 8: "D8PSK", 16: "16-QAM"}[order]
    return f"{modulation} at rate {Fraction(code_rate).limit_denominator(20)}"


def waveform_files(args: argparse.Namespace) -> list[str]:
    """The file that --waveform names, if it does."""
    stored = isinstance(args.waveform, waveform)  # as restore_link() leaves it
    return [] if stored or args.waveform in waveform.presets() else [args.waveform]


def named_waveform(args: argparse.Namespace) -> waveform:
    """That of --waveform alone."""
    if not waveform_files(args):
        return waveform(args.waveform)
    if not os.path.exists(args.waveform):
        presets = ", ".join(waveform.presets())
        raise ValueError(f"--waveform {args.waveform}: neither a preset ({presets}) nor a file")
    return waveform.load(args.waveform)


def chosen_waveform(args: argparse.Namespace) -> waveform:
    base = named_waveform(args)
    if args.mode is not None:
        if args.mode >= len(ladder()) or args.code_rate is not None:
            raise ValueError(f"--mode must be from 0 to {len(ladder()) - 1}, with no --code-rate")
        mode = ladder()[args.mode]
        base = waveform(base, on_air_format=2, order=mode.order, code_rate=mode.code_rate)
    return waveform(base, link_id=args.link_id, code_rate=args.code_rate)
