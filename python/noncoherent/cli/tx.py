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

from ..noncoherent_python import file_sender, recording_writer, sigmf_sink, waveform
from .flowgraphs import write_recording
from .link_test import KnownSender
from .options import (
    add_waveform_arguments,
    chosen_waveform,
    number,
    waveform_files,
    whole_number,
)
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
from .streams import connect_stream
from .units import bytes_text, sample_rate

HUGE_BYTES = 10**9


def _share(text: str) -> float:
    return number(text[:-1]) / 100 if text.endswith("%") else number(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", metavar="FILE", nargs="*", help="one file for each user; - is standard input"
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
    parser.add_argument(
        "--repair",
        type=_share,
        default=0.0,
        metavar="SHARE",
        help="add so many repair packets, such as 20%%, which stand in for any that are lost; "
        "with --repeat, every later pass is fresh ones",
    )
    other = parser.add_argument_group("in place of files")
    other.add_argument("--stream", action="store_true",
                       help="send standard input as it comes, for rx --stream")
    other.add_argument("--max-wait", type=number, default=0.02, metavar="SECONDS",
                       help="before a stream's part-filled frame goes out (default: 0.02)")
    other.add_argument("--test", action="store_true", help="send a known sequence, for rx --test")
    other.add_argument("--sweep", action="store_true", help="with --test: try each mode in turn")
    other.add_argument("--frames", type=whole_number, default=0, metavar="N",
                       help="end the test after so many (default: with --usrp, on Ctrl-C)")
    add_radio_arguments(parser, receiving=False)
    add_scheme_arguments(parser, receiving=False)
    add_waveform_arguments(parser)
    add_json_argument(parser)


def connect_files(
    graph: gr.top_block, transmitter: Transmitter, files: list[str], repeat: int = 1,
    repair: float = 0.0
) -> list[Any]:
    """Feeds each user's file to the transmitter, and returns the file_senders."""
    senders = []
    for path, user in zip(files, transmitter.users):
        senders.append(file_sender(path, user.packet_bytes, repeat, repair))
        user.connect(graph, senders[-1])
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


def check_sources(args: argparse.Namespace, radio: bool) -> None:
    if bool(args.files) + args.stream + args.test != 1:
        raise ValueError("give a FILE for each user, or --stream, or --test")
    if args.files.count("-") > 1:
        raise ValueError("standard input can be only one user's file")
    if not args.files and (args.repair or args.repeat != 1):
        raise ValueError("--repair and --repeat go with files")
    if not args.test and (args.sweep or args.frames):
        raise ValueError("--sweep and --frames go with --test")
    if args.sweep and args.scheme != "eigen":
        raise ValueError("--sweep climbs the ladder of the eigen scheme")
    if not radio and args.repeat == 0:
        raise ValueError("--repeat needs a count when it writes a recording")
    if not radio and args.test and not args.frames:
        raise ValueError("--test needs --frames N when it writes a recording")


def connect_sources(
    graph: gr.top_block, transmitter: Transmitter, form: waveform, args: argparse.Namespace,
    stack: contextlib.ExitStack
) -> tuple[list[Any], int]:
    """Returns the sources, each of which has error(), and the frames to expect; 0 if unknown."""
    user = transmitter.users[0]
    if args.stream:
        return [connect_stream(graph, user, args.max_wait, stack)], 0
    if args.test:
        sender = KnownSender(user, args.frames, form if args.sweep else None)
        user.connect(graph, sender)
        return [sender], args.frames
    with contextlib.ExitStack() as copies:  # a sender keeps its file open
        files = [as_regular_file(path, copies) for path in args.files]
        senders = connect_files(graph, transmitter, files, args.repeat, args.repair)
    return senders, args.repeat * max(sender.packets() for sender in senders)


def write_signal(
    graph: gr.top_block, transmitter: Transmitter, sources: list[Any], samples: int,
    link: str, args: argparse.Namespace
) -> None:
    """`samples` is about as many as there will be; 0 if that is unknown."""
    refuse_overwriting_recording(args.output, (args.files or ["-"]) + waveform_files(args))
    channels = len(transmitter.outputs)
    description = f"gr-noncoherent, {args.scheme} scheme"
    writer = recording_writer(args.output, channels, args.rate, description, link)
    warn_if_huge(args.output, channels * samples)
    sink = sigmf_sink(writer, commit_on_stop=False)
    for port, output in enumerate(transmitter.outputs):
        graph.connect(output, (sink, port))
    with showing_progress("writing", sink.samples, samples):
        write_recording(graph, sink, *sources)

    result = {
        "output": recording_writer.files(args.output)[0],
        "channels": channels,
        "frames": transmitter.frames_sent(),
        "samples": sink.samples(),
    }
    summary = f"{counted(transmitter.frames_sent(), 'frame')}, {counted(sink.samples(), 'sample')}"
    print_result(args, result, [f"{result['output']}: {summary}"], is_stdout(args.output))


def run(args: argparse.Namespace) -> int:
    radio = wants_radio(args, "-o", args.output is not None)
    check_sources(args, radio)
    form, users = chosen_waveform(args), len(args.files) or 1
    if args.sweep:
        form = waveform(form, on_air_format=2)
    transmitter = SCHEMES[args.scheme].transmitter(form, users, args)
    graph = gr.top_block()
    with contextlib.ExitStack() as stack:
        sources, frames = connect_sources(graph, transmitter, form, args, stack)
        if radio:
            from .radio_tx import transmit  # UHD is slow to load

            return transmit(graph, transmitter.outputs, sources, args, transmitter.frames_sent)
        write_signal(graph, transmitter, sources, frames * form.frame_samples,
                     link_of(args, form, users), args)
    return SUCCESS
