# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands station and terminal share."""

import argparse
import sys
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any, Callable, Optional

from .. import noncoherent_python as nc
from .cell_log import StatusLog
from .cell_status import Status, status_lines, summary_lines
from .live import StallTimer, logs_on_stderr, watch
from .options import named_waveform, number, waveform_files, whole_number
from .outputs import is_stdout, refuse_overwriting
from .radio import (add_radio_arguments, announce, channel_list, chosen_settings, seconds,
                    wants_radio)
from .report import BAD_INPUT, SUCCESS, add_json_argument, print_result
from .tun import interface_address, interface_name, open_tun
from .units import hertz, sample_rate

DEFAULT_RATE = 1.25e6
PROBE_SECONDS, TEST_PROBE_SECONDS = 1.0, 0.1
STALL_SECONDS = 6.0  # so that the command has ended within ten
TCP_QUEUE_SECONDS = 0.08  # about two round trips: enough for TCP to keep the link full


def add_cell_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Nothing is encrypted or authenticated; run WireGuard over the link."
    add_json_argument(parser)
    parser.add_argument("--log", metavar="FILE", help="append the status as a line of JSON, four "
                        "times a second; - is standard output")
    parser.add_argument("--duration", type=seconds, metavar="S", help="default: until Ctrl-C")
    parser.add_argument("--stall-timeout", type=seconds, metavar="S", default=STALL_SECONDS,
                        help="end with an error if the radio gives no samples for this long "
                        "(default: %(default)g)")

    both = parser.add_argument_group("the same at both ends (--freq is the downlink's)")
    both.add_argument("--uplink-freq", type=hertz, metavar="HZ", required=True,
                      help="centre frequency from the terminals to the station")
    both.add_argument("--rate", type=sample_rate, metavar="HZ", default=DEFAULT_RATE,
                      help="samples per second (default: 1.25M)")
    both.add_argument("--waveform", metavar="W", default="default",
                      help="a preset or a JSON file, for the FFT, prefix, carriers and tiles")
    both.add_argument("--link-id", type=whole_number, metavar="ID", help="0 to 15")

    packets = parser.add_argument_group("packets")
    packets.add_argument("--tun", type=interface_name, metavar="NAME",
                         help="carry IP, on a TUN interface of this name")
    packets.add_argument("--address", type=interface_address, metavar="A/N",
                         help="of that interface, such as 10.77.0.1/24")
    packets.add_argument("--test", action="store_true",
                         help="fill every frame that this end sends, to measure the goodput")
    packets.add_argument("--queue-limit", type=number, metavar="S", default=1.0,
                         help="drop a packet that has waited this long (default: 1)")
    packets.add_argument("--queue-target", type=number, metavar="S", default=TCP_QUEUE_SECONDS,
                         help="the same for long packets in a backlog, which slows TCP down; "
                         "0 for no such limit (default: %(default)s)")

    add_radio_arguments(parser, receiving=True, recording=False)
    sending = parser.add_argument_group("USRP, sending (the options above are for receiving)")
    sending.add_argument("--tx-gain", type=number, metavar="DB",
                         help="the full power; a terminal may use less (default: the lowest)")
    sending.add_argument("--tx-channels", type=channel_list, metavar="0,1",
                         help="default: the first of --channels")
    sending.add_argument("--tx-antenna", metavar="NAME", help="connector, such as TX/RX")
    sending.add_argument("--lead", type=number, metavar="S", default=0.005,
                         help="how early a burst reaches the radio; it grows by itself when "
                         "bursts are late (default: %(default)s)")


def _radio_settings(args: argparse.Namespace, is_station: bool, transmit_antennas: int) -> Any:
    if args.usrp is None or args.freq is None:
        raise ValueError("give --usrp and --freq; without a radio, run `gr_noncoherent air PATH` "
                         "and give --usrp type=virtual,air=PATH")
    wants_radio(args, "", False)
    if abs(args.freq - args.uplink_freq) < args.rate:
        raise ValueError("--freq and --uplink-freq must be at least the sample rate apart, since "
                         "each radio sends while it receives")
    common = chosen_settings(args, transmit_antennas)
    channels = args.tx_channels or common.channels[:transmit_antennas]
    if len(channels) != transmit_antennas:
        raise ValueError(f"this end sends on {transmit_antennas} of the radio's channels, not "
                         f"{len(channels)}; see --channels and --tx-channels")
    hears, sends = (args.uplink_freq, args.freq) if is_station else (args.freq, args.uplink_freq)
    return replace(common, freq=hears), replace(
        common, freq=sends, channels=channels, gain=[] if args.tx_gain is None else [args.tx_gain],
        antenna=[args.tx_antenna] if args.tx_antenna else [])


def _carry(radio: Any, tun: Any, log: Optional[StatusLog], args: argparse.Namespace) -> Status:
    """Runs the cell, and gives its last status. Raises once it can carry no more packets."""
    from .. import usrp

    status, stall = radio.block.status(), StallTimer(args.stall_timeout, args.usrp)
    with closing(watch(radio.graph, lambda: "\n".join(status_lines(status)))) as ticks:
        for tick, stopped in enumerate(ticks):
            if tick == 0:
                usrp.start_streaming(radio.source)
            usrp.check_capture(radio.sink)
            status = radio.block.status()
            if log:
                log.add(status)
            if tun and tun.error():
                raise ValueError(tun.error())
            if stopped or status["time"] >= (args.duration or float("inf")):
                return status
            if stall.expired(status["time"], lambda: status["time"] > 0):
                if usrp.played_out(radio.source):
                    return status
                raise ValueError(stall.message)
    raise ValueError("the radio's stream has ended")


def run_cell(args: argparse.Namespace, kind: Callable[..., Any], is_station: bool,
             transmit_antennas: int = 1) -> int:
    """`kind` makes the block, from the arguments that both ends share."""
    from .. import usrp  # UHD is slow to load
    from .cell_radio import CellRadio

    if args.address and not args.tun:
        raise ValueError("--address needs --tun")
    receive, send = _radio_settings(args, is_station, transmit_antennas)
    make = partial(kind, nc.waveform(named_waveform(args), link_id=args.link_id),
                   len(receive.channels), lead=args.lead, queue_limit=args.queue_limit,
                   queue_target=args.queue_target)
    make(samp_rate=args.rate)  # refuses a bad setting before the radio is touched

    if args.log:
        refuse_overwriting(args.log, waveform_files(args))

    with ExitStack() as stack:
        log = None if args.log is None else StatusLog(args.log, stack)
        tun = args.tun and stack.enter_context(open_tun(args.tun, args.address))
        stack.enter_context(logs_on_stderr())
        radio = CellRadio(receive, send, make)
        block = radio.block
        radios = {"receiver": announce(radio.source, receive),
                  "transmitter": announce(radio.sink, send)}
        block.set_test(TEST_PROBE_SECONDS if args.test else PROBE_SECONDS, args.test)
        if tun:
            radio.graph.msg_connect(tun, "packets", block, "packets")
            radio.graph.msg_connect(block, "packets", tun, "packets")
            print(f"IP on {args.tun}. Nothing is encrypted or authenticated.", file=sys.stderr)
        status = _carry(radio, tun, log, args)
        usrp.check_capture(radio.sink)

    unlogged = log.lines_lost() if log else 0
    if not (log and log.has_failed() and is_stdout(args.log)):  # which has been said
        print_result(args, {**status, **radios, "log_lines_lost": unlogged}, summary_lines(status))
    return BAD_INPUT if unlogged else SUCCESS
