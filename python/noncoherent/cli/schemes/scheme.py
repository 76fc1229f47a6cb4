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


@dataclass
class Receiver:
    block: Any  # has one input per antenna, sync_counts() and decoder_counts()
    packet_ports: list[str]  # one for each user


class Scheme(Protocol):
    def add_arguments(self, parser: argparse.ArgumentParser, receiving: bool) -> None:
        """Adds the scheme's own options to tx or rx."""

    def transmitter(self, form: waveform, users: int, args: argparse.Namespace) -> Transmitter:
        """Raises ValueError if the scheme cannot carry that many users."""

    def receiver(
        self, form: waveform, antennas: int, users: int, args: argparse.Namespace
    ) -> Receiver:
        """`users` is the number of output files."""
