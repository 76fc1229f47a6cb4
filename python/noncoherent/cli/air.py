# SPDX-License-Identifier: GPL-3.0-or-later
"""air: joins virtual USRPs through the channel model."""

import argparse
import math
import re
import signal
import sys
import threading
from dataclasses import dataclass
from typing import Any

from .. import noncoherent_python as nc
from .flowgraphs import stop_signals
from .live import TICK_SECONDS, StatusLine
from .motion import motion
from .options import number, whole_number
from .propagation import (
    KINDS,
    add_interferer_arguments,
    add_number,
    add_path_arguments,
    interferer_recordings,
    interferers,
    paths_from,
)
from .report import SUCCESS, add_json_argument, counted, print_result

CHANGE = re.compile(r"(?P<start>[\d.]+)(-(?P<end>[\d.]+))?:"
                    r"(outage|(?P<what>snr|interference|dropouts|speed|loss\..+)=(?P<value>[^=]+))")
RADIO_KEYS = ("name", "ppm", "delay", "loss_db", "rx_frequency", "tx_frequency", "tx_gain",
              "late", "clipped")


@dataclass(frozen=True)
class Change:
    start: float
    length: float
    what: str
    value: float

    def plan(self, air: nc.virtual_air) -> None:
        if self.what == "outage":
            air.set_outage(self.length, self.start)
        elif self.what.startswith("loss."):
            air.set_loss(self.what.removeprefix("loss."), self.value, self.start, self.length)
        else:
            getattr(air, f"set_{self.what}")(self.value, self.start, self.length)


def change(text: str) -> Change:
    """An argparse type for START[-END]:WHAT=VALUE and START-END:outage."""
    parts = CHANGE.fullmatch(text)
    if not parts or not (parts["what"] or parts["end"]):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not like 5:snr=10, 5-15:interference=-20, 5:dropouts=0.2, "
            "5-15:speed=120, 5:loss.NAME=15 or 5-10:outage")
    start, end = number(parts["start"]), number(parts["end"] or parts["start"])
    if end < start:
        raise argparse.ArgumentTypeError(f"'{text}' ends before it starts")
    return Change(start, end - start, parts["what"] or "outage", number(parts["value"] or "0"))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help="the shared file, such as /dev/shm/air; "
                        "radios join with --usrp type=virtual,air=PATH")
    add_number(parser, "--snr", "DB", 20, "per antenna and per used subcarrier, from one antenna "
               "at the reference gain")
    add_number(parser, "--reference-gain", "DB", 0, "the transmit gain that gives that SNR")
    parser.add_argument("--seed", type=whole_number, default=0, help="default: 0")
    add_json_argument(parser)

    time = parser.add_argument_group("time (seconds are the air's own)")
    time.add_argument("--lock-step", action="store_true",
                      help="wait for the radios, so that the host's speed does not matter")
    time.add_argument("--paced", action="store_true",
                      help="in lock step, still run no faster than the wall clock")
    add_number(time, "--radios", "N", 0, "start once this many are open", whole_number)
    add_number(time, "--duration", "S", None, "default: until Ctrl-C")
    time.add_argument(
        "--change", type=change, action="append", default=[], metavar="START[-END]:WHAT",
        help="snr=DB, interference=DB (added), loss.NAME=DB (added), speed=KM/H or "
        "dropouts=SHARE, reached at END; or outage, until END. May be repeated")
    add_number(time, "--dropout-length", "S", 0.02, "of each dropout")

    add_path_arguments(parser)
    parser.set_defaults(room="indoor")
    add_interferer_arguments(parser, f"{', '.join(KINDS)} (default: noise)")


def open_air(args: argparse.Namespace) -> nc.virtual_air:
    if args.interferer_db and not args.interferer:
        args.interferer = ["noise"]
    for name in interferer_recordings(args):
        raise ValueError(f"--interferer must be one of {', '.join(KINDS)}, not '{name}'; "
                         "a radio on the air can send a recording")
    form = nc.waveform()
    return nc.virtual_air(
        args.path, args.snr, interferers(args, form, [], doppler=args.doppler),
        paths_from(args, form, 0), **motion(args), unscaled=args.unscaled,
        reference_gain=args.reference_gain, dropout_length=args.dropout_length,
        lock_step=args.lock_step, paced=args.paced or not args.lock_step, radios=args.radios,
        seed=args.seed, held=True)


def describe(radio: dict[str, Any]) -> str:
    def megahertz(verb: str, hz: Any) -> list[str]:
        return [] if hz is None else [f"{verb} {hz / 1e6:.9g} MHz"]

    return f"{radio['name']}: " + ", ".join([
        *megahertz("sends on", radio["tx_frequency"]),
        *megahertz("hears", radio["rx_frequency"]),
        f"{radio['ppm']:+.3g} ppm", f"delay {radio['delay']:.1f} samples",
        f"loss {radio['loss_db']:g} dB", counted(radio["late"], "late packet"),
        counted(radio["clipped"], "clipped sample")])


def run(args: argparse.Namespace) -> int:
    if args.duration is not None and args.duration <= 0:
        raise ValueError(f"--duration must be above 0, not {args.duration:g}")
    end = args.duration or math.inf
    seen: dict[str, dict[str, Any]] = {}
    stopped = threading.Event()
    earlier = {each: signal.signal(each, lambda *_: stopped.set()) for each in stop_signals()}
    try:
        with open_air(args) as air:
            for planned in args.change:
                planned.plan(air)
            air.hold_at(end)
            print(f"Radios join with --usrp type=virtual,air={args.path}", file=sys.stderr)
            status = StatusLine(
                lambda: f"{air.time():.1f} s, {counted(len(air.radios()), 'radio')}")
            over = False
            while not over:
                over = air.wait_until(end, TICK_SECONDS) or stopped.is_set()
                for radio in air.radios():
                    seen[radio.name] = {key: getattr(radio, key) for key in RADIO_KEYS}
                status.refresh()
            status.erase()
    finally:
        for each, handler in earlier.items():
            signal.signal(each, handler)
    print_result(args, {"seconds": air.time(), "radios": list(seen.values())},
                 [f"{air.time():.2f} s on the air, with {counted(len(seen), 'radio')}",
                  *map(describe, seen.values())])
    return SUCCESS
