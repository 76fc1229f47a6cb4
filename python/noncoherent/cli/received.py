# SPDX-License-Identifier: GPL-3.0-or-later
"""Where rx puts what arrives: a file, a folder of files, or a pcap file of packets."""

import argparse
import contextlib
import itertools
import os
import tempfile
from typing import Any, Iterator, Optional

from ..noncoherent_python import file_progress, file_receiver, pcap_sink
from .options import whole_number
from .outputs import is_plain_file, move_into_place, replacing, scratch_folder
from .report import counted, warn
from .units import byte_count, bytes_text

PCAP_LINK_TYPES = {"user": 147, "ip": 101, "ethernet": 1}

# A pipe cannot skip a hole. It gets this many more zeros than bytes that arrived, at most.
SPARE_ZEROS = 16 << 20


def add_destination_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("outputs")
    files = group.add_mutually_exclusive_group()
    files.add_argument(
        "-o",
        "--output",
        dest="outputs",
        action="append",
        default=[],
        metavar="FILE",
        help="the first file that arrives, - for stdout; once for each user",
    )
    files.add_argument("--folder", metavar="DIR", help="every file that arrives, named by its CRC")
    files.add_argument("--stream", action="store_true",
                       help="write the bytes of tx --stream to standard output as they arrive")
    files.add_argument("--test", action="store_true",
                       help="measure the link on tx --test, with a line for each second")
    group.add_argument(
        "--pcap",
        dest="pcaps",
        action="append",
        default=[],
        metavar="FILE",
        help="every packet, for Wireshark, - for stdout; once for each user",
    )
    group.add_argument(
        "--pcap-link",
        choices=PCAP_LINK_TYPES,
        default="user",
        help="what the packets are (default: user, a protocol of your own)",
    )
    group.add_argument(
        "--users",
        type=whole_number,
        metavar="N",
        help="that send (default: as the recording says, or one for each -o or --pcap)",
    )
    group.add_argument(
        "--max-file-size",
        type=byte_count,
        default="4GiB",
        metavar="BYTES",
        help="a file that claims to be larger is not saved (default: 4GiB)",
    )


def user_count(args: argparse.Namespace) -> int:
    return max(len(args.outputs), len(args.pcaps), args.users or 1)


def _report(file: file_progress, written: Optional[str], first: file_progress) -> dict[str, Any]:
    """`first` is the block's progress(), which has its counts of packets."""
    return {
        "output": written,
        "complete": file.complete,
        "bytes": file.received,
        "size": file.size if file.started else None,
        "missing": file.missing,
        "other_packets": first.other_packets,
        "plain_packets": first.plain_packets,
        **({"error": file.error} if file.error else {}),
    }


def _name_for_incomplete(output: str) -> str:
    """The first of NAME, NAME.partial, NAME.partial.2 and so on that holds nothing."""
    numbered = (f"{output}.partial.{number}" for number in itertools.count(2))
    names = itertools.chain([output, f"{output}.partial"], numbered)
    return next(name for name in names if not os.path.isfile(name) or not os.path.getsize(name))


def _pour(staged: str, file: file_progress, output: str) -> None:
    """Copies to a pipe or a device, as far as the holes allow."""
    end, allowed = file.size, file.received + SPARE_ZEROS
    for begin, stop in file.missing:
        allowed -= stop - begin
        if allowed < 0:
            end = begin
            warn(f"{output}: too much is missing to fill with zeros, so it ends at byte {end:,}")
            break
    with open(staged, "rb") as source, replacing(output) as target:
        while source.tell() < end:
            target.write(source.read(min(1 << 20, end - source.tell())))


class ReceivedFile:
    """Collects a file in `folder`. deliver() then hands over what arrived."""

    def __init__(self, output: str, folder: str, max_bytes: int) -> None:
        self.output = output
        self.block = file_receiver(os.path.join(folder, "payload"), max_bytes)

    def deliver(self) -> list[dict[str, Any]]:
        """Writes the file, and returns its part of the report.

        An incomplete file has zeros where bytes are missing. It never replaces an earlier
        file, but goes beside it.
        """
        file, written = self.block.progress(), None
        if file.complete or file.received:
            staged = file.path if file.complete else file.path + ".part"
            written = self.output
            if not is_plain_file(written):
                _pour(staged, file, written)
            else:
                written = written if file.complete else _name_for_incomplete(written)
                move_into_place(staged, written)
        return [_report(file, written, file)]


class ReceivedFolder:
    """Collects every file in `output`, where each appears as soon as it is whole."""

    def __init__(self, output: str, max_bytes: int) -> None:
        self.output = output
        os.makedirs(output, exist_ok=True)
        self.block = file_receiver(output, max_bytes, every_file=True)

    def deliver(self) -> list[dict[str, Any]]:
        first = self.block.progress()
        return [
            _report(file, file.path + ("" if file.complete else ".part"), first)
            for file in self.block.files()
            if file.path
        ] or [_report(first, None, first)]


