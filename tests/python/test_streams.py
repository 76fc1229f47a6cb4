# SPDX-License-Identifier: GPL-3.0-or-later
"""Byte streams, repair and the link test, as blocks and as commands."""
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from flow import command, listen, payloads, pdu, post
from gnuradio import blocks, gr, noncoherent as nc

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


@pytest.mark.parametrize("words, cause", [
    ("tx -o x", "or --stream, or --test"), ("tx --test -o x", "--frames"),
    ("tx --stream --repair 1 -o x", "go with files"), ("tx f --sweep -o x", "go with --test"),
    ("tx f --mode 99 -o x", "--mode must be"), ("rx x --test --stream", "not allowed with"),
    ("rx x --stream --pcap y", "--pcap"),
])
def test_options_that_do_not_go_together_are_refused(words, cause):
    status, error = command(*words.split())
    assert status == 2 and cause in error
