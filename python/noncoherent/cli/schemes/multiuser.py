# SPDX-License-Identifier: GPL-3.0-or-later
"""The multiuser scheme on the command line."""

import argparse

from ...noncoherent_python import multiuser_format, multiuser_rx, multiuser_tx, waveform
from ..options import whole_number
from .scheme import Receiver, Transmitter, chosen_users, receiver_of, transmitter_of


def add_constellation_argument(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--constellation",
        choices=["auto", "eep", "uep", "rotated"],
        default="auto",
        help="default: eep for two users, and rotated for more",
    )


def _format(form: waveform, users: int, args: argparse.Namespace) -> multiuser_format:
    if users > 4:
        raise ValueError(f"the multiuser scheme carries up to four files, not {users}")
    return multiuser_format(
        form,
        users,
        constellation=args.constellation,
        labelling=args.labelling,
        direction=args.direction,
        pilot_spacing=args.pilot_spacing,
        doping=args.doping,
    )


class Multiuser:
    def add_arguments(self, parser: argparse.ArgumentParser, receiving: bool) -> None:
        group = parser.add_argument_group("multiuser scheme (the same at both ends)")
        add_constellation_argument(group)
        group.add_argument(
            "--labelling", choices=["gray", "natural"], default="gray", help="default: gray"
        )
        group.add_argument(
            "--direction",
            choices=["time", "frequency"],
            default="time",
            help="of the phase steps; frequency suits fast fading (default: time)",
        )
        group.add_argument(
            "--pilot-spacing", type=whole_number, default=12, metavar="STEPS", help="default: 12"
        )
        group.add_argument(
            "--doping",
            type=whole_number,
            default=3,
            metavar="BITS",
            help="of the accumulator; 24 suits a large array in fast fading (default: 3)",
        )

    def transmitter(self, form: waveform, users: int, args: argparse.Namespace) -> Transmitter:
        count, chosen = chosen_users(users, args)
        shared = _format(form, count, args)
        block = multiuser_tx(shared, start_together=True, only_users=chosen)
        return transmitter_of(block, users, [shared.payload_bytes] * users)

    def receiver(
        self, form: waveform, antennas: int, users: int, args: argparse.Namespace
    ) -> Receiver:
        count, chosen = chosen_users(users, args)
        shared = _format(form, count, args)
        return receiver_of(multiuser_rx, shared, antennas, chosen, args, only_users=chosen)
