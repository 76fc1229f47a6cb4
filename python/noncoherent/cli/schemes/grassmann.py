# SPDX-License-Identifier: GPL-3.0-or-later
"""The grassmann scheme on the command line."""

import argparse

from ...noncoherent_python import grassmann_rx, grassmann_tx, superposition, waveform
from ..options import numbers, whole_number
from ..outputs import refuse_overwriting, refuse_overwriting_sigmf
from ..radio import is_live
from .scheme import Receiver, Transmitter, transmitter_of

DEFAULT_RATIO = 9  # of each user's power to the next one's


def _superposition(args: argparse.Namespace, least_users: int) -> superposition:
    users = max(2, least_users, len(args.codebooks))
    shares = args.shares or [DEFAULT_RATIO**-user for user in range(users)]
    if len(shares) < least_users:
        raise ValueError(f"--shares must have a value for each of {least_users} users")
    return superposition(shares, args.codebooks)


class Grassmann:
    def add_arguments(self, parser: argparse.ArgumentParser, receiving: bool) -> None:
        group = parser.add_argument_group("grassmann scheme")
        group.add_argument(
            "--shares",
            type=numbers,
            help="each user's share of the power, the same at both ends (default: 0.9,0.1; with "
            "more users, each gets a ninth of the one before)",
        )
        group.add_argument(
            "--codebook",
            dest="codebooks",
            action="append",
            default=[],
            metavar="NAME",
            help="a built-in codebook or a file, the same at both ends; once, or once for each "
            "user (default: 16 points for two transmit antennas)",
        )
        if receiving:
            group.add_argument(
                "--user",
                type=whole_number,
                default=0,
                metavar="K",
                help="the user, from 0, whose file the first -o takes (default: 0)",
            )

    def transmitter(self, form: waveform, users: int, args: argparse.Namespace) -> Transmitter:
        if args.output is not None:
            refuse_overwriting_sigmf(args.output, args.codebooks)
        layers = _superposition(args, users)
        block = grassmann_tx(form, layers, start_together=True, senders=users)
        sizes = [layers.payload_bytes(form, user) for user in range(layers.users)]
        whole = transmitter_of(block, layers.antennas, sizes)
        return Transmitter(whole.outputs, whole.users[:users])

    def receiver(
        self, form: waveform, antennas: int, users: int, args: argparse.Namespace
    ) -> Receiver:
        if args.user + users > 16:
            raise ValueError("there are at most 16 users, numbered from 0")
        for output in args.outputs:
            refuse_overwriting(output, args.codebooks)
        wanted = list(range(args.user, args.user + users))
        layers = _superposition(args, args.user + users)
        block = grassmann_rx(
            form,
            layers,
            antennas,
            wanted,
            max_carrier_offset=args.max_carrier_offset,
            live=is_live(args),
        )
        return Receiver(block, [f"packets{user}" for user in wanted], (form, layers))
