# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent demo: three receivers try for a file, in a jammed room or street."""

import argparse
import os
import random
import tempfile
from dataclasses import dataclass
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

ANGLES = {"signal": -10, "interferer": 35}
FILE_BYTES = 200_000
PROFILE, SAMPLE_RATE, FREQUENCY = "EVA", 3.84e6, 1.5e9  # of the street


@dataclass(frozen=True)
class Scene:
    """A room if nothing moves, and otherwise a street."""

    antennas: int
    snr_db: int
    interferer_db: int
    speed_kmh: int = 0


ROOM, STREET = Scene(2, 20, 40), Scene(4, 25, 20, speed_kmh=50)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plot", metavar="PNG", default="noncoherent-demo.png", help="default: %(default)s"
    )
    parser.add_argument("--seed", type=whole_number, default=0, help="of the file and channel")
    parser.add_argument(
        "--moving", action="store_true",
        help=f"{STREET.antennas} antennas in a street, where everything moves at "
        f"{STREET.speed_kmh} km/h")
    add_json_argument(parser)
    add_cell_demo_arguments(parser)


def channel_options(scene: Scene) -> dict[str, Any]:
    """The place, and a radio with the flaws of a real one."""
    signal, interferer = (
        nc.profile(PROFILE, angle) if scene.speed_kmh else nc.room("indoor", angle)
        for angle in ANGLES.values()
    )
    emitters = [
        nc.emitter("input", 0, signal, carrier_offset=3.3, clock_ppm=20, speed_kmh=scene.speed_kmh),
        nc.emitter("noise", scene.interferer_db, interferer, speed_kmh=scene.speed_kmh),
    ]
    skews = [0.2 * n / (scene.antennas - 1) for n in range(scene.antennas)]
    flaws = {"phase_error": 180, "skews": skews, "image_rejection_db": 40, "adc_bits": 12}
    return {"num_antennas": scene.antennas, "snr_db": scene.snr_db, "emitters": emitters,
            "sample_rate": SAMPLE_RATE, "frequency": FREQUENCY, **flaws}


def stored(store: blocks.message_debug) -> list[dict[str, Any]]:
    return [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]


def connect_link(graph: gr.top_block, form: nc.waveform, path: str, channel: Any) -> None:
    """Sends a file into the channel."""
    sender, transmitter = nc.file_sender(path, form.payload_bytes), nc.eigen_tx(form)
    graph.msg_connect(sender, "packets", transmitter, "packets")
    graph.msg_connect(transmitter, "sent", sender, "next")
    graph.connect(transmitter, channel)


def connect_receivers(graph: gr.top_block, form: nc.waveform, channel: Any) -> dict[str, Any]:
    """Returns the block of each receiver that has the ports "packets" and "monitor"."""
    antennas = channel.output_signature().max_streams()
    single, full = nc.eigen_rx(form, 1), nc.eigen_rx(form, antennas)
    connect_ports(graph, channel, single, 1)
    connect_ports(graph, channel, full, antennas)

    modes, shape = 2, (form.carriers, form.frame_symbols)
    sync = nc.ofdm_sync(form, antennas, front_end=False)
    covariance = nc.covariance_estimator(antennas, *shape)
    projector = nc.eigen_projector(antennas, modes, *shape)
    decoder = nc.turbo_decoder(form, modes)
    connect_ports(graph, channel, sync, antennas)
    connect_ports(graph, sync, covariance, antennas)
    connect_ports(graph, sync, projector, antennas)
    connect_ports(graph, covariance, projector, 1, first=antennas)
    connect_ports(graph, projector, decoder, modes)
    return {"one antenna": single, "eigenbeamforming alone": decoder, "full receiver": full}


def describe(scene: Scene, result: dict) -> Iterator[str]:
    yield (f"Sent {FILE_BYTES:,} bytes to {scene.antennas} uncalibrated antennas at "
           f"{scene.snr_db} dB SNR, in a")
    noise = f"past noise {scene.interferer_db} dB stronger"
    if scene.speed_kmh:
        doppler = nc.doppler_shift(scene.speed_kmh, FREQUENCY)
        yield f"simulated street (3GPP's {PROFILE} at {SAMPLE_RATE / 1e6:g} MS/s), {noise}."
        yield (f"Both move at {scene.speed_kmh} km/h, which at {FREQUENCY / 1e9:g} GHz is a "
               f"Doppler shift of {doppler:.0f} Hz.\n")
    else:
        apart = ANGLES["interferer"] - ANGLES["signal"]
        yield f"simulated room, {noise} and {apart} degrees away.\n"
    for name, received in result["bytes"].items():
        yield f"  {name:<24}{received:>9,} bytes {received / FILE_BYTES:>6.0%}"
    verdict = "is identical to" if result["complete"] else "DIFFERS from"
    yield f"\nThe full receiver's file {verdict} the one sent. Picture: {result['plot']}"


def run(args: argparse.Namespace) -> int:
    if args.cell and args.moving:
        raise ValueError("--moving is a demo of one link, so it takes no --cell")
    if args.cell:
        return run_cell_demo(args)
    if args.scheme or args.terminals is not None:
        raise ValueError("--scheme and --terminals need --cell")
    form, scene = nc.waveform(), STREET if args.moving else ROOM
    payload = random.Random(args.seed).randbytes(FILE_BYTES)
    with tempfile.TemporaryDirectory() as folder, replacing(args.plot) as picture:
        with open(os.path.join(folder, "sent"), "wb") as file:
            file.write(payload)
        graph = gr.top_block()
        channel = nc.array_channel(form, **channel_options(scene), seed=args.seed)
        connect_link(graph, form, file.name, channel)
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
    print_result(args, result, describe(scene, result))
    return SUCCESS if complete else INCOMPLETE
