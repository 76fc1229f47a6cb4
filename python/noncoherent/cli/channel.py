# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent channel: what an antenna array hears of a recording."""

import argparse
import contextlib
import os
import tempfile
from typing import Iterator

from gnuradio import gr

from .. import noncoherent_python as nc
from .flowgraphs import connect_ports, write_recording
from .motion import require_units
from .options import add_waveform_arguments, chosen_waveform, waveform_files
from .outputs import is_stdout, refuse_overwriting_recording, scratch_folder
from .progress import showing_progress
from .propagation import add_channel_arguments, chosen_channel, interferer_recordings
from .recordings import OUTPUT_HELP, add_recording_arguments, open_recording, print_warnings
from .report import SUCCESS, add_json_argument, counted, print_result, warn
from .stored_link import restore_link
from .units import hertz, sample_rate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_arguments(parser, antennas_flag="--input-channels")
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help=OUTPUT_HELP)
    parser.add_argument("--freq", type=hertz, metavar="HZ",
                        help="the carrier, for --speed and the output (default: the recording's)")
    add_channel_arguments(parser)
    recorded = parser.add_argument_group("an interferer that is a recording")
    recorded.add_argument("--interferer-format", metavar="TYPE", default="", help="as --format")
    recorded.add_argument(
        "--interferer-rate",
        type=sample_rate,
        metavar="HZ",
        help="it is resampled from this to the input's rate (default: the recording's own)",
    )
    add_waveform_arguments(parser)
    add_json_argument(parser)


def burst_power(reader: nc.recording_reader) -> float:
    """Measured, so that the level does not matter. A pipe is taken to come from tx."""
    measured = 0.0
    if reader.info().samples is not None:
        with showing_progress("measuring", reader.position, reader.info().samples):
            measured = nc.survey_recording(reader).burst_power
        reader.seek(0)
    return measured or nc.transmit_amplitude**2


def open_interferer(
    path: str, args: argparse.Namespace, info: nc.recording_info
) -> nc.recording_reader:
    """At the input's sample rate, if both rates are known."""
    options = {"format": args.interferer_format, "sample_rate": args.interferer_rate or 0.0}
    reader = nc.recording_reader(path, **options)
    if reader.info().num_antennas != 1:
        raise ValueError(f"{path}: an interferer's recording must have one channel")
    if reader.info().sample_rate and info.sample_rate:
        reader = nc.recording_reader(
            path, **options, signal_rate=info.sample_rate, signal_bandwidth=0.9
        )
    elif reader.info().sample_rate:
        warn(f"{path} is not resampled, since the input's rate is unknown; give --rate")
    print_warnings(reader)
    return reader


@contextlib.contextmanager
def fitting(output: str, antennas: int) -> Iterator[str]:
    """Where to write. For .ci16 that is a file of floats, which is then scaled not to clip."""
    if not output.lower().endswith(".ci16"):
        yield output
        return
    with tempfile.TemporaryDirectory(prefix=".", dir=scratch_folder(output)) as folder:
        floats = os.path.join(folder, os.path.basename(output) + ".cf32")
        yield floats
        reader = nc.recording_reader(floats, "cf32", antennas)

        def pieces() -> Iterator:
            reader.seek(0)
            while not reader.at_end():
                yield reader.read((1 << 20) // antennas)

        peak = max(abs(piece.view("f4")).max() for piece in pieces())
        scale = 0.99 / max(0.99, peak)
        with nc.recording_writer(output, antennas) as writer:
            for piece in pieces():
                writer.write(piece * scale)


def run(args: argparse.Namespace) -> int:
    reader = open_recording(args, chosen_waveform(args))
    info = reader.info()
    restore_link(args, info)
    frequency = args.freq or info.frequency or 0
    require_units(args, info.sample_rate, frequency)
    others = [open_interferer(path, args, info) for path in interferer_recordings(args)]
    inputs = [path for each in [reader, *others] for path in each.info().files]
    refuse_overwriting_recording(args.output, inputs + waveform_files(args))

    signal_power, *recorded_powers = map(burst_power, [reader, *others])
    channel = chosen_channel(
        args, chosen_waveform(args), info, signal_power, recorded_powers, frequency
    )
    sources = [nc.recording_source(reader)]
    sources += [nc.recording_source(other, repeat=True) for other in others]
    graph = gr.top_block()
    connect_ports(graph, sources[0], channel, info.num_antennas)
    for port, source in enumerate(sources[1:], info.num_antennas):
        connect_ports(graph, source, channel, 1, first=port)

    description = f"Simulated by gr-noncoherent at {args.snr:g} dB SNR, seed {args.seed}"
    link = info.link if "scheme" in args else ""  # which only a sound link has restored
    with fitting(args.output, args.antennas) as path:
        writer = nc.recording_writer(path, args.antennas, info.sample_rate or 0, description, link)
        sink = nc.sigmf_sink(writer, frequency=frequency, commit_on_stop=False)
        connect_ports(graph, channel, sink, args.antennas)
        with showing_progress("simulating", sink.samples, info.samples):
            write_recording(graph, sink, *sources)
    print_warnings(reader, len(info.warnings))

    output = nc.recording_writer.files(args.output)[0]
    result = {"output": output, "antennas": args.antennas, "samples": sink.samples()}
    summary = f"{counted(args.antennas, 'antenna')}, {counted(sink.samples(), 'sample')}"
    print_result(args, result, [f"{output}: {summary}"], is_stdout(output))
    return SUCCESS
