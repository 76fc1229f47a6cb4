# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent channel: what an antenna array hears of a recording."""

import argparse

from gnuradio import gr

from .. import noncoherent_python as nc
from .flowgraphs import connect_ports, write_recording
from .options import add_waveform_arguments, chosen_waveform, waveform_files
from .outputs import refuse_overwriting_sigmf
from .propagation import add_channel_arguments, chosen_channel, interferer_recordings
from .recordings import add_recording_arguments, open_recording
from .report import SUCCESS, add_json_argument, counted, print_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_arguments(parser, antennas_flag="--input-channels")
    parser.add_argument(
        "-o", "--output", metavar="OUT.sigmf-meta", required=True, help="the recording to write"
    )
    add_channel_arguments(parser)
    add_waveform_arguments(parser)
    add_json_argument(parser)


def burst_power(reader: nc.recording_reader) -> float:
    """Measured, so that the level does not matter. A pipe is taken to come from tx."""
    measured = 0.0
    if reader.info().samples is not None:
        measured = nc.survey_recording(reader).burst_power
        reader.seek(0)
    return measured or nc.transmit_amplitude**2


def run(args: argparse.Namespace) -> int:
    form = chosen_waveform(args)
    reader = open_recording(args)
    info = reader.info()
    inputs = info.files + waveform_files(args)
    signal_power = burst_power(reader)
    sources = [nc.recording_source(reader)]

    recorded_powers = []
    for path in interferer_recordings(args):
        other = nc.recording_reader(path)
        if other.info().num_antennas != 1:
            raise ValueError(f"{path}: an interferer's recording must have one channel")
        inputs += other.info().files
        recorded_powers.append(burst_power(other))
        sources.append(nc.recording_source(other, repeat=True))

    channel = chosen_channel(args, form, info, signal_power, recorded_powers)
    refuse_overwriting_sigmf(args.output, inputs)
    sink = nc.sigmf_sink(
        args.output,
        args.antennas,
        info.sample_rate or 0,
        info.frequency or 0,
        description=f"Simulated by gr-noncoherent at {args.snr:g} dB SNR, seed {args.seed}",
        commit_on_stop=False,
    )
    graph = gr.top_block()
    connect_ports(graph, sources[0], channel, info.num_antennas)
    for port, source in enumerate(sources[1:], info.num_antennas):
        connect_ports(graph, source, channel, 1, first=port)
    connect_ports(graph, channel, sink, args.antennas)
    write_recording(graph, sink, *sources)

    output = nc.sigmf_writer.files(args.output)[0]
    result = {"output": output, "antennas": args.antennas, "samples": sink.samples()}
    summary = f"{counted(args.antennas, 'antenna')}, {counted(sink.samples(), 'sample')}"
    print_result(args, result, [f"{output}: {summary}"])
    return SUCCESS
