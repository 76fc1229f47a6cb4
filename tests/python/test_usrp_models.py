# SPDX-License-Identifier: GPL-3.0-or-later
"""Where real USRPs catch a program out: the virtual one does too, and our commands cope."""
import gc
import json
import os
import resource
import subprocess
import sys

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, noncoherent, uhd
from gnuradio.noncoherent import cli, usrp
from virtual_radio import (RATE, address, burst_tags, noise, read_recording, wait_until,
                           write_recording)

AIR = noise(4, 20000)
FRAME = noncoherent.waveform().frame_samples
COMMAND = [sys.executable, "-c",
           "import sys; from gnuradio.noncoherent.cli import main; sys.exit(main())"]


@pytest.fixture
def air(tmp_path):
    return write_recording(tmp_path / "air.sigmf-meta", AIR)


@pytest.fixture
def sent(tmp_path):
    return tmp_path / "sent.sigmf-meta"


def listen(settings, warn=pytest.fail):
    source = usrp.open_source(settings, warn)
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in settings.channels]
    for port, sink in enumerate(sinks):
        graph.connect((source, port), sink)
    graph.start()
    usrp.start_streaming(source)
    wait_until(lambda: usrp.played_out(source))
    usrp.stop_streaming(source)
    graph.wait()
    return np.array([sink.data() for sink in sinks])


def stock_sink(channels, **device):
    stream = uhd.stream_args("fc32", channels=list(range(channels)))
    sink = uhd.usrp_sink(address(**device), stream, "")
    sink.set_samp_rate(RATE)
    return sink


def send(sink, rows, tags=()):
    graph = gr.top_block()
    for port, row in enumerate(rows):
        graph.connect(blocks.vector_source_c(row, tags=tags), (sink, port))
    graph.run()


@pytest.fixture
def tx(tmp_path, sent, capfd):
    """Sends a file for each user. Gives the report, the capture, and the signal as a file."""
    def run(users=2, **device):
        payload, direct = tmp_path / "payload", tmp_path / "direct.sigmf-meta"
        payload.write_bytes(np.random.default_rng(1).bytes(8000))
        words = ["tx", *[str(payload)] * users, "--scheme", "multiuser" if users > 1 else "eigen"]
        assert cli.main([*words, "-o", str(direct)]) == 0
        capfd.readouterr()
        assert cli.main([*words, "--usrp", address(capture=sent, **device), "--json"]) == 0
        gc.collect()  # closes the device
        report = json.loads(capfd.readouterr().out)
        return report, read_recording(sent)[0], read_recording(direct)[0]
    return run


def test_the_default_gain_reaches_the_chosen_channels(air):
    source = usrp.open_source(usrp.Settings(address(file=air), 1e9, RATE, channels=(2, 3)))
    assert [source.get_gain(port) for port in (0, 1)] == [38, 38]
    device = address(seed=2)
    loud = usrp.open_sink(usrp.Settings(device, 1e9, RATE, channels=(2,), gain=(50,)))
    quiet = usrp.open_sink(usrp.Settings(device, 1e9, RATE, channels=(2,)))
    assert loud.get_gain(0) == quiet.get_gain(0) == 0


@pytest.mark.parametrize("words", [
    "rx --usrp type=virtual,model=b210,file={fast} --channels 0,1 -o {out}",
    "tx {fast} {fast} --scheme multiuser --usrp type=virtual,model=b210"])
def test_a_streamer_that_cannot_be_made_is_an_error_and_not_a_hang(tmp_path, words):
    fast = write_recording(tmp_path / "fast.sigmf-meta", AIR[:2], rate=40e6)
    words = words.format(fast=fast, out=tmp_path / "out").split()
    done = subprocess.run([*COMMAND, *words, "--rate", "40M"], capture_output=True, text=True,
                          timeout=60)
    assert done.returncode == 2 and "maximum tick rate of 30.72 MHz" in done.stderr


def test_a_b210s_time_jumps_when_it_makes_a_streamer_of_two_channels():
    sink = stock_sink(2, model="b210")
    before = sink.get_clock_rate(), sink.get_time_now().get_real_secs()
    sink.start()
    assert (before[0], sink.get_clock_rate()) == (32e6, 16e6)
    assert sink.get_time_now().get_real_secs() >= 2 * before[1] >= 2


def test_two_channels_of_a_b210_start_on_time(tx):
    report, captured, direct = tx(model="b210")
    assert report["late"] == 0 and np.array_equal(captured, direct)


