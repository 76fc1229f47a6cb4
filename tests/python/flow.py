# SPDX-License-Identifier: GPL-3.0-or-later
"""Running blocks on arrays, and links on PDUs."""

import contextlib
import io
import json

import numpy as np
import pmt
from gnuradio import blocks, gr, noncoherent
from gnuradio.noncoherent import cli

WAVEFORM = noncoherent.waveform()
FORMATS = {
    "eigen": WAVEFORM,
    "multiuser": noncoherent.multiuser_format(WAVEFORM, num_users=2),
    "tdd": noncoherent.tdd_format(WAVEFORM, num_users=2),
    "grassmann": noncoherent.grassmann_format(WAVEFORM),
}


def gaussian(rng, *shape):
    return ((rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / 2**0.5).astype("c8")


def connect_arrays(graph, arrays, block, tags=()):
    """Feeds [item, vlen] or [sample] arrays to the block's ports. Tags go on port 0."""
    for port, array in enumerate(arrays):
        array = np.asarray(array, "c8")
        vlen = array.shape[1] if array.ndim > 1 else 1
        source = blocks.vector_source_c(array.ravel(), False, vlen, tags if port == 0 else [])
        graph.connect(source, (block, port))


def collect(graph, block, ports, vlen=1):
    """Returns a function that gives [port, item, vlen] once the graph has run."""
    sinks = [blocks.vector_sink_c(vlen) for _ in range(ports)]
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    return lambda: np.array([sink.data() for sink in sinks], "c8").reshape(ports, -1, vlen)


def listen(graph, block, port):
    """Returns a function that gives the port's messages once the graph has run."""
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")

    def messages():
        # The scheduler may end a message sink before it has read its last message.
        got = [store.get_message(i) for i in range(store.num_messages())]
        while not store.empty_p(pmt.intern("store")):
            got.append(store.delete_head_nowait(pmt.intern("store")))
        return got

    return messages


def dictionaries(messages):
    return [pmt.to_python(message) for message in messages()]


def payloads(messages):
    return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in messages()]


def pdu(payload, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))


def post(block, port, *messages, then_end=False):
    for message in messages:
        block.to_basic_block()._post(pmt.intern(port), message)
    if then_end:
        done = pmt.cons(pmt.intern("done"), pmt.from_long(1))
        block.to_basic_block()._post(pmt.intern("system"), done)


def transmit(form, packets, back_to_back=True):
    """The samples of eigen_tx for these payloads."""
    graph, transmitter = gr.top_block(), noncoherent.eigen_tx(form)
    samples = collect(graph, transmitter, 1)
    last = len(packets) - 1
    messages = [pdu(p, more=back_to_back and i < last) for i, p in enumerate(packets)]
    post(transmitter, "packets", *messages, then_end=True)
    graph.run()
    return samples().ravel()


def receive(form, samples, tags=(), **options):
    """The payloads, telemetry and block of an eigen_rx that has heard [antenna, sample]."""
    graph, receiver = gr.top_block(), noncoherent.eigen_rx(form, len(samples), **options)
    connect_arrays(graph, samples, receiver, tags)
    packets, telemetry = listen(graph, receiver, "packets"), listen(graph, receiver, "telemetry")
    graph.run()
    return payloads(packets), dictionaries(telemetry), receiver


def primitive_chain(graph, form, antennas, modes, beams):
    """ofdm_sync to turbo_decoder through the spatial blocks. Returns all five."""
    shape = form.carriers, form.frame_symbols
    chain = sync, covariance, projector, suppressor, decoder = (
        noncoherent.ofdm_sync(form, antennas),
        noncoherent.covariance_estimator(antennas, *shape),
        noncoherent.eigen_projector(antennas, modes, *shape),
        noncoherent.dmmse_suppressor(
            modes, beams, *shape, form.pilots(), form.tile_symbols, form.tile_carriers
        ),
        noncoherent.turbo_decoder(form, beams),
    )
    graph.connect(covariance, (projector, antennas))
    for source, sink, ports in (
        (sync, covariance, antennas),
        (sync, projector, antennas),
        (projector, suppressor, modes),
        (suppressor, decoder, beams),
    ):
        for port in range(ports):
            graph.connect((source, port), (sink, port))
    return chain


def receive_with_primitives(form, samples):
    graph = gr.top_block()
    chain = primitive_chain(graph, form, len(samples), len(samples), min(2, len(samples)))
    connect_arrays(graph, samples, chain[0])
    packets, telemetry = listen(graph, chain[-1], "packets"), listen(graph, chain[-1], "telemetry")
    graph.run()
    return payloads(packets), dictionaries(telemetry), chain[0]


def command(*words):
    """The exit status of gr_noncoherent with --json, and its result or its error."""
    out, errors = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
        try:
            status = cli.main([*map(str, words), "--json"])
        except SystemExit as stop:
            status = stop.code
    return status, json.loads(out.getvalue()) if out.getvalue() else errors.getvalue()
