# SPDX-License-Identifier: GPL-3.0-or-later
"""The array functions, against NumPy and against the blocks."""
import ast
import inspect
import re
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
from flow import (FORMATS, WAVEFORM, collect, connect_arrays, dictionaries, gaussian, listen,
                  payloads, pdu, post)
from gnuradio import gr, noncoherent as nc

every_scheme = pytest.mark.parametrize("scheme", FORMATS)


def by_user(scheme, packets):
    return [packets] if scheme == "eigen" else packets


def some_packets(scheme, rng):
    """One of them spans frames, and the second user ends early."""
    first = [rng.bytes(size) for size in (1, 2500, 300)]
    return first if scheme == "eigen" else [first, [rng.bytes(100)]]


def in_a_room(scheme, packets, snr_db=25):
    return nc.propagate(FORMATS[scheme], nc.transmit(FORMATS[scheme], packets), 4, snr_db, seed=1)


@every_scheme
def test_transmit_gives_the_samples_of_the_block(scheme):
    packets = some_packets(scheme, np.random.default_rng(1))
    graph, block = gr.top_block(), getattr(nc, f"{scheme}_tx")(FORMATS[scheme])
    samples = collect(graph, block, block.output_signature().max_streams())
    for user, own in enumerate(by_user(scheme, packets)):
        messages = [pdu(packet, more=packet is not own[-1]) for packet in own]
        post(block, "packets" if scheme == "eigen" else f"packets{user}", *messages, then_end=True)
    graph.run()
    assert np.array_equal(nc.transmit(FORMATS[scheme], packets), samples()[..., 0])


def test_propagate_gives_the_samples_of_the_block():
    sent = nc.transmit(WAVEFORM, [b"x"])
    options = dict(snr_db=7, emitters=[nc.emitter(), nc.emitter("noise", 5)], seed=4)
    graph, block = gr.top_block(), nc.array_channel(WAVEFORM, 3, **options)
    connect_arrays(graph, sent, block)
    heard = collect(graph, block, 3)
    graph.run()
    assert np.array_equal(nc.propagate(WAVEFORM, sent, 3, **options), heard()[..., 0])
    options["emitters"].pop(0)  # the transmitter is implied
    assert np.array_equal(nc.propagate(WAVEFORM, sent, 3, **options), heard()[..., 0])


@every_scheme
@pytest.mark.parametrize("snr_db", [-3, 25])
def test_receive_gives_the_packets_and_telemetry_of_the_block_on_any_threads(scheme, snr_db):
    packets = some_packets(scheme, np.random.default_rng(2))
    heard = in_a_room(scheme, packets, snr_db)
    graph, block = gr.top_block(), getattr(nc, f"{scheme}_rx")(FORMATS[scheme], 4, threads=3)
    connect_arrays(graph, heard, block)
    got = [listen(graph, block, f"packets{k}") for k in range(len(by_user(scheme, packets)))]
    telemetry = listen(graph, block, "telemetry")
    graph.run()

    found = nc.receive(FORMATS[scheme], heard, threads=1)
    assert (found.packets == packets) == (snr_db == 25)
    assert by_user(scheme, found.packets) == [payloads(own) for own in got]
    assert found.frames
    np.testing.assert_equal(found.frames, dictionaries(telemetry))


@every_scheme
def test_every_scheme_reports_its_users_in_the_same_words(scheme):
    packets = some_packets(scheme, np.random.default_rng(3))
    heard, last = in_a_room(scheme, packets), len(by_user(scheme, packets)) - 1
    graph, block = gr.top_block(), getattr(nc, f"{scheme}_rx")(
        FORMATS[scheme], 4, **({} if scheme == "eigen" else {"only_users": [last]}))
    connect_arrays(graph, heard, block)
    got, pictures = listen(graph, block, "packets"), listen(graph, block, "monitor")
    graph.run()
    assert payloads(got) == by_user(scheme, packets)[last]
    assert block.user_counts(last).packets == len(payloads(got))

    first = dictionaries(pictures)[0]
    assert first["crc_ok"] and list(first["heard"]) == list(first["decoded"]) == [1]
    assert first["user_iterations"][0] >= 1
    assert 15 < first["user_snr_db"][0] <= first["snr_db"] + .01
    assert len(first["level_db"]) == len(first["eigenvalues"]) == 4
    assert {"weights", "after"} & set(first)


