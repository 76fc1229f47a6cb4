# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a simulated channel, and the array_channel that they mean."""

import argparse
import os
from typing import Any, Sequence

from .. import noncoherent_python as nc
from .motion import DELAY_SPREAD_HELP, add_motion_arguments, add_profile_argument, motion
from .options import number, numbers, whole_number
from .recordings import antenna_count
from .report import counted
from .units import seconds

# Options with one value for each transmitter, or one for all.
PER_INPUT = {
    "--angle": ("DEG", "from broadside (default: 0; several are spread from -50 to 50)"),
    "--power-db": ("DB", "relative to the stated SNR (default: 0)"),
    "--delay": ("SAMPLES", "of the first path; need not be whole (default: 0)"),
    "--carrier-offset": ("SUBCARRIERS", "default: 0"),
    "--clock-ppm": ("PPM", "sample clock offset (default: 0)"),
    "--tx-phase-noise": ("SUBCARRIERS", "the oscillator's linewidth (default: 0)"),
    "--tx-image-rejection": ("DB", "of the I/Q image (default: no image)"),
    "--tx-backoff": ("DB", "the amplifier's saturation over the mean power (default: linear)"),
}

# The interferers that the model makes itself. "bursts" is noise with a duty below 1.
KINDS = ("link", "noise", "tone", "narrowband", "chirp", "bursts")
BURSTS_DUTY = 0.1
INTERFERER_ANGLES = (45, -50, 70, -25, 20, -75)  # apart from each other and from broadside
ANGLE_SPREAD = 10


class Seconds(float):
    """A delay that was typed with a unit."""


def samples_or_seconds(text: str) -> float:
    return Seconds(seconds(text)) if text.strip().endswith("s") else number(text)


def kinds(text: str) -> list[str]:
    """An argparse type for names between commas, unless the comma is in a file's name."""
    return [text] if os.path.exists(text) else [name or "link" for name in text.split(",")]


def whole_numbers(text: str) -> list[int]:
    return [whole_number(part) for part in text.split(",")]


def add_number(group: Any, flag: str, metavar: str, default: Any, text: str,
               kind: Any = number) -> None:
    suffix = "" if default is None else f" (default: {default:g})"
    group.add_argument(flag, type=kind, metavar=metavar, default=default, help=text + suffix)


def add_array_arguments(parser: argparse.ArgumentParser) -> None:
    array = parser.add_argument_group("array")
    array.add_argument("--antennas", type=antenna_count, default=4, metavar="N", help="default: 4")
    add_number(array, "--snr", "DB", 20, "per antenna and per used subcarrier")
    add_number(array, "--spacing", "WAVELENGTHS", 0.5, "between antennas")
    add_number(array, "--gain-error-db", "DB", 0, "each antenna's gain is off by up to this")
    add_number(array, "--phase-error", "DEG", 180, "likewise its phase; 0 is a calibrated array")

    each = parser.add_argument_group(
        "antennas (a value for each, or one for the last, with the others in even steps from 0)")
    add_number(each, "--skew", "SAMPLES", None, "the channel's delay, up to 64", numbers)
    add_number(each, "--lag", "SAMPLES", None, "how much earlier its stream starts", whole_numbers)
    add_number(each, "--antenna-offset", "SUBCARRIERS", None, "its own carrier offset", numbers)

    chain = parser.add_argument_group("receive chains (levels are over the whole received power)")
    add_number(chain, "--phase-noise", "SUBCARRIERS", 0, "the linewidth of each one's oscillator")
    add_number(chain, "--image-rejection", "DB", None, "of the I/Q image (default: no image)")
    add_number(chain, "--backoff", "DB", None, "where the amplifier saturates (default: linear)")
    add_number(chain, "--adc-bits", "BITS", 0, "for each of I and Q; 0 is exact", whole_number)
    add_number(chain, "--adc-headroom", "DB", 12, "where the converter clips")


