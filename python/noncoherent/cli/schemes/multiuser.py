# SPDX-License-Identifier: GPL-3.0-or-later
"""The multiuser scheme on the command line."""

import argparse

from ...noncoherent_python import multiuser_format, multiuser_rx, multiuser_tx, waveform
from ..options import whole_number
from .scheme import Receiver, Transmitter, UserPorts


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


def _suffixes(users: int) -> list[str]:
    """What follows the name of each user's ports."""
    return [""] if users == 1 else [str(user) for user in range(users)]


class Multiuser:
    def add_arguments(self, parser: argparse.ArgumentParser, receiving: bool) -> None:
        group = parser.add_argument_group("multiuser scheme (the same at both ends)")
        group.add_argument(
            "--constellation",
            choices=["auto", "eep", "uep", "rotated"],
            default="auto",
            help="default: eep for two users, and rotated for more",
        )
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
        shared = _format(form, users, args)
        block = multiuser_tx(shared, start_together=True)
        return Transmitter(
            [(block, user) for user in range(users)],
            [
                UserPorts(block, "packets" + suffix, "sent" + suffix, shared.payload_bytes)
                for suffix in _suffixes(users)
            ],
        )

    def receiver(
        self, form: waveform, antennas: int, users: int, args: argparse.Namespace
    ) -> Receiver:
        block = multiuser_rx(
            _format(form, users, args), antennas, max_carrier_offset=args.max_carrier_offset
        )
        return Receiver(block, ["packets" + suffix for suffix in _suffixes(users)])
