# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent demo: three receivers try for a file under a stronger interferer."""

import argparse
import os
import random
import tempfile
from typing import Any, Iterator

import pmt
from gnuradio import blocks, gr

from .. import noncoherent_python as nc
from ..plots.demo import draw_demo
from .flowgraphs import connect_ports, run_graph
from .options import whole_number
from .outputs import replacing
from .report import INCOMPLETE, SUCCESS, add_json_argument, print_result

ANTENNAS = 8
SNR_DB = 6
INTERFERER_DB = 10
ANGLES = {"signal": -10, "interferer": 35}
FILE_BYTES = 200_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plot", metavar="PNG", default="noncoherent-demo.png", help="default: %(default)s"
    )
    parser.add_argument("--seed", type=whole_number, default=0, help="of the file and channel")
    add_json_argument(parser)


def connect_link(graph: gr.top_block, form: nc.waveform, path: str, seed: int) -> Any:
    """Sends a file to the array, and returns the block that stands for the antennas."""
    sender, transmitter = nc.file_sender(path, form.payload_bytes), nc.eigen_tx(form)
    emitters = [
        nc.emitter("input", 0, [nc.cluster(ANGLES["signal"])], carrier_offset=3.3, clock_ppm=20),
        nc.emitter("link", INTERFERER_DB, [nc.cluster(ANGLES["interferer"])], carrier_offset=-1.4),
    ]
    channel = nc.array_channel(form, ANTENNAS, SNR_DB, emitters, phase_error=180, seed=seed)
    graph.msg_connect(sender, "packets", transmitter, "packets")
    graph.msg_connect(transmitter, "sent", sender, "next")
    graph.connect(transmitter, channel)
    return channel


def connect_receivers(graph: gr.top_block, form: nc.waveform, channel: Any) -> dict[str, Any]:
    """Returns the block of each receiver that has the ports "packets" and "monitor"."""
    single, full = nc.eigen_rx(form, 1), nc.eigen_rx(form, ANTENNAS)
    connect_ports(graph, channel, single, 1)
    connect_ports(graph, channel, full, ANTENNAS)

    modes, shape = 2, (form.carriers, form.frame_symbols)
    sync = nc.ofdm_sync(form, ANTENNAS)
    covariance = nc.covariance_estimator(ANTENNAS, *shape)
    projector = nc.eigen_projector(ANTENNAS, modes, *shape)
    decoder = nc.turbo_decoder(form, modes)
    connect_ports(graph, channel, sync, ANTENNAS)
    connect_ports(graph, sync, covariance, ANTENNAS)
    connect_ports(graph, sync, projector, ANTENNAS)
    connect_ports(graph, covariance, projector, 1, first=ANTENNAS)
    connect_ports(graph, projector, decoder, modes)
    return {"one antenna": single, "eigenbeamforming alone": decoder, "full receiver": full}


def describe(result: dict) -> Iterator[str]:
    yield f"Sent {FILE_BYTES:,} bytes to {ANTENNAS} uncalibrated antennas at {SNR_DB} dB SNR, past"
    apart = ANGLES["interferer"] - ANGLES["signal"]
    yield f"an interferer {INTERFERER_DB} dB stronger and {apart} degrees away (simulated).\n"
    for name, received in result["bytes"].items():
        yield f"  {name:<24}{received:>9,} bytes {received / FILE_BYTES:>6.0%}"
    verdict = "is identical to" if result["complete"] else "DIFFERS from"
    yield f"\nThe full receiver's file {verdict} the one sent. Picture: {result['plot']}"


def run(args: argparse.Namespace) -> int:
    form = nc.waveform()
    payload = random.Random(args.seed).randbytes(FILE_BYTES)
    with tempfile.TemporaryDirectory() as folder, replacing(args.plot) as picture:
        with open(os.path.join(folder, "sent"), "wb") as file:
            file.write(payload)
        graph = gr.top_block()
        channel = connect_link(graph, form, file.name, args.seed)
        receivers = connect_receivers(graph, form, channel)
        files = {name: nc.file_receiver(os.path.join(folder, name)) for name in receivers}
        for name, receiver in receivers.items():
            graph.msg_connect(receiver, "packets", files[name], "packets")
        monitor = blocks.message_debug()
        graph.msg_connect(receivers["full receiver"], "monitor", monitor, "store")
        if not run_graph(graph):
            raise KeyboardInterrupt

        complete = files["full receiver"].progress().complete
        if complete:
            with open(os.path.join(folder, "full receiver"), "rb") as arrived:
                complete = arrived.read() == payload
        frame = pmt.to_python(monitor.get_message(monitor.num_messages() // 2))
        draw_demo(frame, channel.antenna_gains(), ANGLES, picture)

    received = {name: file.progress().received for name, file in files.items()}
    result = {"complete": complete, "bytes": received, "plot": args.plot}
    print_result(args, result, describe(result))
    return SUCCESS if complete else INCOMPLETE
