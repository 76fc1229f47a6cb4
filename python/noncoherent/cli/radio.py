# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose and set up a USRP, shared by tx and rx."""

import argparse
import importlib.util
import sys
from typing import TYPE_CHECKING, Any

from ..address import address_arguments
from .options import number, numbers, whole_number
from .report import counted
from .units import hertz

if TYPE_CHECKING:
    from ..usrp import Settings

DEFAULT_RATE = 1e6
VIRTUAL_FREQ = 2.45e9


def channel_list(text: str) -> list[int]:
    return [whole_number(part) for part in text.split(",")]


def seconds(text: str) -> float:
    if not 0 < number(text) <= 1e9:
        raise argparse.ArgumentTypeError(f"must be above 0 and at most 1e9 seconds, not '{text}'")
    return number(text)


def add_radio_arguments(parser: argparse.ArgumentParser, receiving: bool,
                        recording: bool = True) -> None:
    """Adds --usrp and all that goes with it, except --rate, which the command has anyway."""
    group = parser.add_argument_group("USRP")
    group.add_argument(
        "--usrp",
        metavar="ARGS",
        help="UHD device address, such as type=b200; to rehearse without a radio, type=virtual,"
        + ("air=PATH" if not recording else "file=IN.sigmf-meta" if receiving
           else "capture=OUT.sigmf-meta"),
    )
    options: list[tuple[str, Any, str, str]] = [
        ("--freq", hertz, "HZ", "centre frequency, such as 2.45G"),
        ("--channels", channel_list, "0,1", "one for each antenna (default: from 0)"),
        ("--gain", numbers, "DB", "one, or one for each channel (default: "
         + ("mid-range)" if receiving else "the lowest)")),
        ("--antenna", lambda text: text.split(","), "NAME", "connector, such as RX2 or TX/RX"),
        ("--lo-offset", hertz, "HZ", "moves the LO and its leakage off the centre"),
        ("--subdev", str, "SPEC", "subdevices of each motherboard, such as 'A:0 B:0'"),
        ("--clock-source", str, "NAME", "internal, external or gpsdo"),
        ("--time-source", str, "NAME", "the same, for the PPS"),
    ]
    if receiving and recording:
        options += [
            ("--duration", seconds, "S", "how long to listen (default: until the file is whole)"),
            ("--record", str, "OUT.sigmf-meta", "also save the samples"),
        ]
    added = [group.add_argument(flag, type=kind, metavar=metavar, help=text)
             for flag, kind, metavar, text in options]
    if not receiving:
        added.append(group.add_argument(
            "--on-pps", action="store_true", default=None,
            help="send frames at the same times as other radios on the same 10 MHz and PPS, "
            "for --only-user (both sources then default to external)"))
    parser.set_defaults(radio_options=added)


def wants_radio(args: argparse.Namespace, alternative: str, given: bool) -> bool:
    """Whether --usrp was chosen over `alternative`. `given` says if that one was."""
    if (args.usrp is not None) == given:
        raise ValueError(f"give either {alternative} or --usrp" + (", not both" if given else ""))
    for option in args.radio_options if given else []:
        if getattr(args, option.dest) is not None:
            raise ValueError(f"{option.option_strings[0]} needs --usrp")
    if not given and importlib.util.find_spec("gnuradio.uhd") is None:
        raise ValueError("--usrp needs a GNU Radio that was built with gr-uhd")
    return not given


def virtual_arguments(address: str) -> dict[str, str]:
    """The arguments of an address, if it names the virtual USRP; otherwise none."""
    arguments = address_arguments(address)
    return arguments if arguments.get("type") == "virtual" else {}


def is_live(args: argparse.Namespace) -> bool:
    """Whether the samples come from a radio that does not wait for the host."""
    virtual = virtual_arguments(args.usrp or "")
    paced = "air" in virtual or virtual.get("realtime", "0") not in ("0", "false")
    return args.usrp is not None and (paced or not virtual)


def chosen_settings(args: argparse.Namespace, default_channels: int = 1) -> "Settings":
    from ..usrp import Settings  # UHD is slow to load, and files do not need it

    if args.freq is None and not virtual_arguments(args.usrp):
        raise ValueError("--usrp needs --freq")
    return Settings(
        args.usrp,
        VIRTUAL_FREQ if args.freq is None else args.freq,
        args.rate or DEFAULT_RATE,
        channels=args.channels or range(default_channels),
        gain=args.gain or (),
        antenna=args.antenna or (),
        lo_offset=args.lo_offset or 0.0,
        subdev=args.subdev,
        clock_source=args.clock_source,
        time_source=args.time_source,
    )


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)


def announce(block: Any, settings: "Settings") -> dict[str, Any]:
    """Prints on stderr what the radio is really set to, and returns that for the report."""
    boards = range(block.get_num_mboards())
    available = sum(len(block.get_subdev_spec(board).split()) for board in boards)
    ports = range(len(settings.channels))
    radio = {
        "device": block.get_usrp_info(0)["mboard_id"],
        "channels": list(settings.channels),
        "freq": block.get_center_freq(0),
        "rate": block.get_samp_rate(),
        "gain": [block.get_gain(port) for port in ports],
        "antenna": [block.get_antenna(port) for port in ports],
    }
    print(
        f"{radio['device']}: {len(ports)} of {counted(available, 'channel')} on "
        f"{', '.join(dict.fromkeys(radio['antenna']))}, {radio['freq'] / 1e6:.9g} MHz, "
        f"{radio['rate'] / 1e6:.7g} MS/s, gain "
        f"{', '.join(f'{gain:g}' for gain in dict.fromkeys(radio['gain']))} dB",
        file=sys.stderr,
    )
    return radio
