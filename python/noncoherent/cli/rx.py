# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent rx: a signal to files."""

import argparse
import contextlib
import os
import time
from typing import Any, Callable, Iterator, Optional

from gnuradio import blocks, gr

from .. import noncoherent_python as nc
from .batch import add_batch_arguments, run_batch
from .flowgraphs import run_graph
from .options import add_waveform_arguments, chosen_waveform, waveform_files, whole_number
from .outputs import refuse_overwriting
from .radio import add_radio_arguments, wants_radio
from .received import describe_file, receiving
from .recordings import add_recording_arguments, open_recording, print_warnings
from .report import (
    INCOMPLETE,
    SUCCESS,
    add_json_argument,
    counted,
    describe_faults,
    print_result,
    signed,
)
from .schemes import SCHEMES, add_scheme_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_arguments(parser, required=False)
    parser.add_argument(
        "-o",
        "--output",
        dest="outputs",
        action="append",
        metavar="FILE",
        required=True,
        help="the file to write, - for stdout; once for each user",
    )
    parser.add_argument("--swap-iq", action="store_true", help="undo a mirrored spectrum")
    parser.add_argument(
        "--max-carrier-offset",
        type=whole_number,
        default=10,
        metavar="SUBCARRIERS",
        help="how far to search (default: 10)",
    )
    add_batch_arguments(parser)
    add_radio_arguments(parser, receiving=True)
    add_scheme_arguments(parser, receiving=True)
    add_waveform_arguments(parser)
    add_json_argument(parser)


def receive(
    source: Any,
    antennas: int,
    inputs: list[str],
    args: argparse.Namespace,
    drive: Callable[..., object] = lambda graph, *_: run_graph(graph),
) -> dict:
    """Runs the receiver on a source's ports, writes the files, and returns the report.

    `drive` runs the flowgraph, and is also given the receiver's block and the files.
    """
    form = chosen_waveform(args)
    receiver = SCHEMES[args.scheme].receiver(form, antennas, len(args.outputs), args)
    graph = gr.top_block()
    for port in range(antennas):
        repair = [blocks.conjugate_cc()] if args.swap_iq else []
        graph.connect((source, port), *repair, (receiver.block, port))

    named = [os.path.realpath(output) for output in args.outputs if output != os.devnull]
    if len(set(named)) < len(named):
        raise ValueError("each user needs an output file of its own")
    with contextlib.ExitStack() as stack:
        files = []
        for output, packets in zip(args.outputs, receiver.packet_ports):
            refuse_overwriting(output, inputs + waveform_files(args))
            files.append(stack.enter_context(receiving(output)))
            graph.msg_connect(receiver.block, packets, files[-1].block, "packets")
        started = time.perf_counter()
        drive(graph, receiver.block, files)
        seconds = time.perf_counter() - started
        delivered = [file.deliver() for file in files]

    sync, decoder = receiver.block.sync_counts(), receiver.block.decoder_counts()
    return {
        "complete": all(file["complete"] for file in delivered),
        "bytes": sum(file["bytes"] for file in delivered),
        "missing": delivered[0]["missing"],
        "files": delivered,
        "antennas": antennas,
        "samples": sync.samples,
        "seconds": seconds,
        "frames_detected": sync.frames_detected,
        "frames_ok": decoder.frames_ok,
        "frames_dropped": sync.frames_dropped,
        "frames_hurried": decoder.frames_hurried,
        "frames_shed": decoder.frames_shed,
        "gaps": sync.gaps,
        "samples_missing": sync.samples_missing,
        "retunes": sync.retunes,
        "snr_db": decoder.mean_snr_db if decoder.frames else None,
        "carrier_offset": sync.carrier_offset if sync.frames_detected else None,
        "clock_ppm": sync.clock_ppm if sync.frames_detected else None,
        "antenna_faults": describe_faults(sync.antenna_faults),
    }


