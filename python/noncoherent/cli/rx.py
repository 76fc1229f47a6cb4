# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent rx: a signal to files."""

import argparse
import contextlib
import os
import time
from typing import Any, Callable, Iterator

from gnuradio import blocks, gr

from .. import noncoherent_python as nc
from .advice import diagnose
from .batch import add_batch_arguments, run_batch
from .destination import Destination, Ending
from .findings import describe_findings, findings_report
from .flowgraphs import first_error, run_graph, without_log
from .link_test import LinkMeter, describe_test
from .options import add_waveform_arguments, chosen_waveform, waveform_files, whole_number
from .outputs import is_plain_file, is_stdout, refuse_overwriting
from .progress import showing_progress
from .radio import add_radio_arguments, wants_radio
from .received import Destinations, add_destination_arguments, describe_delivery, user_count
from .recordings import add_recording_arguments, open_recording, print_warnings, signal_bandwidth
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
from .stored_link import restore_link
from .streams import StreamOutput, describe_stream


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_arguments(parser, required=False)
    add_destination_arguments(parser)
    parser.add_argument("--swap-iq", action="store_true", help="undo a mirrored spectrum")
    parser.add_argument(
        "--max-carrier-offset",
        type=whole_number,
        default=10,
        metavar="SUBCARRIERS",
        help="how far to search. The default, 10, means 25 with the front end",
    )
    add_batch_arguments(parser)
    add_radio_arguments(parser, receiving=True)
    add_scheme_arguments(parser, receiving=True)
    add_waveform_arguments(parser)
    add_json_argument(parser)


def antennas_out_of_step(findings: dict) -> list[dict[str, Any]]:
    """As faults: the front end corrects them, but the user should know of the wiring."""
    steps = enumerate(zip(findings["antenna_lags"], findings["antenna_offsets"]))
    antennas = [antenna for antenna, step in steps if any(step)]
    sentences = describe_findings({**findings, "interferers": []})
    return [
        {"antenna": antenna, "fault": "out_of_step", "description": sentence}
        for antenna, (_, sentence) in zip(antennas, sentences)
    ]


def open_destinations(
    form: nc.waveform, rate: float, args: argparse.Namespace, stack: contextlib.ExitStack
) -> Destination:
    if args.test:
        return LinkMeter(form, rate, args.json, args.usrp is not None, stack)
    if args.stream:
        return StreamOutput(args, stack)
    return Destinations(args, stack)


def with_what_was_kept(error: str, delivered: dict[str, Any]) -> str:
    written = [file["output"] for file in delivered.get("files", [])]
    written += [pcap["output"] for pcap in delivered.get("pcaps", []) if pcap["packets"]]
    kept = [path for path in written if path and is_plain_file(path)]
    more = f" and {len(kept) - 3:,} more" if len(kept) > 3 else ""
    return f"{error}; what arrived is in {', '.join(kept[:3])}{more}" if kept else error


def receive(
    source: Any,
    antennas: int,
    rate: float,
    inputs: list[str],
    args: argparse.Namespace,
    drive: Callable[[gr.top_block, Any, Destination], Ending],
    tuner: Any = None,
) -> dict:
    """Runs the receiver on a source's ports, writes the files, and returns the report.

    `drive` runs the flowgraph, and is also given the receiver's block and the outputs. `tuner` is
    a signal_tuner to put behind the source. Raises ValueError if the source or an output fails,
    once what arrived has been saved.
    """
    form = chosen_waveform(args)
    receiver = SCHEMES[args.scheme].receiver(form, antennas, user_count(args), args)
    graph = gr.top_block()
    for port in range(antennas):
        repairs = [(tuner, port)] if tuner else []
        repairs += [(blocks.conjugate_cc(), 0)] if args.swap_iq else []
        graph.connect((source, port), *repairs, (receiver.block, port))

    outputs = args.outputs + args.pcaps
    named = [os.path.realpath(output) for output in outputs if output != os.devnull]
    if len(set(named)) < len(named):
        raise ValueError("each user needs an output file of its own")
    for output in outputs:
        refuse_overwriting(output, inputs + waveform_files(args))
    with contextlib.ExitStack() as stack:
        destinations = open_destinations(form, rate, args, stack)
        destinations.connect(graph, receiver.block, receiver.packet_ports)
        started = time.perf_counter()
        ending = drive(graph, receiver.block, destinations)
        seconds = time.perf_counter() - started
        failed = first_error([source, destinations])
        delivered = destinations.deliver(Ending.FAILED if failed else ending)
        if error := first_error([source, destinations]):
            raise ValueError(with_what_was_kept(error, delivered))

    sync, decoder = receiver.block.sync_counts(), receiver.block.decoder_counts()
    findings = findings_report(sync.front_end)
    return {
        "missing": [],
        "files": [],
        "unsaved_files": [],
        "refused_packets": 0,
        "pcaps": [],
        "cut_short": ending is Ending.CUT_SHORT,
        **delivered,
        "users": user_count(args),
        "packets": decoder.packets,
        "antennas": antennas,
        "samples": sync.samples,
        "seconds": seconds,
        "frames_detected": sync.frames_detected,
        "frames_ok": decoder.frames_ok,
        "frames_dropped": sync.frames_dropped,
        "frames_lost": decoder.frames_lost,
        "frames_hurried": decoder.frames_hurried,
        "frames_shed": decoder.frames_shed,
        "gaps": sync.gaps,
        "samples_missing": sync.samples_missing,
        "retunes": sync.retunes,
        "snr_db": decoder.mean_snr_db if decoder.frames else None,
        "carrier_offset": sync.carrier_offset if sync.frames_detected else None,
        "clock_ppm": sync.clock_ppm if sync.frames_detected else None,
        "antenna_faults": describe_faults(sync.antenna_faults) + antennas_out_of_step(findings),
        **findings,
    }


