# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a simulated channel, and the array_channel that they mean."""

import argparse
import math
from typing import Any

from .. import noncoherent_python as nc
from .options import number, numbers, whole_number
from .recordings import antenna_count
from .report import counted

# Options with one value for each transmitter, or one for all.
PER_INPUT = {
    "--angle": ("DEG", "from broadside (default: 0; several are spread from -50 to 50)"),
    "--power-db": ("DB", "relative to the stated SNR (default: 0)"),
    "--delay": ("SAMPLES", "of the first path (default: 0)"),
    "--carrier-offset": ("SUBCARRIERS", "default: 0"),
    "--clock-ppm": ("PPM", "sample clock offset (default: 0)"),
}


def add_channel_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=whole_number, default=0, help="default: 0")

    def add_number(group: Any, flag: str, metavar: str, default: Any, text: str) -> None:
        suffix = "" if default is None else f" (default: {default})"
        group.add_argument(flag, type=number, metavar=metavar, default=default, help=text + suffix)

    array = parser.add_argument_group("array")
    array.add_argument("--antennas", type=antenna_count, default=4, metavar="N", help="default: 4")
    add_number(array, "--snr", "DB", 20, "per antenna and per used subcarrier")
    add_number(array, "--spacing", "WAVELENGTHS", 0.5, "between antennas")
    add_number(array, "--gain-error-db", "DB", 0, "each antenna's gain is off by up to this")
    add_number(array, "--phase-error", "DEG", 180, "likewise its phase; 0 is a calibrated array")

    paths = parser.add_argument_group("paths")
    add_number(paths, "--angle-spread", "DEG", 10, "twice the scale of a Laplacian")
    add_number(paths, "--delay-spread", "SAMPLES", None, "default: an eighth of the prefix")
    paths.add_argument(
        "--max-delay", type=whole_number, metavar="SAMPLES", help="default: half the prefix"
    )
    add_number(paths, "--doppler", "SUBCARRIERS", 0, "the largest shift of a path")

    each = parser.add_argument_group("transmitters (one value, or one for each)")
    each.add_argument(
        "--transmit-antennas",
        type=whole_number,
        metavar="M",
        help="input channels to a transmitter; the SNR is of all M together (default: 1, or "
        "every channel of a recording from tx --scheme grassmann)",
    )
    for flag, (metavar, text) in PER_INPUT.items():
        each.add_argument(flag, type=numbers, metavar=metavar, help=text)

    other = parser.add_argument_group("interferer")
    add_number(other, "--interferer-db", "DB", None, "its power over the signal's (default: none)")
    add_number(other, "--interferer-angle", "DEG", 45, "from broadside")
    add_number(other, "--interferer-offset", "SUBCARRIERS", 0.37, "its carrier offset")
    other.add_argument(
        "--interferer",
        metavar="KIND",
        help="link (the same waveform with another link id; the default), noise, tone, or a "
        "one-channel recording, which is looped",
    )


def per_input(args: argparse.Namespace, flag: str, defaults: list[float]) -> list[float]:
    values = getattr(args, flag[2:].replace("-", "_")) or defaults
    if len(values) not in (1, len(defaults)):
        there = counted(len(defaults), "transmitter")
        raise ValueError(f"{flag} has {len(values)} values, but the input has {there}")
    return values * len(defaults) if len(values) == 1 else values


def paths_from(
    args: argparse.Namespace, form: nc.waveform, angle: float, delay: float = 0
) -> list[nc.cluster]:
    if delay != int(delay) or not 0 <= delay <= 1e6:
        raise ValueError(f"--delay must be a whole number from 0 to 1000000, not {delay:g}")
    spread = form.cyclic_prefix / 8 if args.delay_spread is None else args.delay_spread
    longest = form.cyclic_prefix // 2 if args.max_delay is None else args.max_delay
    return [nc.cluster(angle, args.angle_spread, spread, longest, int(delay))]


def transmit_antennas(args: argparse.Namespace, info: nc.recording_info) -> int:
    antennas = args.transmit_antennas
    if antennas is None:
        return info.num_antennas if info.description.endswith("grassmann scheme") else 1
    if antennas == 0 or info.num_antennas % antennas:
        channels = counted(info.num_antennas, "channel")
        raise ValueError(f"--transmit-antennas {antennas} does not divide the input's {channels}")
    return antennas


def input_emitters(
    args: argparse.Namespace, form: nc.waveform, info: nc.recording_info
) -> list[nc.emitter]:
    antennas = transmit_antennas(args, info)
    count = info.num_antennas // antennas
    spread_out = [100 * k / (count - 1) - 50 for k in range(count)] if count > 1 else [0.0]
    columns = [
        per_input(args, flag, spread_out if flag == "--angle" else [0.0] * count)
        for flag in PER_INPUT
    ]
    return [
        nc.emitter("input", power, paths_from(args, form, angle, delay), args.doppler, offset, ppm,
                   antennas=antennas)
        for angle, power, delay, offset, ppm in zip(*columns)
    ]


def interferer_recordings(args: argparse.Namespace) -> list[str]:
    """The interferers that are recordings. Each takes a port, after those of the input."""
    return [] if args.interferer in (None, "", "link", "noise", "tone") else [args.interferer]


def chosen_channel(
    args: argparse.Namespace,
    form: nc.waveform,
    info: nc.recording_info,
    signal_power: float,
    recorded_powers: list[float],
) -> nc.array_channel:
    """`recorded_powers` has the burst power of each of interferer_recordings()."""
    emitters = input_emitters(args, form, info)
    if args.interferer_db is not None or args.interferer is not None:
        kind, power_db = args.interferer or "link", args.interferer_db or 0.0
        if recorded_powers:
            kind, power_db = "input", power_db + 10 * math.log10(signal_power / recorded_powers[0])
        paths = paths_from(args, form, args.interferer_angle)
        emitters.append(nc.emitter(kind, power_db, paths, args.doppler, args.interferer_offset))

    return nc.array_channel(
        form,
        args.antennas,
        args.snr,
        emitters,
        spacing=args.spacing,
        gain_error_db=args.gain_error_db,
        phase_error=args.phase_error,
        signal_power=signal_power,
        seed=args.seed,
    )
