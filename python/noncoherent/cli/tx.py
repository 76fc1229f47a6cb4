# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent tx: files to a signal."""

import argparse
from typing import Any

from gnuradio import gr

from ..noncoherent_python import file_sender, sigmf_sink, sigmf_writer
from .flowgraphs import write_recording
from .options import add_waveform_arguments, chosen_waveform, waveform_files, whole_number
from .outputs import refuse_overwriting_sigmf
from .radio import add_radio_arguments, wants_radio
from .report import SUCCESS, add_json_argument, counted, print_result
from .schemes import SCHEMES, add_scheme_arguments
from .schemes.scheme import Transmitter
from .units import sample_rate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="one file for each user")
    parser.add_argument("-o", "--output", metavar="OUT.sigmf-meta", help="the recording to write")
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


def run(args: argparse.Namespace) -> int:
    radio = wants_radio(args, "-o", args.output is not None)
    transmitter = SCHEMES[args.scheme].transmitter(chosen_waveform(args), len(args.files), args)
    graph = gr.top_block()
    senders = connect_files(graph, transmitter, args.files, args.repeat)
    if radio:
        from .radio_tx import transmit  # UHD is slow to load

        return transmit(graph, transmitter.outputs, senders, args)

    if args.repeat == 0:
        raise ValueError("--repeat needs a count when it writes a recording")
    refuse_overwriting_sigmf(args.output, args.files + waveform_files(args))
    sink = sigmf_sink(
        args.output,
        len(transmitter.outputs),
        args.rate,
        description=f"gr-noncoherent, {args.scheme} scheme",
        commit_on_stop=False,
    )
    for port, output in enumerate(transmitter.outputs):
        graph.connect(output, (sink, port))
    write_recording(graph, sink, *senders)

    result = {
        "output": sigmf_writer.files(args.output)[0],
        "channels": len(transmitter.outputs),
        "frames": args.repeat * max(sender.packets() for sender in senders),
        "samples": sink.samples(),
    }
    summary = f"{counted(result['frames'], 'frame')}, {counted(result['samples'], 'sample')}"
    print_result(args, result, [f"{result['output']}: {summary}"])
    return SUCCESS
