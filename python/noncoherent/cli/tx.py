# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent tx: files to a signal."""

import argparse
import contextlib
import os
import shutil
import stat
import sys
import tempfile
from typing import Any

from gnuradio import gr

from ..noncoherent_python import file_sender, recording_writer, sigmf_sink
from .flowgraphs import write_recording
from .options import add_waveform_arguments, chosen_waveform, waveform_files, whole_number
from .outputs import (
    is_plain_file,
    is_stdout,
    naming_write_errors,
    refuse_overwriting_recording,
    scratch_folder,
)
from .progress import showing_progress
from .radio import add_radio_arguments, wants_radio
from .recordings import OUTPUT_HELP
from .report import SUCCESS, add_json_argument, counted, print_result, warn
from .schemes import SCHEMES, add_scheme_arguments
from .schemes.scheme import Transmitter
from .stored_link import link_of
from .units import bytes_text, sample_rate

HUGE_BYTES = 10**9


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", metavar="FILE", nargs="+", help="one file for each user; - is standard input"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help=OUTPUT_HELP)
    parser.add_argument(
        "--rate", type=sample_rate, default=1e6, metavar="HZ", help="sample rate (default: 1e6)"
    )
    parser.add_argument(
        "--repeat",
        type=whole_number,
        nargs="?",
        const=0,
        default=1,
        metavar="N",
        help="send N times; with --usrp and no N, until Ctrl-C",
    )
    add_radio_arguments(parser, receiving=False)
    add_scheme_arguments(parser, receiving=False)
    add_waveform_arguments(parser)
    add_json_argument(parser)


def connect_files(
    graph: gr.top_block, transmitter: Transmitter, files: list[str], repeat: int = 1
) -> list[Any]:
    """Feeds each user's file to the transmitter, and returns the file_senders."""
    senders = []
    for path, user in zip(files, transmitter.users):
        senders.append(file_sender(path, user.packet_bytes, repeat))
        graph.msg_connect(senders[-1], "packets", user.block, user.packets)
        graph.msg_connect(user.block, user.sent, senders[-1], "next")
    return senders


def as_regular_file(path: str, stack: contextlib.ExitStack) -> str:
    """A pipe is copied first, since every packet carries the file's size and checksum."""
    if path != "-" and not stat.S_ISFIFO(os.stat(path).st_mode):
        return path
    if path == "-" and sys.stdin.isatty():
        raise ValueError("standard input is a terminal; pipe the file into it")
    source = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
    copy = stack.enter_context(tempfile.NamedTemporaryFile(dir=scratch_folder()))
    with naming_write_errors(copy.name):
        shutil.copyfileobj(source, copy)
        copy.flush()
    return copy.name


def warn_if_huge(output: str, values: int) -> None:
    """`values` is the number of complex samples on all channels."""
    if not is_plain_file(output):
        return
    size = values * (4 if output.lower().endswith(".ci16") else 8)
    free = shutil.disk_usage(scratch_folder(output)).free
    if size > min(free, HUGE_BYTES):
        warn(f"{output} will take {bytes_text(size)}, and {bytes_text(free)} are free; "
             "a .ci16 file takes 4 bytes a sample, and a pipe (-o -) none")


def run(args: argparse.Namespace) -> int:
    radio = wants_radio(args, "-o", args.output is not None)
    form = chosen_waveform(args)
    transmitter = SCHEMES[args.scheme].transmitter(form, len(args.files), args)
    if args.files.count("-") > 1:
        raise ValueError("standard input can be only one user's file")
    graph = gr.top_block()
    with contextlib.ExitStack() as stack:  # a sender keeps its file open
        files = [as_regular_file(path, stack) for path in args.files]
        senders = connect_files(graph, transmitter, files, args.repeat)
    if radio:
        from .radio_tx import transmit  # UHD is slow to load

        return transmit(graph, transmitter.outputs, senders, args)

    if args.repeat == 0:
        raise ValueError("--repeat needs a count when it writes a recording")
    refuse_overwriting_recording(args.output, args.files + waveform_files(args))
    channels = len(transmitter.outputs)
    frames = args.repeat * max(sender.packets() for sender in senders)
    description = f"gr-noncoherent, {args.scheme} scheme"
    link = link_of(args, form, len(args.files))
    writer = recording_writer(args.output, channels, args.rate, description, link)
    warn_if_huge(args.output, channels * frames * form.frame_samples)
    sink = sigmf_sink(writer, commit_on_stop=False)
    for port, output in enumerate(transmitter.outputs):
        graph.connect(output, (sink, port))
    with showing_progress("writing", sink.samples, frames * form.frame_samples):
        write_recording(graph, sink, *senders)

    result = {
        "output": recording_writer.files(args.output)[0],
        "channels": channels,
        "frames": frames,
        "samples": sink.samples(),
    }
    summary = f"{counted(frames, 'frame')}, {counted(result['samples'], 'sample')}"
    print_result(args, result, [f"{result['output']}: {summary}"], is_stdout(args.output))
    return SUCCESS
