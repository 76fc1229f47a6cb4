# SPDX-License-Identifier: GPL-3.0-or-later
"""A TUN interface, through which the kernel's IP packets become PDUs and back."""

import argparse
import errno
import fcntl
import ipaddress
import os
import select
import socket
import struct
import threading
from contextlib import contextmanager, suppress
from typing import Any, Iterator, Optional

import pmt
from gnuradio import gr

# From linux/if_tun.h, linux/sockios.h and linux/if.h.
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
SIOCGIFFLAGS, SIOCSIFFLAGS, SIOCSIFADDR, SIOCSIFNETMASK = 0x8913, 0x8914, 0x8916, 0x891C
IFF_UP, LONGEST_NAME = 0x1, 15
LONGEST_PACKET = 65535
POLL_SECONDS = 0.1


def interface_name(text: str) -> str:
    """An argparse type."""
    if not 0 < len(os.fsencode(text)) <= LONGEST_NAME or set(text) & set("/:% \t"):
        raise argparse.ArgumentTypeError(
            f"must be a name of 1 to {LONGEST_NAME} letters and digits, such as nc0, not '{text}'")
    return text


def interface_address(text: str) -> ipaddress.IPv4Interface:
    """An argparse type."""
    with suppress(ValueError):
        if "/" in text:
            return ipaddress.IPv4Interface(text)
    raise argparse.ArgumentTypeError(
        f"'{text}' is not an IPv4 address with its prefix length, such as 10.77.0.1/24")


def _request(name: str, argument: bytes) -> bytes:
    """A struct ifreq."""
    return struct.pack("16s24s", os.fsencode(name), argument)


def _configure(name: str, address: Optional[ipaddress.IPv4Interface]) -> None:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
        if address:
            for command, value in (SIOCSIFADDR, address.ip), (SIOCSIFNETMASK, address.netmask):
                fcntl.ioctl(control, command,
                            _request(name, struct.pack("HH4s", socket.AF_INET, 0, value.packed)))
        (flags,) = struct.unpack_from(
            "H", fcntl.ioctl(control, SIOCGIFFLAGS, _request(name, b"")), 16)
        if not flags & IFF_UP:
            fcntl.ioctl(control, SIOCSIFFLAGS, _request(name, struct.pack("H", flags | IFF_UP)))


def _advice(name: str, address: Optional[ipaddress.IPv4Interface], error: OSError) -> str:
    if error.errno in (errno.EPERM, errno.EACCES):
        return (f"no right to set up the interface {name}. Run this command with sudo, or make "
                "the interface once and then leave out --address:\n"
                f"    sudo ip tuntap add {name} mode tun user {os.getuid()}\n"
                f"    sudo ip address add {address or '10.77.0.1/24'} dev {name}\n"
                f"    sudo ip link set {name} up\n"
                "In a container, give it --cap-add NET_ADMIN --device /dev/net/tun")
    if error.errno in (errno.ENOENT, errno.ENODEV):
        return ("there is no /dev/net/tun: run `sudo modprobe tun`, or give the container "
                "--device /dev/net/tun")
    if error.errno in (errno.EBUSY, errno.EINVAL):
        return f"the interface {name} is in use, or is not a TUN interface: take another name"
    return f"cannot set up the interface {name}: {error.strerror}"


class TunBlock(gr.basic_block):
    """Has a message port "packets" each way."""

    def __init__(self, descriptor: int, interface: str) -> None:
        super().__init__("tun", None, None)
        self._descriptor, self._port = descriptor, pmt.intern("packets")
        self._interface, self._error = interface, ""
        self.message_port_register_in(self._port)
        self.message_port_register_out(self._port)
        self.set_msg_handler(self._port, self.write)

    def write(self, pdu: Any) -> None:
        with suppress(OSError):  # the kernel refuses what is not IP, and all while it is down
            os.write(self._descriptor, bytes(pmt.u8vector_elements(pmt.cdr(pdu))))

    def read_until(self, stopped: threading.Event) -> None:
        try:
            while not stopped.is_set():
                if select.select([self._descriptor], [], [], POLL_SECONDS)[0]:
                    packet = os.read(self._descriptor, LONGEST_PACKET)
                    self.message_port_pub(self._port, pmt.cons(
                        pmt.make_dict(), pmt.init_u8vector(len(packet), list(packet))))
        except OSError as error:
            cause = ("has been deleted" if error.errno == errno.EBADFD
                     else f"cannot be read: {error.strerror}")
            self._error = f"the interface {self._interface} {cause}"

    def error(self) -> str:
        """Why no more packets will pass, or ""."""
        return self._error


@contextmanager
def open_tun(name: str, address: Optional[ipaddress.IPv4Interface]) -> Iterator[TunBlock]:
    """Makes the interface, or takes one that exists. One that it made goes at the end."""
    descriptor = -1
    try:
        try:
            descriptor = os.open("/dev/net/tun", os.O_RDWR)
            fcntl.ioctl(descriptor, TUNSETIFF,
                        _request(name, struct.pack("H", IFF_TUN | IFF_NO_PI)))
            _configure(name, address)
        except OSError as error:
            raise ValueError(_advice(name, address, error)) from error
        block, stopped = TunBlock(descriptor, name), threading.Event()
        reader = threading.Thread(target=block.read_until, args=(stopped,))
        reader.start()
        try:
            yield block
        finally:
            stopped.set()
            reader.join()
    finally:
        if descriptor >= 0:
            os.close(descriptor)
