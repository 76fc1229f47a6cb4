# SPDX-License-Identifier: GPL-3.0-or-later
"""The arguments that name a recording, shared by every command that reads one."""

import argparse
from typing import Optional

from ..noncoherent_python import max_antennas, recording_reader, waveform
from .options import whole_number
from .report import warn
from .units import hertz, sample_rate

OUTPUT_HELP = (
    "the recording to write: NAME.cf32, NAME.ci16, NAME.npy, - for cf32 on stdout, or else SigMF"
)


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
    """Adds RECORDING..., the options that say how to read it and, if `rate`, --rate.

    `antennas_flag` arrives as args.recording_antennas.
    """
    group = parser.add_argument_group("recording")
    group.add_argument(
        "recordings",
        metavar="RECORDING",
        nargs="+" if required else "*",
        help="SigMF (meta, data, base name, collection or archive), WAV, MATLAB, .npy, text, File "
        "Meta Sink, KrakenSDR, .sdriq, .iq.tar, BLUE or raw samples; several files are antennas "
        "side by side; - is standard input",
    )
    group.add_argument(
        "--format",
        metavar="TYPE",
        help="sample type of raw files: ci16_le, ci8, cu8, or any other complex SigMF datatype "
        "(default: as the file's suffix says, or else cf32_le)",
    )
    group.add_argument(
        antennas_flag,
        dest="recording_antennas",
        type=antenna_count,
        metavar="N",
        help="antennas in raw files (default: one per file)",
    )
    group.add_argument(
        "--layout",
        choices=["interleaved", "planar"],
        help="of the antennas in a raw file; planar is one after another (default: interleaved)",
    )
    group.add_argument(
        "--skip-bytes", type=whole_number, default=0, metavar="N", help="at the start of raw files"
    )
    group.add_argument("--variable", metavar="NAME", help="the array to read from a MATLAB file")
    group.add_argument(
        "--signal-rate",
        type=sample_rate,
        metavar="HZ",
        help="the transmitter's sample rate, if the capture has another",
    )
    group.add_argument(
        "--signal-offset",
        type=hertz,
        default=0.0,
        metavar="HZ",
        help="from the capture's centre to the signal's (default: 0)",
    )
    if rate:
        group.add_argument(
            "--rate",
            type=sample_rate,
            metavar="HZ",
            help="sample rate, such as 20e6 or 20MS/s (default: the recording's own)",
        )
    parser.set_defaults(recording_takes_rate=rate)


def printable(text: str) -> str:
    """Text from a file, or a file's name, with escapes for what a terminal would act on."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def print_warnings(reader: recording_reader, already_printed: int = 0) -> None:
    """Prints the reader's warnings on stderr. Reading to the end can bring new ones."""
    for warning in reader.info().warnings[already_printed:]:
        warn(warning)


def signal_bandwidth(form: Optional[waveform]) -> float:
    """The share of the signal's rate that a tuner must pass: its default, or all the carriers."""
    return max(0.8, (form.carriers + 1) / form.fft_size) if form else 0.8


def open_recording(args: argparse.Namespace, form: Optional[waveform] = None) -> recording_reader:
    """Opens what add_recording_arguments() parsed. Raises ValueError for bad input."""
    reader = recording_reader(
        args.recordings,
        format=args.format or "",
        num_antennas=args.recording_antennas or 0,
        sample_rate=(args.recording_takes_rate and args.rate) or 0.0,
        layout=args.layout or "",
        variable=args.variable or "",
        skip_bytes=args.skip_bytes,
        signal_rate=args.signal_rate or 0.0,
        signal_offset=args.signal_offset,
        signal_bandwidth=signal_bandwidth(form),
    )
    print_warnings(reader)
    return reader
