# SPDX-License-Identifier: GPL-3.0-or-later
"""What tx and rx need to know of a scheme."""

import argparse
from dataclasses import dataclass
from typing import Any, Callable, Protocol

from ...noncoherent_python import waveform
from ..radio import is_live


@dataclass
class UserPorts:
    """Where one user's packets enter a transmitter."""

    block: Any
    packets: str
    sent: str
    packet_bytes: int  # what one frame carries

    def connect(self, graph: Any, sender: Any) -> None:
        """For a sender with the ports "packets" and "next"."""
        graph.msg_connect(sender, "packets", self.block, self.packets)
        graph.msg_connect(self.block, self.sent, sender, "next")


@dataclass
class Transmitter:
    outputs: list[tuple[Any, int]]  # block and port, for each channel of the signal
    users: list[UserPorts]

    def frames_sent(self) -> int:
        return int(self.outputs[0][0].frames_sent())


def port_names(name: str, users: int) -> list[str]:
    """A transmitter's message ports of one kind, which are numbered if there are several."""
    return [name] if users == 1 else [f"{name}{user}" for user in range(users)]


def chosen_users(files: int, args: argparse.Namespace) -> tuple[int, list[int]]:
    """How many users the link has, and whose the files are."""
    if not args.only_user:
        return files, list(range(files))
    if files != 1:
        raise ValueError(f"--only-user takes one file, not {files}")
    user, users = args.only_user
    return users, [user]


def transmitter_of(block: Any, outputs: int, packet_bytes: list[int]) -> Transmitter:
    """A block with so many outputs, and a user for each entry of `packet_bytes`."""
    users = len(packet_bytes)
    ports = zip(port_names("packets", users), port_names("sent", users), packet_bytes)
    return Transmitter(
        [(block, port) for port in range(outputs)], [UserPorts(block, *own) for own in ports]
    )


@dataclass
class Receiver:
    block: Any  # has one input per antenna, sync_counts() and decoder_counts()
    packet_ports: list[str]  # one for each user
    format: Any  # as diagnose_recording takes it


def receiver_of(
    make: Callable[..., Any], form: Any, antennas: int, users: list[int],
    args: argparse.Namespace, **own_options: Any
) -> Receiver:
    """A scheme's receiver block, with the options that all schemes share."""
    block = make(form, antennas, max_carrier_offset=args.max_carrier_offset, live=is_live(args),
                 threads=args.threads, front_end=args.front_end, **own_options)
    return Receiver(block, [f"packets{user}" for user in users], form)


class Scheme(Protocol):
    def add_arguments(self, parser: argparse.ArgumentParser, receiving: bool) -> None:
        """Adds the scheme's own options to tx or rx."""

    def transmitter(self, form: waveform, users: int, args: argparse.Namespace) -> Transmitter:
        """Raises ValueError if the scheme cannot carry that many users."""

    def receiver(
        self, form: waveform, antennas: int, users: int, args: argparse.Namespace
    ) -> Receiver:
        """`users` is the number of output files."""
