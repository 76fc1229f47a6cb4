# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles every example with grcc, runs it with no display, and checks what comes out.

examples/NAME.grc needs a function test_NAME here. Its `example` fixture is the generated
class: call it with the values of the Parameter blocks, and reach each block by its id.
"""
import os
import random
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, soapy
from gnuradio.noncoherent import cli, rehearsal
from gnuradio.noncoherent.dashboard import ANGLES

from companion_tools import ROOT, application, load, running, wait_until
from virtual_radio import read_recording

EXAMPLES = sorted((ROOT / "examples").glob("*.grc"))
PAYLOAD = random.Random(1).randbytes(20_000)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """One grcc for all, since most of its time goes on reading the block library."""
    folder = tmp_path_factory.mktemp("examples")
    result = subprocess.run(["grcc", "-o", folder, *EXAMPLES], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return folder


@pytest.fixture
def example(request, compiled, tmp_path, monkeypatch):
    """Also moves to an empty folder, where PAYLOAD is in sent.bin."""
    monkeypatch.chdir(tmp_path)
    Path("sent.bin").write_bytes(PAYLOAD)
    application()
    return load(compiled / (request.function.__name__.removeprefix("test_") + ".py"))


def command(line):
    assert cli.main(line.split()) == 0


@pytest.fixture
def on_air(example):
    """PAYLOAD as four antennas hear it past an interferer, in air.sigmf-meta."""
    command("tx sent.bin -o sent.sigmf-meta")
    command("channel sent.sigmf-meta -o air.sigmf-meta --antennas 4 --snr 15 --interferer-db 6")


def receive(graph, expected=PAYLOAD):
    """Waits for the file, and for the dashboard to show a decoded frame."""
    wait_until(lambda: graph.collector.progress().complete)
    assert Path("received.bin").read_bytes() == expected
    wait_until(lambda: graph.dashboard.shown.get("frames_ok"))
    assert graph.dashboard.dropped == 0


def after_change(graph):
    """What the dashboard shows once the frames that were under way have passed."""
    frames = graph.transmitter.frames_sent()
    wait_until(lambda: graph.dashboard.shown["frames"] > frames + 2)
    return dict(graph.dashboard.shown)


def gain(shown, angle):
    return np.interp(angle, ANGLES, shown["pattern"])


def test_every_example_has_a_check():
    assert EXAMPLES
    for path in EXAMPLES:
        check = globals().get(f"test_{path.stem}")
        assert check, f"{path.name} needs a test_{path.stem}"
        assert "example" in check.__code__.co_varnames, f"test_{path.stem} must run the example"


def test_no_example_searches_the_network_for_a_radio(compiled):
    """Without a type, UHD broadcasts."""
    for path in compiled.glob("*.py"):
        code = path.read_text()
        if "uhd.usrp_" in code or "soapy." in code:
            assert 'address="type=virtual,' in code, path.stem


def test_the_receive_examples_leave_each_channel_on_its_own_connector(compiled):
    """RX2 on every channel would give a TwinRX one antenna for two."""
    paths = list(compiled.glob("*usrp_receive.py"))
    assert paths and [path.stem for path in paths if "set_antenna" in path.read_text()] == []


def test_simulated_link(example):
    with running(example()) as graph:
        receive(graph, Path(os.__file__).read_bytes())
        first = after_change(graph)
        assert gain(first, 35) < gain(first, -10) - 12

        graph.set_interferer_angle(-25)
        turned = after_change(graph)
        assert gain(turned, -25) < min(gain(turned, -10), gain(first, -25)) - 8

        graph.set_interferer_db(-30)
        quiet = after_change(graph)
        assert np.mean(quiet["level_db"]) < np.mean(turned["level_db"]) - 8

        graph.set_snr(0)
        assert after_change(graph)["snr_db"] == pytest.approx(quiet["snr_db"] - 10, abs=2)


def test_byte_stream(example):
    graph, kept = example(sent="sent.bin", samp_rate=1e8), blocks.vector_sink_b()
    graph.connect(graph.stream, kept)
    with running(graph):
        for mode in 5, 3, 6:
            graph.set_mode(mode)
            enough = graph.stream.bytes_received() + 100_000
            wait_until(lambda: graph.stream.bytes_received() > enough)
            # The endless source is held back: what it has made is at most in the buffers.
            assert graph.source.nitems_written(0) < graph.stream.bytes_received() + 200_000
        wait_until(lambda: graph.dashboard.shown.get("frames_ok"))
    got = bytes(kept.data())
    assert got == (PAYLOAD * (len(got) // len(PAYLOAD) + 1))[: len(got)] and not kept.tags()
    assert graph.transmitter.packets_dropped() == 0


def test_primitive_receiver(example):
    with running(example(sent="sent.bin")) as graph:
        receive(graph)
        wait_until(lambda: "pattern" in graph.dashboard.shown)
    # The strongest eigenbeam is the interferer's.
    assert ANGLES[np.argmax(graph.dashboard.shown["pattern"])] == pytest.approx(35, abs=6)


def test_tdd_link(example):
    files = [PAYLOAD[: 5000 * (k + 1)][::-1] for k in range(4)]
    for k, content in enumerate(files):
        Path(f"sent{k}.bin").write_bytes(content)
    with running(example(**{f"sent{k}": f"sent{k}.bin" for k in range(4)})) as graph:
        receive_all(graph, files)


def test_channel_sounder(example):
    graph, estimates = example(), blocks.vector_sink_c(128)
    graph.connect(graph.estimator, estimates)
    with running(graph):
        wait_until(lambda: estimates.nitems_read(0) > 20)
    # The channel gives each user unit power on the default waveform's carriers.
    for taps, delay in zip(np.reshape(estimates.data(), (-1, 2, 2, 32))[19], [2, 10]):
        response = np.fft.fft(taps, 256)[:, np.r_[-100:0, 1:101]]
        assert np.mean(abs(response) ** 2) == pytest.approx(1, abs=0.15)
        assert np.sum(abs(taps[:, :delay]) ** 2) < 0.01


def test_usrp_transmit(example):
    # Unpaced, so that a busy machine cannot cause an underflow.
    graph = example(sent="sent.bin", address="type=virtual,capture=sent.sigmf-meta")
    with running(graph):
        enough = (graph.sender.packets() + 1) * graph.waveform.frame_samples
        wait_until(lambda: graph.usrp.nitems_read(0) > enough)
    command("rx sent.sigmf-meta -o received.bin")
    assert Path("received.bin").read_bytes() == PAYLOAD
    assert read_recording(Path("sent.sigmf-meta"))[1]["captures"][0]["core:frequency"] == 2.45e9


def test_usrp_receive(example):
    # It makes its own recording. That loops, so frames lost to an overflow come round again.
    with running(example()) as graph:
        receive(graph, Path(rehearsal.FILES[0]).read_bytes())


def check_soapy_settings(example, kind, monkeypatch):
    """The virtual USRP stands in for each driver. Only a LimeSDR's I/Q balance is a ratio."""
    stock, balances = getattr(soapy, kind), []

    class StandIn(stock):
        def __init__(self, driver, *others):
            stock.__init__(self, "driver=uhd", *others)

        def set_iq_balance(self, channel, balance):
            balances.append(balance)

    with monkeypatch.context() as patch:
        patch.setattr(soapy, kind, StandIn)
        for driver in "lime", "bladerf", "plutosdr":
            graph = example(driver=driver)
            assert graph.radio.get_bandwidth(0) == graph.samp_rate
    assert balances == [1, 0, 0]


