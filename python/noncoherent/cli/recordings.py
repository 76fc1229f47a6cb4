# SPDX-License-Identifier: GPL-3.0-or-later
"""The arguments that name a recording, shared by every command that reads one."""

import argparse
import sys

from ..noncoherent_python import max_antennas, recording_reader
from .units import sample_rate


def antenna_count(text: str) -> int:
    """An argparse type for a number of antennas."""
    if not text.strip().isdecimal() or not 1 <= int(text) <= max_antennas:
        raise argparse.ArgumentTypeError(
            f"must be a whole number from 1 to {max_antennas}, not '{text}'"
        )
    return int(text)


def add_recording_arguments(
    parser: argparse.ArgumentParser,
    antennas_flag: str = "--antennas",
    rate: bool = True,
    required: bool = True,
) -> None:
    """Adds RECORDING..., --format, `antennas_flag` and, if `rate`, --rate.

    They arrive as args.recordings, args.format, args.recording_antennas and args.rate;
    an option that is not given is None.
    """
    group = parser.add_argument_group("recording")
    group.add_argument(
        "recordings",
        metavar="RECORDING",
        nargs="+" if required else "*",
        help="SigMF (meta, data, base name, collection or archive), .npy, File Meta Sink or raw "
        "samples; several files are antennas side by side; - is standard input",
    )
    group.add_argument(
        "--format",
        metavar="TYPE",
        help="sample type of raw files: cf32_le (default), ci16_le, ci8, cu8, or any other "
        "complex SigMF datatype",
    )
    group.add_argument(
        antennas_flag,
        dest="recording_antennas",
        type=antenna_count,
        metavar="N",
        help="antennas interleaved in raw files (default: one per file)",
    )
    if rate:
        group.add_argument(
            "--rate",
            type=sample_rate,
            metavar="HZ",
            help="sample rate, such as 20e6 or 20MS/s (default: the recording's own)",
        )
    parser.set_defaults(recording_takes_rate=rate)


def print_warnings(reader: recording_reader, already_printed: int = 0) -> None:
    """Prints the reader's warnings on stderr. The end of a pipe can bring new ones."""
    for warning in reader.info().warnings[already_printed:]:
        print(f"warning: {warning}", file=sys.stderr)


def open_recording(args: argparse.Namespace) -> recording_reader:
    """Opens what add_recording_arguments() parsed. Raises ValueError for bad input."""
    reader = recording_reader(
        args.recordings,
        format=args.format or "",
        num_antennas=args.recording_antennas or 0,
        sample_rate=(args.recording_takes_rate and args.rate) or 0.0,
    )
    print_warnings(reader)
    return reader
