# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets and files over the Grassmannian downlink."""

from pathlib import Path

import numpy as np
import pmt
import pytest
from flow import collect, command, connect_arrays, gaussian, listen, payloads, pdu, post
from gnuradio import gr, noncoherent as nc
from numpy.testing import assert_allclose
from virtual_radio import address, read_recording

FORM = nc.waveform()
SCHEME = "--scheme", "grassmann"
FILES = {"far": np.random.default_rng(1).bytes(2500), "near": np.random.default_rng(2).bytes(5000)}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in FILES.items():
        Path(name).write_bytes(data)


def succeeds(*words):
    status, result = command(*words)
    assert status == 0, result
    return result


def hear(snr, *options):
    succeeds("channel", "sent.sigmf-meta", "-o", "air.sigmf-meta", "--antennas", 2, "--snr", snr,
             *options)


@pytest.mark.parametrize("radio", [False, True])
def test_each_user_gets_its_own_file(radio):
    sink = ("--usrp", address(capture="sent.sigmf-meta"), "--channels", "0,1")
    source = ("--usrp", address(file="air.sigmf-meta"), "--channels", "0,1")
    succeeds("tx", *FILES, *SCHEME, *(sink if radio else ("-o", "sent.sigmf-meta")))
    for user, (name, snr) in enumerate([("far", 12), ("near", 25)]):
        hear(snr, "--seed", user, "--carrier-offset", 2.4, "--clock-ppm", 10,
             *(("--transmit-antennas", 2) if radio else ()))
        result = succeeds("rx", *(source if radio else ["air.sigmf-meta"]), *SCHEME,
                          "--user", user, "-o", "got")
        assert Path("got").read_bytes() == FILES[name]
        assert result["snr_db"] == pytest.approx(snr + 3, abs=1.5)  # two antennas combined


def test_the_stated_snr_is_that_of_all_transmit_antennas_together():
    succeeds("tx", *FILES, *SCHEME, "-o", "sent.sigmf-meta")

    def power(name):
        return np.mean(abs(read_recording(Path(name))[0][:, 300:-600]) ** 2, 1)

    assert_allclose(power("sent.sigmf-meta"), nc.transmit_amplitude**2, rtol=0.02)
    for options, ratio in ((), 1), (("--transmit-antennas", 1), 2):
        hear(100, *options)
        assert power("air.sigmf-meta").mean() == pytest.approx(ratio / 16, rel=0.05)
    assert "does not divide" in command(
        "channel", "sent.sigmf-meta", "-o", "x.sigmf-meta", "--transmit-antennas", 3)[1]


def test_a_lone_file_an_interferer_and_a_user_out_of_range():
    succeeds("tx", "far", *SCHEME, "-o", "sent.sigmf-meta")
    hear(12, "--antennas", 4, "--interferer-db", 10)
    succeeds("rx", "air.sigmf-meta", *SCHEME, "-o", "got")
    assert Path("got").read_bytes() == FILES["far"]

    succeeds("tx", *FILES, *SCHEME, "-o", "sent.sigmf-meta")
    hear(10)
    status, result = command("rx", "air.sigmf-meta", *SCHEME, "-o", "a", "-o", "b")
    assert status == 3 and [file["complete"] for file in result["files"]] == [True, False]
    assert result["diagnosis"]["cause"] == "too_weak"


def test_three_users_with_codebooks_of_their_own():
    users = nc.superposition([1, 30, 6], ["4x2x8", "4x2x16", "4x2x8"])
    rng = np.random.default_rng(3)
    packets = [[rng.bytes(2000), b"x"], [], [rng.bytes(users.payload_bytes(FORM, 2))]]
    graph, transmitter = gr.top_block(), nc.grassmann_tx(FORM, users)
    samples = collect(graph, transmitter, 2)
    for user, own in enumerate(packets):
        post(transmitter, f"packets{user}", *map(pdu, own), then_end=True)
    graph.run()
    sent = samples()[..., 0]
    assert abs(sent).max() <= 1

    # One antenna hears the difference of the two, in which equal preambles would cancel.
    heard = np.array([[1, -1], [0.5j, 0.2]]) @ sent + 0.01 * gaussian(rng, 2, sent.shape[1])
    graph, receiver = gr.top_block(), nc.grassmann_rx(FORM, users, 2)
    connect_arrays(graph, heard * [[1e3], [1e-2]], receiver)
    ports = [listen(graph, receiver, f"packets{user}") for user in ("", 0, 1, 2)]
    graph.run()
    assert [payloads(port) for port in ports[1:]] == packets
    assert sorted(pmt.to_python(pmt.car(message))["user"] for message in ports[0]()) == [0, 0, 2]
    assert receiver.decoder_counts().frames_ok == transmitter.frames_sent()


def test_iterations_decode_what_one_pass_cannot():
    def fer(iterations):
        return succeeds("sim", "grassmann", "--powers-db", "12.5,3", "--frames", 10, "--jobs", 1,
                        "--codebook", "4x2x16_strong", "--codebook", "4x2x16_weak",
                        "--iterations", iterations)["fer"]

    assert fer(40) == [0, 0] and fer(1)[1] == 1


@pytest.mark.parametrize("rate", [5 / 6, 6 / 7, 7 / 8])
def test_heavy_puncturing_leaves_no_error_floor(rate):
    form, trials = nc.waveform(code_rate=rate), nc.trial_range(count=60)
    frames = nc.simulate_grassmann_frames(trials, form, nc.superposition(), 18)
    assert sum(frame["fer0"] + frame["fer1"] for frame in frames) == 0


@pytest.mark.parametrize("options, words", [
    (("--shares", "1"), "a value for each of 2 users"),
    (("--shares", "1,0"), "needs a share"),
    (("--codebook", "4x2x256"), "at most 4,096 hypotheses"),
    (("--codebook", "4x2x16", "--codebook", "4x1x16"), "must have one shape"),
    (("--codebook", "odd.json"), "power of two, not 3"),
])
def test_what_cannot_go_on_the_air_is_refused(options, words):
    Path("odd.json").write_text(nc.pack_subspaces(4, 2, 3).to_json())
    status, error = command("tx", *FILES, *SCHEME, "-o", "sent.sigmf-meta", *options)
    assert status == 2 and words in error and not Path("sent.sigmf-meta").exists()