@contextlib.contextmanager
def _receiving(output: str, max_bytes: int) -> Iterator[ReceivedFile]:
    """Fails on entry if `output` cannot be written, and leaves no temporary file."""
    beside = scratch_folder(output)
    with tempfile.TemporaryDirectory(prefix=".gr_noncoherent.", dir=beside) as folder:
        yield ReceivedFile(output, folder, max_bytes)


class Destinations:
    """All that rx was asked to write. Temporary files last as long as `stack`."""

    def __init__(self, args: argparse.Namespace, stack: contextlib.ExitStack) -> None:
        limit, users = args.max_file_size, user_count(args)
        self.files = [stack.enter_context(_receiving(path, limit)) for path in args.outputs]
        self._collectors: list[Any] = list(self.files)
        for user in range(users if args.folder else 0):
            own = os.path.join(args.folder, f"user{user}") if users > 1 else args.folder
            self._collectors.append(ReceivedFolder(own, limit))
        link_type = PCAP_LINK_TYPES[args.pcap_link]
        self._pcaps = [(path, pcap_sink(path, link_type)) for path in args.pcaps]
        self._limit = limit

    def connect(self, graph: Any, receiver: Any, ports: list[str]) -> None:
        for blocks in [each.block for each in self._collectors], [it for _, it in self._pcaps]:
            for port, block in zip(ports, blocks):
                graph.msg_connect(receiver, port, block, "packets")

    def deliver(self) -> dict[str, Any]:
        """Writes what is left to write, and returns this part of the report."""
        delivered = [(each.output, file) for each in self._collectors for file in each.deliver()]
        errors = [f"{name}: {file['error']}" for name, file in delivered if "error" in file]
        errors += [sink.error() for _, sink in self._pcaps if sink.error()]
        if errors:
            raise ValueError(errors[0])

        pcaps = [{"output": path, "packets": sink.packets()} for path, sink in self._pcaps]
        files = [file for _, file in delivered]
        if pcaps and not self.files:  # packets were asked for, and files only if there are any
            files = [file for file in files if file["output"]]
        whole = [file["complete"] for file in files] + [pcap["packets"] > 0 for pcap in pcaps]
        return {
            "complete": all(whole),
            "bytes": sum(file["bytes"] for file in files),
            "missing": files[0]["missing"] if files else [],
            "files": files,
            "unsaved_files": [
                {
                    "user": user,
                    "size": file.size,
                    "bytes": file.received,
                    "too_large": file.size > self._limit,
                }
                for user, each in enumerate(self._collectors)
                for file in each.block.files()
                if not file.path
            ],
            "pcaps": pcaps,
        }


def describe_file(file: dict[str, Any]) -> str:
    """A line about one of the report's files."""
    if file["output"] is None:
        return "No file arrived."
    if file["complete"]:
        return f"{file['output']}: complete, {counted(file['bytes'], 'byte')}"
    ranges = [f"{begin}-{end - 1}" for begin, end in file["missing"]]
    more = f" and {len(ranges) - 20} more ranges (see --json)" if len(ranges) > 20 else ""
    return (
        f"{file['output']}: incomplete, {file['bytes']:,} of {counted(file['size'], 'byte')}; "
        f"missing bytes {', '.join(ranges[:20])}{more}"
    )


def other_contents(result: dict[str, Any]) -> dict[str, str]:
    """What arrived and was not written, as advice by its cause."""
    found = {}
    sizes = [file["size"] for file in result["unsaved_files"] if file["too_large"]]
    if sizes:
        found["too_large"] = (
            f"a file claims to have {bytes_text(min(sizes))}, which is over the limit; if you "
            f"expect it, add --max-file-size {min(sizes)}"
        )
    others = len(result["unsaved_files"]) - len(sizes)
    if others:
        found["more_files"] = (
            f"{counted(others, 'more file')} arrived; --folder DIR in place of -o saves them all"
        )
    packets = max((file["plain_packets"] for file in result["files"]), default=0)
    if packets and not result["pcaps"]:
        found["not_a_file"] = (
            f"{counted(packets, 'packet')} arrived that no file is made of; add --pcap FILE to "
            "save packets"
        )
    return found


def describe_delivery(result: dict[str, Any]) -> Iterator[str]:
    yield from map(describe_file, result["files"])
    for pcap in result["pcaps"]:
        written = f"{pcap['output']}: {counted(pcap['packets'], 'packet')}"
        yield written if pcap["packets"] else f"No packet arrived for {pcap['output']}."
    for advice in other_contents(result).values():
        yield f"Note: {advice}"