def diagnose(
    result: dict, reader: Optional[nc.recording_reader], args: argparse.Namespace
) -> dict[str, str]:
    """Why a file got nothing. A recording that can be read again is tried in other ways."""
    stage = "decoding" if result["frames_detected"] else "synchronisation"
    if reader is not None and reader.info().samples is not None:
        reader.seek(0)
        form, antennas = chosen_waveform(args), result["antennas"]
        receiver = SCHEMES[args.scheme].receiver(form, antennas, len(args.outputs), args)
        found = nc.diagnose_recording(reader, receiver.format)
        if found.cause == "none" and result["frames_ok"]:
            advice = "some users decode and the others are silent; check that they all send"
            return {"stage": stage, "cause": "no_signal", "advice": advice}
        if found.cause == "none":
            advice = "it decodes without --swap-iq and the options that only rx has; leave them out"
            return {"stage": stage, "cause": "wrong_options", "advice": advice}
        return {"stage": stage, "cause": found.cause, "advice": found.advice}
    if result["frames_detected"]:
        advice = ("preambles arrive; check --scheme, its options, the number of users and the code "
                  "rate at both ends, or add gain or antennas, or save a recording to try")
        return {"stage": stage, "cause": "too_weak", "advice": advice}
    advice = "check the frequency, rate, gain, --waveform and --format, or save a recording to try"
    return {"stage": stage, "cause": "no_preamble", "advice": advice}


def describe(result: dict) -> Iterator[str]:
    yield from map(describe_file, result["files"])
    yield (
        f"{result['frames_ok']:,} of {counted(result['frames_detected'], 'frame')} decoded from "
        f"{counted(result['samples'], 'sample')} on {counted(result['antennas'], 'antenna')} "
        f"in {result['seconds']:.2f} s"
    )
    if result["snr_db"] is not None:
        yield (
            f"SNR after combining {result['snr_db']:.1f} dB, carrier offset "
            f"{signed(result['carrier_offset'], 2)} subcarriers, "
            f"clock {signed(result['clock_ppm'], 0)} ppm"
        )
    if result["gaps"] or result["retunes"]:
        yield (
            f"{counted(result['gaps'], 'gap')} ({counted(result['samples_missing'], 'sample')}) "
            f"and {counted(result['retunes'], 'retune')} cost "
            f"{counted(result['frames_dropped'], 'frame')}"
        )
    if "recording" in result:
        yield f"Recorded to {result['recording']}"
    if result["frames_hurried"] or result["frames_shed"]:
        yield (
            f"To keep up, {counted(result['frames_hurried'], 'weak frame')} were given up early "
            f"and {result['frames_shed']:,} skipped; lower the rate, or --record and replay"
        )
    for fault in result["antenna_faults"]:
        yield f"Warning: {fault['description']}"
    if "diagnosis" in result:
        yield "Failed at {stage}: {advice}".format(**result["diagnosis"])


def receive_recording(reader: nc.recording_reader, args: argparse.Namespace) -> dict:
    info = reader.info()
    source = nc.recording_source(reader)
    result = receive(source, info.num_antennas, info.files, args)
    print_warnings(reader, len(info.warnings))
    if source.error():
        raise ValueError(source.error())
    return result


def receive_radio(args: argparse.Namespace) -> dict:
    from .radio_rx import Reception  # UHD is slow to load

    with contextlib.closing(Reception(args)) as radio:
        result = receive(radio, radio.antennas, radio.inputs, args, radio.drive)
        radio.finish(result)
    return result


def run(args: argparse.Namespace) -> int:
    live = wants_radio(args, "RECORDING", bool(args.recordings))
    if args.batch or args.scheduler or args.jobs:
        return run_batch(args)
    reader = None if live else open_recording(args)
    result = receive_radio(args) if reader is None else receive_recording(reader, args)
    if not all(file["bytes"] or file["complete"] for file in result["files"]):
        result["diagnosis"] = diagnose(result, reader, args)
    print_result(args, result, describe(result), stdout_taken="-" in args.outputs)
    return SUCCESS if result["complete"] else INCOMPLETE
