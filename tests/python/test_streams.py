# SPDX-License-Identifier: GPL-3.0-or-later
"""Byte streams, repair and the link test, as blocks and as commands."""
import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from flow import command, connect_arrays, listen, payloads, pdu, post
from gnuradio import blocks, gr, noncoherent as nc
from gnuradio.noncoherent.cli import link_test as link_test_module
from gnuradio.noncoherent.cli.destination import Ending
from virtual_radio import address, wait_until, write_recording

PACKET = nc.waveform("packet")
PROGRAM = [sys.executable, str(Path(nc.__file__).parents[3] / "bin/gr_noncoherent")]


def piece(offset, data):
    return b"NS" + offset.to_bytes(6, "big") + data


def test_a_stream_is_tagged_where_bytes_were_lost():
    graph, block, sink = gr.top_block(), nc.stream_receiver(), blocks.vector_sink_b()
    graph.connect(block, sink)
    pieces = piece(5, b"ab"), b"other", piece(7, b"c"), piece(2**47, b"d"), piece(0, b"e")
    post(block, "packets", *map(pdu, pieces), then_end=True)
    graph.run()
    assert bytes(sink.data()) == b"abcde"
    assert [(tag.offset, str(tag.key), pmt.to_uint64(tag.value)) for tag in sink.tags()] == [
        (0, "lost", 5), (3, "lost", 2**47 - 8), (4, "lost", 0)]


def test_a_repeated_frame_is_delivered_once_and_is_no_loss(tmp_path):
    first, second, third = (piece(4 * n, data) for n, data in enumerate([b"one ", b"two ", b"end"]))
    nc.transmit(PACKET, [first, second, second, third, second]).tofile(tmp_path / "air.cf32")
    done = subprocess.run([*PROGRAM, "rx", tmp_path / "air.cf32", "--stream"], capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"one two end")
    assert b"11 bytes written, 0 lost" in done.stderr and b"2 repeated packets" in done.stderr


def test_a_live_block_drops_what_its_buffer_cannot_hold_and_counts_it():
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    block, sender = nc.stream_receiver(live=True, buffer_bytes=2500), nc.stream_sender(100)
    sender.message_port_sub(pmt.intern("packets"),
                            pmt.cons(block.alias_pmt(), pmt.intern("packets")))
    for n in range(10):  # the flowgraph is not running, so nothing leaves
        sender.message_port_pub(pmt.intern("packets"), pdu(piece(1000 * n, bytes(1000))))
    assert (block.bytes_waiting(), block.bytes_dropped(), block.bytes_lost()) == (3000, 7000, 7000)
    graph.connect(block, sink)
    graph.start()
    wait_until(lambda: block.bytes_waiting() == 0)
    post(block, "packets", pdu(piece(10_000, b"z")), then_end=True)
    graph.wait()
    assert [(tag.offset, pmt.to_uint64(tag.value)) for tag in sink.tags()] == [(3000, 7000)]


def test_a_sender_with_no_word_back_stays_eight_packets_ahead():
    graph, sender = gr.top_block(), nc.stream_sender(108, max_wait=60)
    graph.connect(blocks.vector_source_b(range(100), True), sender)
    sent = listen(graph, sender, "packets")
    graph.start()
    deadline = time.monotonic() + 60
    while sender.nitems_read(0) < 800 and time.monotonic() < deadline:
        time.sleep(0.01)
    time.sleep(0.2)
    graph.stop()
    graph.wait()
    assert payloads(sent) == [piece(100 * n, bytes(range(100))) for n in range(8)]


def test_a_few_bytes_pass_through_the_commands_while_the_input_stays_open():
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    with subprocess.Popen([*PROGRAM, "tx", "--stream", "--waveform", "packet", "-o", "-"],
                          **pipes) as sender:
        sender.stdin.write(b"hello")
        sender.stdin.flush()
        burst = np.frombuffer(sender.stdout.read(8 * 4000), "c8")
        assert nc.receive(PACKET, burst).packets == [piece(0, b"hello")]
        data = np.random.default_rng(1).bytes(100_000)
        samples, _ = sender.communicate(data, timeout=120)
    received = subprocess.run([*PROGRAM, "rx", "-", "--stream"], input=burst.tobytes() + samples,
                              capture_output=True, timeout=120)
    assert (sender.returncode, received.returncode, received.stdout) == (0, 0, b"hello" + data)


def test_repair_completes_a_file_that_has_lost_frames(tmp_path):
    data, sent = np.random.default_rng(2).bytes(80_000), tmp_path / "sent.cf32"
    (tmp_path / "file").write_bytes(data)
    for repair, status in ("0", 3), ("25%", 0):
        assert command("tx", tmp_path / "file", "--repair", repair, "-o", sent)[0] == 0
        samples = np.fromfile(sent, "c8")
        samples[100_000:230_000] = 0
        samples.tofile(sent)
        assert command("rx", sent, "-o", tmp_path / "got")[0] == status
    assert (tmp_path / "got").read_bytes() == data


