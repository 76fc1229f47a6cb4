# SPDX-License-Identifier: GPL-3.0-or-later
"""The eigen scheme on the command line."""

import argparse

from ...noncoherent_python import eigen_rx, eigen_tx, waveform
from ..options import whole_number
from .scheme import Receiver, Transmitter, chosen_users, receiver_of, transmitter_of


def _require_one(files: int, args: argparse.Namespace) -> None:
    users, _ = chosen_users(files, args)
    if users != 1:
        raise ValueError(f"the eigen scheme carries one file, not {users}")


class Eigen:
    def add_arguments(self, parser: argparse.ArgumentParser, receiving: bool) -> None:
        if not receiving:
            return
        group = parser.add_argument_group("eigen receiver")
        for flag in "--modes", "--subbands":
            group.add_argument(
                flag, type=whole_number, default=0, metavar="N", help="default: chosen per frame"
            )
        group.add_argument(
            "--demod",
            choices=["joint", "parallel"],
            default="joint",
            help="parallel is the paper's demodulator (default: joint)",
        )
        group.add_argument(
            "--beams",
            choices=["adaptive", "paper"],
            default="adaptive",
            help="paper keeps whole-band correlators with eigenvalues over 0.5 (default: adaptive)",
        )

    def transmitter(self, form: waveform, users: int, args: argparse.Namespace) -> Transmitter:
        _require_one(users, args)
        return transmitter_of(eigen_tx(form), 1, [form.payload_bytes])

    def receiver(
        self, form: waveform, antennas: int, users: int, args: argparse.Namespace
    ) -> Receiver:
        _require_one(users, args)
        return receiver_of(eigen_rx, form, antennas, [0], args, num_modes=args.modes,
                           subbands=args.subbands, demodulator=args.demod, beams=args.beams)
