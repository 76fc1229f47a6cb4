# SPDX-License-Identifier: GPL-3.0-or-later
"""The tdd scheme on the command line."""

import argparse

from ...noncoherent_python import tdd_format, tdd_rx, tdd_tx, waveform
from ..options import whole_number
from ..radio import is_live
from .scheme import Receiver, Transmitter, port_names, transmitter_of


def add_format_arguments(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--modulation", choices=["qpsk", "16qam"], default="qpsk", help="default: qpsk"
    )
    group.add_argument(
        "--trainings",
        type=whole_number,
        default=4,
        metavar="N",
        help="per frame; more follow faster fading (default: 4)",
    )


def add_receiver_arguments(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--combiner", choices=["mmse", "zf", "mrc"], default="mmse", help="default: mmse"
    )
    group.add_argument(
        "--estimator", choices=["learned", "mvue", "ls"], default="learned", help="default: learned"
    )


def _one_of(text: str) -> tuple[int, int]:
    user, slash, users = text.partition("/")
    if not slash:
        raise argparse.ArgumentTypeError(f"must be like 0/4, the first of four users, not '{text}'")
    return whole_number(user), whole_number(users)


def _format(form: waveform, files: int, args: argparse.Namespace) -> tuple[tdd_format, int]:
    """The format, and the one user to serve or -1."""
    if args.only_user and files != 1:
        raise ValueError(f"--only-user takes one file, not {files}")
    user, users = args.only_user or (-1, files)
    return tdd_format(form, users, args.modulation, args.trainings), user


class Tdd:
    def add_arguments(self, parser: argparse.ArgumentParser, receiving: bool) -> None:
        group = parser.add_argument_group("tdd scheme")
        add_format_arguments(group)
        group.add_argument(
            "--only-user",
            type=_one_of,
            metavar="K/N",
            help="serve only user K, from 0, of N (default: one user for each file)",
        )
        if receiving:
            add_receiver_arguments(group)

    def transmitter(self, form: waveform, users: int, args: argparse.Namespace) -> Transmitter:
        shared, user = _format(form, users, args)
        block = tdd_tx(shared, user, start_together=True)
        return transmitter_of(block, users, [shared.payload_bytes] * users)

    def receiver(
        self, form: waveform, antennas: int, users: int, args: argparse.Namespace
    ) -> Receiver:
        shared, user = _format(form, users, args)
        block = tdd_rx(
            shared,
            antennas,
            user,
            args.combiner,
            args.estimator,
            max_carrier_offset=args.max_carrier_offset,
            live=is_live(args),
        )
        return Receiver(block, port_names("packets", users), shared)