def link_test(tmp_path, snr_db, *words, cut=slice(0)):
    """The JSON lines of rx --test."""
    sent = tmp_path / "sent.cf32"
    assert command("tx", "--test", *words, "-o", sent)[0] == 0
    heard = nc.propagate(PACKET, np.fromfile(sent, "c8"), 1, snr_db,
                         [nc.emitter(clusters=[nc.cluster(delay_spread=0)])])
    heard[0, cut] = 0
    heard.tofile(sent)
    done = subprocess.run([*PROGRAM, "rx", sent, "--test", "--rate", "1e6", "--json"],
                          capture_output=True, timeout=300, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_the_link_test_reports_each_second(tmp_path):
    frame = nc.waveform().frame_samples
    *seconds, result = link_test(tmp_path, 12, "--frames", 120, cut=slice(60 * frame, 69 * frame))
    assert [line["second"] for line in seconds] == [1, 2, 3]
    assert [line["lost"] for line in seconds][::2] == [0, 0] and 9 <= seconds[1]["lost"] <= 10
    assert seconds[0]["goodput_bps"] == pytest.approx(1e6 * nc.waveform().net_rate)
    assert seconds[0]["snr_db"] == pytest.approx(12, abs=1)
    assert result["test"]["frames"] == 120 and result["test"]["best_mode"] is None


def test_a_sweep_names_the_fastest_mode_that_the_channel_bears(tmp_path):
    modes = nc.ladder()
    result = link_test(tmp_path, modes[4].snr_db + 0.7, "--sweep", "--frames", 20 * len(modes))[-1]
    assert result["test"]["best_mode"] == 4
    assert [mode["frames"] for mode in result["test"]["modes"]] == [20] * len(modes)
    assert [mode["loss"] for mode in result["test"]["modes"]][-2:] == [1, 1]


def test_silence_is_loss_only_if_the_transmitter_was_sending(tmp_path):
    """A live run: a sweep, a restart, an outage of over a second, and then nothing."""
    rate, frame, sent = 2e5, PACKET.frame_samples, tmp_path / "sent.cf32"
    assert command("tx", "--test", "--sweep", "--frames", 60, "-o", sent)[0] == 0
    sweep, silence = np.fromfile(sent, "c8"), np.zeros(40 * frame, "c8")
    again = sweep.copy()
    again[PACKET.symbol_samples:][5 * frame:20 * frame] = 0
    heard = nc.propagate(PACKET, np.hstack([sweep, silence, again, silence]), 1, 25,
                         [nc.emitter(clusters=[nc.cluster(delay_spread=0)])])
    device = address(file=write_recording(tmp_path / "air.sigmf-meta", heard, rate))
    done = subprocess.run([*PROGRAM, "rx", "--usrp", device, "--rate", str(rate), "--test",
                           "--json"], capture_output=True, timeout=300, check=True)
    test = json.loads(done.stdout.splitlines()[-1])["test"]
    assert (test["frames"], test["lost"], test["best_mode"]) == (120, 15, 2)
    assert [mode["lost"] for mode in test["modes"]] == [15, 0, 0]


def test_a_live_link_test_goes_on_in_silence_and_counts_no_loss(capfd):
    """The receiver's samples run on after the last frame, as a radio's do."""
    rate, frame = 1e5, PACKET.frame_samples
    with contextlib.ExitStack() as stack:
        meter = link_test_module.LinkMeter(PACKET, rate, True, True, stack)
        graph, receiver = gr.top_block(), nc.eigen_rx(PACKET, 1)
        packets = [link_test_module.known_packet(b"NT", n, PACKET.payload_bytes) for n in range(3)]
        samples = np.hstack([nc.transmit(PACKET, packets), np.zeros((1, 30 * frame))])
        connect_arrays(graph, nc.propagate(PACKET, samples, 1, 30), receiver)
        meter.connect(graph, receiver, ["packets"])
        graph.run()
        wait_until(lambda: '"second": 5' in capfd.readouterr().out)
        test = meter.deliver(Ending.FINISHED)["test"]
    assert (test["frames"], test["lost"]) == (3, 0)


@pytest.mark.parametrize("words, cause", [
    ("tx -o x", "or --stream, or --test"), ("tx --test -o x", "--frames"),
    ("tx --stream --repair 1 -o x", "go with files"), ("tx f --sweep -o x", "go with --test"),
    ("tx f --mode 99 -o x", "--mode must be"), ("rx x --test --stream", "not allowed with"),
    ("rx x --stream --pcap y", "--pcap"),
])
def test_options_that_do_not_go_together_are_refused(words, cause):
    status, error = command(*words.split())
    assert status == 2 and cause in error