@pytest.mark.parametrize("stall", [0, 5000])
def test_channels_restart_out_of_step_unless_every_packet_has_a_time(sent, stall):
    start = gr.python_to_tag((0, pmt.intern("tx_sob"), pmt.PMT_T, pmt.PMT_NIL))
    for tags, in_step in ([start], False), ([], True):
        send(stock_sink(2, capture=sent, underflow_at=stall), [AIR[0], AIR[0]], tags)
        samples, meta = read_recording(sent)
        assert np.array_equal(*samples) == in_step
        assert ("out of step" in meta["annotations"][0]["core:comment"]) != in_step


@pytest.mark.parametrize("stall", [0, FRAME + 1000])
def test_tx_keeps_its_channels_in_step_after_a_late_start_or_an_underflow(tx, stall):
    report, captured, direct = tx(underflow_at=stall, underflow_length=5000)
    after = direct.shape[1] - stall - 7000  # all but the stall, and a packet
    assert after > FRAME and np.array_equal(captured[:, -after:], direct[:, -after:])
    assert report["late"] > 0 and (report["underflows"] > 0) == (stall > 0)


@pytest.mark.parametrize("model", ["x310", "twinrx", "n310"])
@pytest.mark.parametrize("pause, recovers", [(1000, False), (3500, True)])
def test_an_x310_or_n310_stays_late_until_a_pause_as_long_as_its_lateness(
        sent, model, pause, recovers):
    sink = stock_sink(1, capture=sent, model=model, underflow_at=4000, underflow_length=3000)
    send(sink, AIR[:1],
         burst_tags(0, 12000, 100) + burst_tags(12000, 8000, 100 + (12000 + pause) / RATE))
    samples = read_recording(sent)[0][0]
    assert np.array_equal(samples[samples != 0],
                          np.r_[AIR[0, :4000], AIR[0, 12000:] if recovers else []])


@pytest.mark.parametrize("model, users, timed", [("x310", 2, False), ("n310", 1, True)])
@pytest.mark.parametrize("stall", [0, 5000])
def test_a_timed_signal_comes_back_in_step_on_a_radio_that_stays_late(
        sent, model, users, timed, stall):
    where = address(capture=sent, model=model, underflow_at=stall)
    sink = usrp.open_sink(usrp.Settings(where, 1e9, 1.25e6, range(users)))
    graph, rows = gr.top_block(), AIR[:users]
    keeper = usrp.connect_in_step(graph, [blocks.vector_source_c(row, True) for row in rows],
                                  sink, timed)
    usrp.start_on_pps(sink, 1)
    graph.start()
    try:
        wait_until(keeper.last_start)
        enough = keeper.nitems_written(0) + rows.shape[1]
        wait_until(lambda: sink.nitems_read(0) > enough)
    finally:
        graph.stop()
        graph.wait()
    samples, meta = read_recording(sent)
    last = meta["annotations"][-1]
    assert "core:comment" not in last and keeper.restarts() == 1
    tail = samples[:, -rows.shape[1]:]
    assert np.array_equal(np.roll(tail, -np.argmax(tail[0] == rows[0, 0]), 1), rows)


def test_a_b210_that_is_slightly_late_reports_only_an_underflow_and_loses_a_packet(tx):
    report, captured, direct = tx(model="b210", underflow_at=FRAME, underflow_length=1)
    assert (report["underflows"], report["late"]) == (2, 0)
    lost = np.flatnonzero((captured != direct).any(0))
    assert lost[0] == FRAME and lost[-1] < FRAME + 2000


def test_a_b210_is_calibrated_at_the_gain_that_it_sends_with(sent):
    def faults(sink):
        send(sink, AIR[:1])
        return read_recording(sent)[1]["annotations"][0].get("core:comment")

    sink = usrp.open_sink(usrp.Settings(address(model="b210", capture=sent), 2.45e9, RATE,
                                        gain=[50]))
    assert faults(sink) is None
    sink = stock_sink(1, model="b210", capture=sent, seed=2)
    sink.start()
    sink.set_center_freq(2.45e9)
    sink.set_gain(50)
    assert faults(sink) == "calibrated at a lower gain"


@pytest.mark.parametrize("sources", [({"clock_source": "external"},) * 2,
                                     ({}, {"clock_source": "external"})])
def test_both_directions_of_an_x310_cost_one_reset_of_its_clock(air, sent, sources):
    where = address(model="x310", file=air, capture=sent)
    source, sink = usrp.open_duplex(*(usrp.Settings(where, 1e9, RATE, **each) for each in sources))
    assert source.get_clock_source(0) == "external"
    assert source.get_mboard_sensor("clock_resets").to_int() == 1
    sink.set_clock_source("external", 0)
    assert source.get_mboard_sensor("clock_resets").to_int() == 2