def test_any_type_order_or_stride_gives_the_same():
    heard = in_a_room("eigen", [b"packet"])
    spaced = np.zeros((8, 2 * heard.shape[1]), "c8")
    spaced[::2, ::2] = heard
    for form in (heard.astype("c16"), heard.astype(">c8"), np.asfortranarray(heard),
                 spaced[::2, ::2], heard.astype(np.clongdouble), list(heard)):
        assert np.array_equal(nc.covariance(form), nc.covariance(heard))
        assert nc.receive(WAVEFORM, form).packets == [b"packet"]
    assert nc.receive(WAVEFORM, heard[0]).packets == [b"packet"]
    assert nc.receive(WAVEFORM, heard[:, :0]).frames == []
    assert nc.transmit(WAVEFORM, []).shape == (1, 0)
    for form in bytearray(b"ab"), np.frombuffer(b"a-b", "u1")[::2]:
        assert np.array_equal(nc.transmit(WAVEFORM, [form]), nc.transmit(WAVEFORM, [b"ab"]))


@pytest.mark.parametrize("call, words", [
    (lambda: nc.receive(WAVEFORM, np.zeros((9000, 2))), "(9000, 2); there are at most 256"),
    (lambda: nc.receive(WAVEFORM, np.zeros((2, 3, 4))), "[channel, sample], not of shape (2, 3,"),
    (lambda: nc.receive(WAVEFORM, np.zeros((0, 9))), "num_antennas must be from 1"),
    (lambda: nc.receive(WAVEFORM, "samples"), "must be an array of numbers"),
    (lambda: nc.receive(FORMATS["tdd"], np.zeros(9), only_users=[2]), "user must be from 0 to 1"),
    (lambda: nc.transmit(WAVEFORM, b"one"), "a list of bytes"),
    (lambda: nc.transmit(WAVEFORM, ["text"]), "must be bytes, not str"),
    (lambda: nc.transmit(WAVEFORM, [b""]), "length of a packet"),
    (lambda: nc.transmit(FORMATS["tdd"], [b"a", b"b"]), "a list of bytes for each user"),
    (lambda: nc.transmit(FORMATS["tdd"], [[b"a"]]), "each of the 2 users, not 1"),
    (lambda: nc.propagate(FORMATS["tdd"], np.zeros(9), 2), "take 2 channels of samples, not 1"),
    (lambda: nc.covariance(np.zeros((2, 0))), "at least one sample"),
    (lambda: nc.eigenbeams(np.zeros((2, 50))), "square, not 2 x 50"),
    (lambda: nc.dmmse_weights(np.zeros((2, 4, 6)), np.ones((6, 4)), 2, 2), "of shape (6, 4)"),
    (lambda: nc.estimate_channels(np.zeros((2, 12)), 2, 3), "length"),
])
def test_a_wrong_shape_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=re.escape(words)):
        call()


def test_covariance_and_eigenbeams_are_numpys():
    rng = np.random.default_rng(4)
    y = gaussian(rng, 5, 5) @ gaussian(rng, 5, 3001)
    expected = y.astype("c16") @ y.conj().T / 3001
    np.testing.assert_allclose(nc.covariance(y), expected, atol=1e-4)
    values, vectors = np.linalg.eigh(expected)
    beams = nc.eigenbeams(expected, 2)
    np.testing.assert_allclose(beams.eigenvalues, values[::-1], atol=1e-4)
    np.testing.assert_allclose(abs(beams.weights.conj() @ vectors[:, :-3:-1]), np.eye(2), atol=1e-4)


