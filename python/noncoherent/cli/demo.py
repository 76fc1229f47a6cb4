# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent demo: three receivers try for a file on two antennas, in a jammed room."""

import argparse
import os
import random
import tempfile
from typing import Any, Iterator

import pmt
from gnuradio import blocks, gr

from .. import noncoherent_python as nc
from ..plots.demo import draw_demo
from .cell_demo import add_cell_demo_arguments, run_cell_demo
from .flowgraphs import connect_ports, run_graph
from .options import whole_number
from .outputs import replacing
from .report import INCOMPLETE, SUCCESS, add_json_argument, print_result

ANTENNAS = 2
SNR_DB = 20
INTERFERER_DB = 40
ANGLES = {"signal": -10, "interferer": 35}
FILE_BYTES = 200_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plot", metavar="PNG", default="noncoherent-demo.png", help="default: %(default)s"
    )
    parser.add_argument("--seed", type=whole_number, default=0, help="of the file and channel")
    add_json_argument(parser)
    add_cell_demo_arguments(parser)


def channel_options(seed: int) -> dict[str, Any]:
    """An office, and a two-channel radio with the flaws of a real one."""
    signal, interferer = (nc.room("indoor", angle) for angle in ANGLES.values())
    emitters = [
        nc.emitter("input", 0, signal, carrier_offset=3.3, clock_ppm=20),
        nc.emitter("noise", INTERFERER_DB, interferer),
    ]
    flaws = {"phase_error": 180, "skews": [0, 0.2], "image_rejection_db": 40, "adc_bits": 12}
    return {"num_antennas": ANTENNAS, "snr_db": SNR_DB, "emitters": emitters, "seed": seed, **flaws}


def stored(store: blocks.message_debug) -> list[dict[str, Any]]:
    return [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]


def connect_link(graph: gr.top_block, form: nc.waveform, path: str, seed: int) -> Any:
    """Sends a file to the array, and returns the block that stands for the antennas."""
    sender, transmitter = nc.file_sender(path, form.payload_bytes), nc.eigen_tx(form)
    channel = nc.array_channel(form, **channel_options(seed))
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
    sync = nc.ofdm_sync(form, ANTENNAS, front_end=False)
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
    apart = ANGLES["interferer"] - ANGLES["signal"]
    yield f"Sent {FILE_BYTES:,} bytes to {ANTENNAS} uncalibrated antennas at {SNR_DB} dB SNR, in a"
    yield f"simulated room, past noise {INTERFERER_DB} dB stronger and {apart} degrees away.\n"
    for name, received in result["bytes"].items():
        yield f"  {name:<24}{received:>9,} bytes {received / FILE_BYTES:>6.0%}"
    verdict = "is identical to" if result["complete"] else "DIFFERS from"
    yield f"\nThe full receiver's file {verdict} the one sent. Picture: {result['plot']}"


def run(args: argparse.Namespace) -> int:
    if args.cell:
        return run_cell_demo(args)
    if args.scheme or args.terminals is not None:
        raise ValueError("--scheme and --terminals need --cell")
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
        frames, looks = blocks.message_debug(), blocks.message_debug()
        graph.msg_connect(receivers["full receiver"], "monitor", frames, "store")
        graph.msg_connect(receivers["full receiver"], "antennas", looks, "store")
        if not run_graph(graph):
            raise KeyboardInterrupt

        complete = files["full receiver"].progress().complete
        if complete:
            with open(os.path.join(folder, "full receiver"), "rb") as arrived:
                complete = arrived.read() == payload
        received = {name: file.progress().received for name, file in files.items()}
        shares = {name: count / FILE_BYTES for name, count in received.items()}
        draw_demo(stored(looks), stored(frames), shares, picture)

    result = {"complete": complete, "bytes": received, "plot": args.plot}
    print_result(args, result, describe(result))
    return SUCCESS if complete else INCOMPLETE