def add_path_arguments(parser: argparse.ArgumentParser) -> None:
    paths = parser.add_argument_group("paths")
    place = paths.add_mutually_exclusive_group()
    add_profile_argument(place)
    place.add_argument("--room", choices=nc.room_names(),
                       help="sets the next five, but for those that are given")
    paths.add_argument("--angle-spread", type=number, metavar="DEG", default=ANGLE_SPREAD,
                       help=f"twice the scale of a Laplacian (default: {ANGLE_SPREAD}; for a "
                       "profile, all round)")
    paths.add_argument("--delay-spread", type=samples_or_seconds, metavar="SPREAD",
                       help="in samples (default: an eighth of the prefix); for a profile, in "
                       f"seconds {DELAY_SPREAD_HELP}")
    add_number(paths, "--max-delay", "SAMPLES", None, "default: half the prefix", whole_number)
    add_number(paths, "--direct-share", "SHARE", None, "of the power, in a direct ray (default: 0)")
    paths.add_argument("--between-samples", action="store_true",
                       help="echoes come at any delay, and not only at whole samples")
    paths.add_argument("--unscaled", action="store_true",
                       help="let a seed's channel be weak or strong; the SNR is then a mean")
    add_motion_arguments(parser.add_argument_group("motion"))


def add_emitter_arguments(parser: argparse.ArgumentParser) -> None:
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


def add_interferer_arguments(parser: argparse.ArgumentParser, kinds_help: str) -> None:
    other = parser.add_argument_group("interferers (one value, or one for each)")
    other.add_argument("--interferer", type=kinds, metavar="KIND", help=kinds_help)
    usual = nc.emitter()
    for flag, metavar, default, text in [
        ("db", "DB", None, "its power over the signal's (default: no interferer)"),
        ("angle", "DEG", INTERFERER_ANGLES[0], "from broadside; several are spread out"),
        ("offset", "SUBCARRIERS", 0.37, "its carrier offset"),
        ("bandwidth", "SUBCARRIERS", None, "default: 10 for narrowband, the signal's for chirp"),
        ("sweep", "SAMPLES", usual.sweep_samples, "the length of a chirp"),
        ("duty", "SHARE", None, f"of the time that it is on (default: 1; bursts: {BURSTS_DUTY})"),
        ("burst", "SAMPLES", usual.burst_samples, "the mean length of a burst"),
    ]:
        add_number(other, f"--interferer-{flag}", metavar, default, text, numbers)


def add_channel_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=whole_number, default=0, help="default: 0")
    add_array_arguments(parser)
    add_path_arguments(parser)
    add_emitter_arguments(parser)
    add_interferer_arguments(
        parser, "link (the same waveform with another link id; the default), "
        f"{', '.join(KINDS[1:])}, or a one-channel recording, which is looped")


def given(args: argparse.Namespace, flag: str) -> list[Any]:
    """The values that were typed for an option that takes a list."""
    values = getattr(args, flag[2:].replace("-", "_"))
    return values if isinstance(values, list) else []


def one_each(args: argparse.Namespace, flag: str, defaults: Sequence[Any], there: str) -> list[Any]:
    """An option's value for each of `defaults`. `there` says how many things it is for."""
    values = given(args, flag) or list(defaults)
    if len(values) not in (1, len(defaults)):
        raise ValueError(f"{flag} has {len(values)} values, but {there}")
    return values * len(defaults) if len(values) == 1 else values


def per_antenna(args: argparse.Namespace, flag: str) -> list[float]:
    values = given(args, flag)
    if len(values) == 1 and args.antennas > 1:
        return [values[0] * n / (args.antennas - 1) for n in range(args.antennas)]
    return values and one_each(args, flag, [0] * args.antennas, f"--antennas is {args.antennas}")


