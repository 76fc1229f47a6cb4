# SPDX-License-Identifier: GPL-3.0-or-later
"""Where rx puts what arrives: a file, a folder of files, or a pcap file of packets."""

import argparse
import contextlib
import os
import tempfile
from typing import Any, Iterator, Optional

from ..noncoherent_python import file_progress, file_receiver, pcap_sink
from .destination import Ending
from .flowgraphs import first_error, without_log
from .options import whole_number
from .outputs import (
    holds_something,
    is_plain_file,
    move_into_place,
    name_beside,
    replacing,
    scratch_folder,
)
from .radio import is_live
from .report import counted, warn
from .units import byte_count, bytes_text

PCAP_LINK_TYPES = {"user": 147, "ip": 101, "ethernet": 1}

# A pipe cannot skip a hole. It gets this many more zeros than bytes that arrived, at most.
SPARE_ZEROS = 16 << 20


def _buffer_size(text: str) -> int:
    if not 1 <= byte_count(text) <= 1e12:
        raise argparse.ArgumentTypeError(f"must be from 1 byte to 1TB, not '{text}'")
    return byte_count(text)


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
    group.add_argument(
        "--buffer",
        type=_buffer_size,
        default="64MiB",
        metavar="BYTES",
        help="for a reader of --stream or --pcap that pauses; beyond it a replay waits, and a "
        "live receiver drops and counts (default: 64MiB)",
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
        "wrong_crc": file.wrong_crc,
    }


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
        self.block = without_log(file_receiver(os.path.join(folder, "payload"), max_bytes))
        # A pipe's file is collected on a disk that the user has not named.
        self._place = output if is_plain_file(output) else os.path.dirname(folder)

    def error(self) -> str:
        return self.block.error() and f"{self._place}: {self.block.progress().error}"

    def deliver(self, ending: Ending) -> list[dict[str, Any]]:
        """Writes the file, and returns its part of the report.

        An incomplete file has zeros where bytes are missing. It goes beside an earlier file,
        and so does any file of a run that failed. One that is known to be wrong never gets the
        name that was asked for, and never goes into a pipe.
        """
        file, written = self.block.progress(), None
        staged = file.path if file.complete else file.path + ".part"
        if not is_plain_file(self.output):
            if (file.complete or file.received) and not file.wrong_crc:
                written = self.output
                _pour(staged, file, written)
        elif file.complete or file.received or file.wrong_crc:
            may_replace = file.complete and ending is not Ending.FAILED
            beside = file.wrong_crc or (holds_something(self.output) and not may_replace)
            written = name_beside(self.output) if beside else self.output
            move_into_place(staged, written)
        return [_report(file, written, file)]


class ReceivedFolder:
    """Collects every file in `output`, where each appears as soon as it is whole."""

    def __init__(self, output: str, max_bytes: int) -> None:
        self.output = output
        os.makedirs(output, exist_ok=True)
        self.block = without_log(file_receiver(output, max_bytes, every_file=True))

    def error(self) -> str:
        return self.block.error()

    def deliver(self, _: Ending) -> list[dict[str, Any]]:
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
    """The Destination of -o, --folder and --pcap. Temporary files last as long as `stack`."""

    def __init__(self, args: argparse.Namespace, stack: contextlib.ExitStack) -> None:
        limit, users = args.max_file_size, user_count(args)
        self._files = [stack.enter_context(_receiving(path, limit)) for path in args.outputs]
        self._folders = [
            ReceivedFolder(os.path.join(args.folder, f"user{user}") if users > 1 else args.folder,
                           limit)
            for user in range(users if args.folder else 0)
        ]
        self._collectors: list[Any] = [*self._files, *self._folders]
        self._pcaps = [
            without_log(pcap_sink(path, PCAP_LINK_TYPES[args.pcap_link], commit_on_stop=False,
                                  live=is_live(args), buffer_bytes=args.buffer))
            for path in args.pcaps
        ]
        self._limit = limit
        self._piped_replay = not is_live(args) and not all(map(is_plain_file, args.pcaps))

    def connect(self, graph: Any, receiver: Any, ports: list[str]) -> None:
        for blocks in [each.block for each in self._collectors], self._pcaps:
            for port, block in zip(ports, blocks):
                graph.msg_connect(receiver, port, block, "packets")

    def error(self) -> str:
        return first_error(self._collectors + self._pcaps)

    def has_all(self) -> bool:
        return bool(self._files) and all(file.block.progress().complete for file in self._files)

    def holds_back(self) -> bool:
        return self._piped_replay

    def _refused_packets(self) -> int:
        return sum(folder.block.progress().refused_packets for folder in self._folders)

    def status(self) -> list[str]:
        parts = [
            f"file {100 * file.received // file.size}%" + " after a wrong CRC" * file.wrong_crc
            for file in (each.block.progress() for each in self._files)
            if file.size
        ]
        if dropped := sum(sink.packets_dropped() for sink in self._pcaps):
            parts.append(f"reader too slow for {counted(dropped, 'packet')}")
        if refused := self._refused_packets():
            parts.append(f"too many files to save {counted(refused, 'packet')}")
        return parts

    def _unsaved_files(self) -> list[dict[str, Any]]:
        return [
            {"user": user, "size": file.size, "bytes": file.received,
             "too_large": file.size > self._limit}
            for user, each in enumerate(self._collectors)
            for file in each.block.files()
            if not file.path
        ]

    def deliver(self, ending: Ending) -> dict[str, Any]:
        files = [file for each in self._collectors for file in each.deliver(ending)]
        if self._pcaps and not self._files:  # files were asked for only if there are any
            files = [file for file in files if file["output"]]
        unsaved, refused = self._unsaved_files(), self._refused_packets()

        whole = [file["complete"] for file in files]
        whole += [sink.packets() > 0 and not sink.packets_dropped() for sink in self._pcaps]
        if self._folders:
            whole.append(not unsaved and not refused)
        if self._folders or self._pcaps:  # which were to get all that there is
            whole.append(ending is Ending.FINISHED)
        for sink in self._pcaps if all(whole) else []:
            sink.commit()
        return {
            "complete": all(whole),
            "bytes": sum(file["bytes"] for file in files),
            "missing": files[0]["missing"] if files else [],
            "files": files,
            "unsaved_files": unsaved,
            "refused_packets": refused,
            "pcaps": [
                {"output": sink.path(), "packets": sink.packets(),
                 "dropped": sink.packets_dropped()}
                for sink in self._pcaps
            ],
        }


def describe_file(file: dict[str, Any]) -> str:
    """A line about one of the report's files."""
    if file["wrong_crc"]:
        return (f"{file['output'] or 'Not written'}: every byte arrived, but the whole file's CRC "
                "is wrong; did it change while it was sent?")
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
    if result["refused_packets"]:
        found["too_many_files"] = (
            "one run takes 4,096 files from each user, so it did not save "
            f"{counted(result['refused_packets'], 'packet')} of later ones"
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
        if pcap["dropped"]:
            written += f", and {pcap['dropped']:,} that its reader was too slow for; see --buffer"
        yield written if pcap["packets"] else f"No packet arrived for {pcap['output']}."
    for advice in other_contents(result).values():
        yield f"Note: {advice}"