def test_soapy_transmit(example, no_network, monkeypatch):
    graph = example(sent="sent.bin", address="type=virtual,capture=sent.sigmf-meta")
    with running(graph):
        # The transmitter's buffer holds a few frames that the radio has yet to take.
        wait_until(lambda: graph.transmitter.frames_sent() > graph.sender.packets() + 10)
    command("rx sent.sigmf-meta -o received.bin")
    assert Path("received.bin").read_bytes() == PAYLOAD
    assert len(read_recording(Path("sent.sigmf-meta"))[1]["annotations"]) == 1
    check_soapy_settings(example, "sink", monkeypatch)


def test_soapy_receive(example, no_network, monkeypatch):
    command("tx sent.bin -o sent.sigmf-meta")
    command("channel sent.sigmf-meta -o air_single.sigmf-meta --antennas 1 --snr 15")
    with running(example()) as graph:
        receive(graph)
    check_soapy_settings(example, "source", monkeypatch)


def test_replay_sigmf(example, on_air):
    with running(example()) as graph:
        receive(graph)
        frames = len(range(0, len(PAYLOAD), graph.waveform.payload_bytes - 16))
        wait_until(lambda: graph.dashboard.shown["frames_ok"] == frames)  # the last one is drawn


def test_replay_files(example, on_air):
    for index, samples in enumerate(read_recording(Path("air.sigmf-meta"))[0]):
        samples.tofile(f"antenna{index}.cf32")
    with running(example()) as graph:
        receive(graph)


def test_grassmann_link(example):
    Path("other.bin").write_bytes(PAYLOAD[::-2])
    with running(example(far_file="sent.bin", near_file="other.bin", samp_rate=1e7)) as graph:
        wait_until(lambda: graph.far_collector.progress().complete)
        wait_until(lambda: graph.near_collector.progress().complete)
    assert Path("far.bin").read_bytes() == PAYLOAD
    assert Path("near.bin").read_bytes() == PAYLOAD[::-2]


# The host stalls in the first frame. A B210's time has jumped before the start, and an X310
# stays late.
HARSH_RADIO = "type=virtual,capture=sent.sigmf-meta,model={},underflow_at=5000"


