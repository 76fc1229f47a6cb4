# SPDX-License-Identifier: GPL-3.0-or-later
"""The grassmann scheme on the command line."""

import argparse

from ...noncoherent_python import (
    grassmann_format,
    grassmann_rx,
    grassmann_tx,
    superposition,
    waveform,
)
from ..options import numbers, whole_number
from ..outputs import refuse_overwriting, refuse_overwriting_sigmf
from .scheme import Receiver, Transmitter, chosen_users, receiver_of, transmitter_of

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
        count, chosen = chosen_users(users, args)
        shared = grassmann_format(form, _superposition(args, count))
        block = grassmann_tx(shared, start_together=True, only_users=chosen)
        sizes = [shared.payload_bytes(user) for user in range(shared.num_users)]
        whole = transmitter_of(block, shared.superposition.antennas, sizes)
        return Transmitter(whole.outputs, [whole.users[user] for user in chosen])

    def receiver(
        self, form: waveform, antennas: int, users: int, args: argparse.Namespace
    ) -> Receiver:
        count, chosen = chosen_users(users, args)
        if not args.only_user:
            count, chosen = args.user + count, [args.user + user for user in chosen]
        if count > 16:
            raise ValueError("there are at most 16 users, numbered from 0")
        for output in args.outputs:
            refuse_overwriting(output, args.codebooks)
        shared = grassmann_format(form, _superposition(args, count))
        return receiver_of(grassmann_rx, shared, antennas, chosen, args, only_users=chosen)