def paths_from(
    args: argparse.Namespace, form: nc.waveform, angle: float, delay: float = 0
) -> list[nc.cluster]:
    if not 0 <= delay <= 1e6:
        raise ValueError(f"--delay must be from 0 to 1000000, not {delay:g}")
    if args.profile:
        if args.max_delay is not None or args.direct_share is not None:
            raise ValueError("--profile has its own delays and direct ray, so it takes no "
                             "--max-delay or --direct-share")
        spread = None if args.angle_spread is ANGLE_SPREAD else args.angle_spread
        return nc.profile(args.profile, angle, delay, args.delay_spread, spread)
    if isinstance(args.delay_spread, Seconds):
        raise ValueError("--delay-spread is in samples, unless there is a --profile")
    plain = nc.cluster(angle, ANGLE_SPREAD, form.cyclic_prefix / 8, form.cyclic_prefix // 2, delay)
    return [
        nc.cluster(
            usual.angle,
            usual.angle_spread if args.angle_spread is ANGLE_SPREAD else args.angle_spread,
            usual.delay_spread if args.delay_spread is None else args.delay_spread,
            usual.max_delay if args.max_delay is None else args.max_delay,
            usual.delay,
            usual.power_db,
            usual.direct_share if args.direct_share is None else args.direct_share,
            usual.between_samples or args.between_samples,
        )
        for usual in (nc.room(args.room, angle, delay) if args.room else [plain])
    ]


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
    there = f"the input has {counted(count, 'transmitter')}"
    defaults: dict[str, Sequence[Any]] = {
        "--angle": spread_out,
        "--tx-image-rejection": [None] * count,
        "--tx-backoff": [None] * count,
    }
    columns = [one_each(args, flag, defaults.get(flag, [0.0] * count), there) for flag in PER_INPUT]
    return [
        nc.emitter("input", power, paths_from(args, form, angle, delay), **motion(args),
                   carrier_offset=offset, clock_ppm=ppm, antennas=antennas, phase_noise=linewidth,
                   image_rejection_db=image, backoff_db=backoff)
        for angle, power, delay, offset, ppm, linewidth, image, backoff in zip(*columns)
    ]


def interferer_column(args: argparse.Namespace, flag: str, *defaults: Any) -> list[Any]:
    """An option's value for each interferer. The defaults repeat as far as needed."""
    count = max(len(given(args, "--interferer")), len(given(args, "--interferer-db")))
    if count == 0:
        return []
    there = f"--interferer and --interferer-db name {counted(count, 'interferer')}"
    return one_each(args, flag, (defaults * count)[:count], there)


def interferer_recordings(args: argparse.Namespace) -> list[str]:
    """The interferers that are recordings. Each takes a port, after those of the input."""
    return [kind for kind in interferer_column(args, "--interferer", "link") if kind not in KINDS]


def interferers(
    args: argparse.Namespace, form: nc.waveform, recorded_powers: list[float], **moving: float
) -> list[nc.emitter]:
    made, powers = [], iter(recorded_powers)
    for kind, db, angle, offset, bandwidth, sweep, duty, burst in zip(
        interferer_column(args, "--interferer", "link"),
        interferer_column(args, "--interferer-db", 0),
        interferer_column(args, "--interferer-angle", *INTERFERER_ANGLES),
        interferer_column(args, "--interferer-offset", args.interferer_offset),
        interferer_column(args, "--interferer-bandwidth", 0),
        interferer_column(args, "--interferer-sweep", args.interferer_sweep),
        interferer_column(args, "--interferer-duty", None),
        interferer_column(args, "--interferer-burst", args.interferer_burst),
    ):
        if duty is None:
            duty = BURSTS_DUTY if kind == "bursts" else 1
        recorded = kind not in KINDS
        made.append(nc.emitter(
            "input" if recorded else "noise" if kind == "bursts" else kind,
            db, paths_from(args, form, angle), **moving, carrier_offset=offset, bandwidth=bandwidth,
            sweep_samples=sweep, duty=duty, burst_samples=burst,
            input_power=next(powers) if recorded else None))
    return made


def chosen_channel(
    args: argparse.Namespace,
    form: nc.waveform,
    info: nc.recording_info,
    signal_power: float,
    recorded_powers: list[float],
    frequency: float,
) -> nc.array_channel:
    """`recorded_powers` has the burst power of each of interferer_recordings()."""
    return nc.array_channel(
        form,
        args.antennas,
        args.snr,
        input_emitters(args, form, info) + interferers(args, form, recorded_powers, **motion(args)),
        spacing=args.spacing,
        gain_error_db=args.gain_error_db,
        phase_error=args.phase_error,
        signal_power=signal_power,
        seed=args.seed,
        unscaled=args.unscaled,
        skews=per_antenna(args, "--skew"),
        lags=[round(lag) for lag in per_antenna(args, "--lag")],
        antenna_offsets=per_antenna(args, "--antenna-offset"),
        phase_noise=args.phase_noise,
        image_rejection_db=args.image_rejection,
        backoff_db=args.backoff,
        adc_bits=args.adc_bits,
        adc_headroom_db=args.adc_headroom,
        sample_rate=info.sample_rate or 0,
        frequency=frequency if args.speed else 0,
    )
