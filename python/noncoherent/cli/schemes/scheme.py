# SPDX-License-Identifier: GPL-3.0-or-later
"""What tx and rx need to know of a scheme."""

import argparse
from dataclasses import dataclass
from typing import Any, Protocol

from ...noncoherent_python import waveform


@dataclass
class UserPorts:
    """Where one user's packets enter a transmitter."""

    block: Any
    packets: str
    sent: str
    packet_bytes: int  # what one frame carries


@dataclass
class Transmitter:
    outputs: list[tuple[Any, int]]  # block and port, for each channel of the signal
    users: list[UserPorts]


def port_names(name: str, users: int) -> list[str]:
    """A block's message ports of one kind, which are numbered if there are several."""
    return [name] if users == 1 else [f"{name}{user}" for user in range(users)]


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


class Scheme(Protocol):
    def add_arguments(self, parser: argparse.ArgumentParser, receiving: bool) -> None:
        """Adds the scheme's own options to tx or rx."""

    def transmitter(self, form: waveform, users: int, args: argparse.Namespace) -> Transmitter:
        """Raises ValueError if the scheme cannot carry that many users."""

    def receiver(
        self, form: waveform, antennas: int, users: int, args: argparse.Namespace
    ) -> Receiver:
        """`users` is the number of output files."""