def send_beacon(graph, sender):
    """Until the frames that the stall cost have come round again, with the channels in step."""
    graph.__init__.__globals__["snippets_main_after_init"](graph)
    with running(graph):
        wait_until(lambda: "b210" in graph.address or graph.keep_time.last_start())
        enough = (graph.keep_time.nitems_written(0)
                  + (sender.packets() + 3) * graph.waveform.frame_samples)
        wait_until(lambda: graph.usrp.nitems_read(0) > enough)
    first, *later = read_recording(Path("sent.sigmf-meta"))[1]["annotations"]
    assert first["core:comment"] == "late; underflow" and bool(later) == ("x310" in graph.address)


@pytest.mark.parametrize("model", ["b210", "x310"])
def test_grassmann_usrp_transmit(example, model):
    Path("other.bin").write_bytes(PAYLOAD[::-2])
    graph = example(far_file="sent.bin", near_file="other.bin", address=HARSH_RADIO.format(model))
    send_beacon(graph, graph.far_sender)
    command("rx sent.sigmf-meta --scheme grassmann -o far.bin -o near.bin")
    assert Path("far.bin").read_bytes() == PAYLOAD
    assert Path("near.bin").read_bytes() == PAYLOAD[::-2]


def test_grassmann_usrp_receive(example):
    Path("other.bin").write_bytes(PAYLOAD[:5000])
    command("tx sent.bin other.bin --scheme grassmann -o sent.sigmf-meta")
    command("channel sent.sigmf-meta -o air_grassmann.sigmf-meta --antennas 2 --snr 25")
    with running(example(user=1)) as graph:
        wait_until(lambda: graph.collector.progress().complete)
    assert Path("received.bin").read_bytes() == PAYLOAD[:5000]


def test_stock_receiver(example):
    graph = example()
    array, single = blocks.vector_sink_b(), blocks.vector_sink_b()
    graph.connect(graph.array_receiver, array)
    graph.connect(graph.single_receiver, single)
    with running(graph):
        wait_until(lambda: array.nitems_read(0) >= 200 * 64)
    # The bytes count up, so a step of any other size is a lost packet.
    assert (np.diff(array.data()) % 256 == 1).all()
    assert len(single.data()) == 0


def receive_all(graph, expected):
    """Waits for every user's file, and for the dashboard to show each as complete."""
    for user, payload in enumerate(expected):
        wait_until(lambda: getattr(graph, f"collector{user}").progress().complete)
        assert Path(f"received{user}.bin").read_bytes() == payload
    wait_until(lambda: len(expected) == sum(
        file["complete"] for file in graph.dashboard.shown.get("files", {}).values()))
    assert graph.dashboard.dropped == 0


def test_multiuser_link(example):
    Path("other.bin").write_bytes(PAYLOAD[::-2])
    with running(example(sent0="sent.bin", sent1="other.bin")) as graph:
        receive_all(graph, [PAYLOAD, PAYLOAD[::-2]])
        before = graph.receiver.user_counts(1).snr_db
        graph.set_second_db(-9)
        wait_until(lambda: graph.receiver.user_counts(1).snr_db < before - 3)


@pytest.mark.parametrize("model", ["b210", "x310"])
def test_multiuser_usrp_transmit(example, model):
    Path("other.bin").write_bytes(PAYLOAD[::-2])
    graph = example(sent0="sent.bin", sent1="other.bin", address=HARSH_RADIO.format(model))
    send_beacon(graph, graph.sender0)
    command("rx sent.sigmf-meta --scheme multiuser -o 0.bin -o 1.bin")
    assert [Path(f"{user}.bin").read_bytes() for user in (0, 1)] == [PAYLOAD, PAYLOAD[::-2]]


def test_multiuser_usrp_receive(example):
    Path("other.bin").write_bytes(PAYLOAD[::-2])
    command("tx sent.bin other.bin --scheme multiuser -o sent.sigmf-meta")
    command("channel sent.sigmf-meta -o air_multiuser.sigmf-meta --snr 15")
    with running(example()) as graph:
        receive_all(graph, [PAYLOAD, PAYLOAD[::-2]])


def run_cell_end(graph):
    """Until the simulated other end has joined, and test packets flow both ways."""
    def link():
        return graph.dashboard.shown.get("terminals", [{}])[0]

    try:
        with running(graph):
            wait_until(lambda: min(link().get(f"{way}link_bps", 0) for way in ("up", "down")) > 5e4)
    finally:
        graph.partner.close()
    assert graph.dashboard.dropped == 0 and graph.dashboard.shown["states"] == ["Terminal 0 joined"]


def test_cell_station(example):
    run_cell_end(example(samp_rate=5e5))


def test_cell_terminal(example):
    run_cell_end(example(samp_rate=5e5))