def test_dmmse_weights_solve_the_generalised_eigenproblem():
    rng = np.random.default_rng(5)
    pilots = np.exp(2j * np.pi * rng.random((8, 30)))
    sources = np.stack([pilots, 10 * gaussian(rng, 8, 30)])
    y = np.tensordot(gaussian(rng, 3, 2), sources, 1) + 0.1 * gaussian(rng, 3, 8, 30)
    tiles = (y * pilots.conj()).reshape(3, 2, 4, 15, 2).mean((2, 4)).reshape(3, -1)
    flat = y.reshape(3, -1)
    values, vectors = scipy.linalg.eigh(tiles @ tiles.conj().T / 30, flat @ flat.conj().T / 240)
    for form in pilots, pilots.ravel():
        beams = nc.dmmse_weights(y, form, 4, 2)
        np.testing.assert_allclose(beams.eigenvalues, values[::-1], atol=0.01)
        np.testing.assert_allclose(abs(beams.weights[0]), abs(vectors[:, -1]), rtol=0.02)


def test_estimate_channels_finds_the_taps_of_every_training():
    taps = gaussian(np.random.default_rng(6), 4, 2, 3, 5)  # training, user, antenna, tap
    shifted = np.array([np.roll(nc.zc_sequence(13), lag) for lag in range(10)]).reshape(2, 5, 13)
    heard = np.einsum("tuap,upn->atn", taps, shifted)
    np.testing.assert_allclose(nc.estimate_channels(heard, 2, 5, method="ls"), taps, atol=1e-5)
    np.testing.assert_allclose(nc.estimate_channels(heard[:, 0], 2, 5), taps[0], atol=1e-4)


def test_other_threads_run_during_a_call():
    """No switch is forced for an hour, so the waiter can move only if the GIL is let go."""
    heard, started, seen = in_a_room("eigen", [bytes(60000)]), threading.Event(), []
    waiter = threading.Thread(target=lambda: (started.wait(), seen.append(True)))
    waiter.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(3600)
    try:
        started.set()
        for _ in range(200):
            if seen or not nc.receive(WAVEFORM, heard):
                break
        assert seen
    finally:
        sys.setswitchinterval(interval)
        waiter.join()


def bound_classes():
    return [kind for kind in vars(nc.noncoherent_python).values() if inspect.isclass(kind)]


def test_every_bound_object_prints_its_contents():
    for kind in bound_classes():
        fields = any(isinstance(member, property) or name in nc.printing.GETTERS
                     for name, member in vars(kind).items())
        own = vars(kind)["__repr__"] is not nc.printing._describe_fields
        assert fields or own, kind
    found = nc.receive(WAVEFORM, in_a_room("eigen", [b"hello", bytes(999)]))
    assert "packets=[b'hello', <999 bytes>]" in repr(found)
    assert "num_users=2" in repr(FORMATS["multiuser"]) and "angle=7" in repr(nc.cluster(7))
    assert repr(nc.eigen_rx(WAVEFORM, 3)) == "<eigen_rx block with 3 stream inputs and 0 outputs>"


def test_the_stubs_declare_every_name():
    stubs = ast.parse(Path(nc.noncoherent_python.__file__).with_name("noncoherent_python.pyi")
                      .read_text())
    declared = {node.target.id if isinstance(node, ast.AnnAssign) else node.name: node
                for node in stubs.body if not isinstance(node, (ast.Import, ast.ImportFrom))}
    assert set(declared) >= {name for name in vars(nc.noncoherent_python) if name[0] != "_"}
    for kind in bound_classes():
        members = {getattr(node, "name", "") for node in declared[kind.__name__].body}
        assert members >= {name for name in vars(kind) if name[0] != "_"}
    assert [argument.arg for argument in declared["transmit"].args.args] == ["format", "packets"]