def describe(result: dict) -> Iterator[str]:
    yield from describe_delivery(result)
    yield from describe_stream(result["stream"]) if "stream" in result else []
    yield from describe_test(result["test"]) if "test" in result else []
    if result["cut_short"] and not result["complete"]:
        yield "Note: the run was cut short, and what came later was not received"
    written = max(len(result["files"]), len(result["pcaps"]))
    if result["users"] > written > 0:
        yield (f"Note: there are {result['users']} users; give -o for each, or --folder DIR, to "
               "save what the others sent")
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
    for _, sentence in describe_findings({**result, "antenna_lags": []}):
        yield f"Interferer: {sentence}"
    for fault in result["antenna_faults"]:
        yield f"Warning: {fault['description']}"
    if "diagnosis" in result and result["diagnosis"]["stage"] != "contents":  # noted above
        yield "Failed at {stage}: {advice}".format(**result["diagnosis"])


def receive_recording(reader: nc.recording_reader, args: argparse.Namespace) -> dict:
    info = reader.info()
    source = without_log(nc.recording_source(reader))
    restore_link(args, info)

    def drive(graph: gr.top_block, _: Any, destinations: Destination) -> Ending:
        with showing_progress("receiving", reader.position, info.samples):
            reached_end = run_graph(graph, destinations)
        # A pipe may have no end, so Ctrl-C is the way to finish with one.
        return Ending.FINISHED if reached_end or info.samples is None else Ending.CUT_SHORT

    rate = info.sample_rate or 1e6  # tx's default
    try:
        return receive(source, info.num_antennas, rate, info.files, args, drive)
    finally:
        print_warnings(reader, len(info.warnings))


def receive_radio(args: argparse.Namespace) -> dict:
    from .radio_rx import Reception  # UHD is slow to load

    with contextlib.closing(Reception(args)) as radio:
        tuner = None
        if args.signal_rate or args.signal_offset:
            tuner = nc.signal_tuner(radio.antennas, radio.rate, args.signal_rate or radio.rate,
                                    args.signal_offset, signal_bandwidth(chosen_waveform(args)))
        result = receive(radio, radio.antennas, args.signal_rate or radio.rate, radio.inputs, args,
                         radio.drive, tuner)
        radio.finish(result)
    return result


def run(args: argparse.Namespace) -> int:
    live = wants_radio(args, "RECORDING", bool(args.recordings))
    if not (args.outputs or args.folder or args.pcaps or args.stream or args.test):
        raise ValueError("say where the result goes: -o FILE, --folder DIR, --pcap FILE, --stream "
                         "or --test")
    if (args.stream or args.test) and (args.pcaps or args.batch):
        raise ValueError("--stream and --test go with neither --pcap nor --batch")
    if args.batch or args.scheduler or args.jobs:
        return run_batch(args)
    reader = None if live else open_recording(args, chosen_waveform(args))
    result = receive_radio(args) if reader is None else receive_recording(reader, args)
    explained = any(file["wrong_crc"] for file in result["files"])
    if not explained and (diagnosis := diagnose(result, reader, args)):
        result["diagnosis"] = diagnosis
    stdout_taken = args.stream or is_stdout(*args.outputs, *args.pcaps)
    print_result(args, result, describe(result), stdout_taken)
    return SUCCESS if result["complete"] else INCOMPLETE