def test_both_directions_cannot_have_different_clocks(air):
    with pytest.raises(usrp.RadioError, match="one clock source, not external and gpsdo"):
        usrp.open_duplex(*(usrp.Settings(address(file=air), 1e9, RATE, clock_source=source)
                           for source in ("external", "gpsdo")))


@pytest.mark.parametrize("words", [
    "tx --test", "tx --test --frames 40", "station --freq 1G --uplink-freq 2G --rate 1M"])
def test_a_capture_that_fills_the_disk_is_one_line_and_spares_the_earlier_one(air, sent, words):
    room = 1 << 21  # GNU Radio's buffers are files too
    write_recording(sent, AIR)
    device = address(file=air, loop=1, capture=sent, realtime=0)
    done = subprocess.run(
        [*COMMAND, *words.split(), "--usrp", device],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True, text=True, timeout=120)
    [line] = [line for line in done.stderr.splitlines() if "File too large" in line]
    assert (done.returncode, done.stdout) == (2, "") and "sent.sigmf" in line
    assert np.array_equal(read_recording(sent)[0], AIR) and len(os.listdir(sent.parent)) == 4


def test_a_capture_that_fails_only_as_it_is_saved_is_reported_too(tmp_path, sent, capfd):
    (tmp_path / "sent.sigmf-meta.annotated").mkdir()  # where its metadata is drafted
    assert cli.main(["tx", "--test", "--frames", "1", "--usrp", address(capture=sent)]) == 2
    assert capfd.readouterr().err.count("Cannot write") == 1
    send(stock_sink(1, capture=sent, seed=2), AIR[:1])  # a flowgraph that does not ask
    said = []
    wait_until(lambda: said.extend(capfd.readouterr()) or "Cannot write" in "".join(said))


def test_closing_cuts_off_what_the_host_has_queued(sent):
    sink = stock_sink(1, capture=sent, realtime=1, num_send_frames=512)
    sink.set_samp_rate(1e3)  # 20 s of samples
    send(sink, AIR[:1])
    del sink
    samples, meta = read_recording(sent)
    assert 0 < samples.size < AIR.shape[1] and "cut off" in meta["annotations"][0]["core:comment"]


def test_tx_waits_until_the_radio_has_sent_everything(tx):
    _, captured, direct = tx(users=1, realtime=1, buffer=0.001, num_send_frames=512,
                             master_clock_rate=5e4)
    assert np.array_equal(captured[captured != 0], direct[direct != 0])


def test_a_twinrx_hears_four_antennas_by_default_and_warns_if_given_two(air):
    device, said = address(file=air, model="twinrx"), []
    assert np.array_equal(listen(usrp.Settings(device, 1e9, RATE, range(4))), AIR)
    heard = listen(usrp.Settings(device + ",seed=2", 1e9, RATE, range(4), antenna=["RX2"]),
                   said.append)
    assert np.array_equal(heard, AIR[[1, 1, 3, 3]])
    assert len(said) == 2 and "channels 2 and 3 of the TwinRX both hear RX2" in said[1]


@pytest.mark.parametrize("rate, edge_db, warnings", [(1e6, -9.2, 1), (1.25e6, -0.55, 0)])
def test_an_n310_droops_at_an_odd_ratio_and_the_warning_names_a_better_rate(
        tmp_path, rate, edge_db, warnings):
    edge = np.exp(2j * np.pi * 100 / 256 * np.arange(2000))[None]
    device = address(file=write_recording(tmp_path / "edge.sigmf-meta", edge), model="n310")
    said = []
    heard = listen(usrp.Settings(device, 1e9, rate), said.append)
    assert 20 * np.log10(abs(heard[0, 1000])) == pytest.approx(edge_db, abs=0.1)
    usrp.open_sink(usrp.Settings(address(model="n310"), 1e9, rate), said.append)
    assert len(said) == 2 * warnings and all("1.25 MS/s" in text for text in said)


def test_a_b210_receives_on_two_channels_only_beside_two_that_send(tmp_path):
    where = address(model="b210", air=tmp_path / "air")
    receive = usrp.Settings(where, 2.41e9, 1.25e6, (0, 1))
    send = usrp.Settings(where, 2.47e9, 1.25e6, (1,), [50])
    source = usrp.open_source(receive)
    with pytest.raises(usrp.RadioError, match="cannot receive on two channels and send on one"):
        usrp.open_sink(send)
    del source

    source, sink = usrp.open_duplex(receive, send)
    assert [sink.get_gain(port) for port in range(2)] == [50, 0]
    graph = gr.top_block()
    usrp.connect_duplex_sink(graph, [blocks.vector_source_c([0.5] * 100)], sink)
    graph.run()
    assert sink.get_mboard_sensor("tx_bursts").to_int() == 1
