# SPDX-License-Identifier: GPL-3.0-or-later
"""The tdd scheme on the command line."""

import argparse

from ...noncoherent_python import tdd_format, tdd_rx, tdd_tx, waveform
from ..options import whole_number
from .scheme import Receiver, Transmitter, chosen_users, receiver_of, transmitter_of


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


class Tdd:
    def add_arguments(self, parser: argparse.ArgumentParser, receiving: bool) -> None:
        group = parser.add_argument_group("tdd scheme")
        add_format_arguments(group)
        if receiving:
            add_receiver_arguments(group)

    def transmitter(self, form: waveform, users: int, args: argparse.Namespace) -> Transmitter:
        count, chosen = chosen_users(users, args)
        shared = tdd_format(form, count, args.modulation, args.trainings)
        block = tdd_tx(shared, start_together=True, only_users=chosen)
        return transmitter_of(block, users, [shared.payload_bytes] * users)

    def receiver(
        self, form: waveform, antennas: int, users: int, args: argparse.Namespace
    ) -> Receiver:
        count, chosen = chosen_users(users, args)
        shared = tdd_format(form, count, args.modulation, args.trainings)
        return receiver_of(tdd_rx, shared, antennas, chosen, args, only_users=chosen,
                           combiner=args.combiner, estimator=args.estimator)
