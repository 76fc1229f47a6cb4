# SPDX-License-Identifier: GPL-3.0-or-later
"""Full disks, closed pipes and slow readers: what a command says it wrote, it has written."""

import contextlib
import json
import os
import resource
import select
import signal
import subprocess
import sys
import time
import zlib
from pathlib import Path

import numpy as np
import pytest
from flow import command, pdu, post
from gnuradio import gr, noncoherent as nc
from gnuradio.noncoherent import cli
from gnuradio.noncoherent.cli import outlets, tx

from recording_files import write_sigmf
from test_cli_contents import chunk, read_pcap
from test_commands import PROGRAM
from test_streams import piece
from virtual_radio import address, wait_until

FAST = nc.waveform("packet", order=16, code_rate=7 / 8)
DATA = np.random.default_rng(1).bytes(240_000)  # more than a pipe and a flowgraph's buffer hold
PARTS = [(offset, DATA[offset:offset + 4000]) for offset in range(0, len(DATA), 4000)]
PATIENCE = 120
TALKATIVE = [sys.executable, "-c", "from gnuradio.noncoherent.cli import live, main;"
             "live.LOG_SECONDS = 0.1; exit(main())"]

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def record(packets, name="air"):
    return write_sigmf(name, nc.transmit(FAST, packets), sample_rate=1e6)


def record_stream():
    return record([piece(*part) for part in PARTS])


def record_file():
    return record([chunk(data, offset, len(DATA), zlib.crc32(DATA)) for offset, data in PARTS])


def endless(recording):
    """A radio that never stops by itself."""
    return "--usrp " + address(file=recording, loop=1)


@contextlib.contextmanager
def started(line, stdout=subprocess.PIPE, program=(PROGRAM,), **options):
    with subprocess.Popen([*program, *line.split()], stdout=stdout, stderr=subprocess.PIPE,
                          **options) as process:
        try:
            yield process
        finally:
            process.kill()


def the_error(process):
    """The one line about it, from a command that must end with status 2."""
    process.wait(PATIENCE)
    lines = process.stderr.read().decode().splitlines()
    # On a busy host a packet can really be late, which GNU Radio's USRP Sink logs by itself.
    lines = [line for line in lines if "usrp_sink :error: In the last" not in line]
    [line] = [line for line in lines if "error" in line.lower()]
    assert process.returncode == 2 and line.startswith("gr_noncoherent: error: ")
    return line.removeprefix("gr_noncoherent: error: ")


@contextlib.contextmanager
def full_disk(size):
    """No file of this process can grow beyond `size`."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("line", [
    "--version", "codebook show 4x2x8", "rx air --stream", "rx {live} --stream",
    "rx {live} --test", "rx {live} --pcap -", "tx --stream --waveform packet -o -"])
def test_a_full_standard_output_ends_the_command(line):
    line = line.format(live=endless(record_stream()))
    with open("/dev/full", "wb") as full, started(line, full, stdin=subprocess.PIPE) as process:
        if line.startswith("tx"):  # whose input then stays open, and idle
            process.stdin.write(b"hello")
            process.stdin.flush()
        assert the_error(process) == "standard output: No space left on device"


@pytest.mark.parametrize("output", ["--stream", "--pcap -"])
def test_a_reader_that_leaves_ends_a_live_receiver(output):
    with started(f"rx {endless(record_stream())} {output}") as process:
        process.stdout.read(10)
        process.stdout.close()
        assert the_error(process) == "standard output: Broken pipe"


def test_a_short_write_is_not_taken_for_a_whole_one():
    reading, writing = os.pipe2(os.O_NONBLOCK)  # which takes a part, and then refuses
    record_file()
    with started("rx air -o -", writing, env={**os.environ, "PYTHONUNBUFFERED": "1"}) as process:
        os.close(writing)
        os.set_blocking(reading, True)
        with open(reading, "rb") as pipe:
            assert pipe.read() == DATA
        assert process.wait(PATIENCE) == 0

    with open("got", "wb") as file, full_disk(1000), pytest.raises(OSError, match="large: 'got'"):
        outlets.Outlet(file.fileno(), "got").write(DATA)


def test_standard_error_may_fail_unless_it_carries_the_report():
    record([chunk(b"data")])
    with open("/dev/full", "wb") as full:
        for output, status in ("got", 0), ("-", 2):
            words = [PROGRAM, "rx", "--usrp", address(file="air.sigmf-meta"), "-o", output]
            assert subprocess.run(words, stderr=full, stdout=subprocess.PIPE).returncode == status


def is_held_up(process):
    """Whether its standard output, which nobody reads, has filled."""
    with open(f"/proc/{process.pid}/fd/1", "wb") as pipe:
        return not select.select([], [pipe], [], 0)[1]


@pytest.mark.parametrize("output", ["--stream", "--pcap -"])
def test_a_replay_waits_for_its_reader(output):
    record_stream()
    with started(f"rx air {output} --buffer 10k") as process:
        wait_until(lambda: is_held_up(process))
        time.sleep(0.5)  # in which a receiver that did not wait would overrun its buffer
        Path("got").write_bytes(process.communicate(timeout=PATIENCE)[0])
    assert process.returncode == 0
    if output == "--stream":
        assert Path("got").read_bytes() == DATA
    else:
        assert [packet for _, packet in read_pcap("got")[1]] == [piece(*part) for part in PARTS]


def test_a_replay_that_is_interrupted_says_what_it_wrote():
    record_stream()
    with started("rx air --stream --json") as process:
        wait_until(lambda: is_held_up(process))
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE) == 3
        out, report = process.stdout.read(), json.loads(process.stderr.readlines()[-1])
    assert out == DATA[:report["stream"]["bytes"]] and report["cut_short"]


@pytest.mark.parametrize("output", ["--stream", "--pcap -"])
def test_a_live_receiver_counts_what_its_reader_had_no_time_for(output):
    device = address(file=record_stream(), realtime=1, buffer=1000)
    with started(f"rx --usrp {device} {output} --buffer 10k --json", program=TALKATIVE) as process:
        assert any(b"reader too slow" in line for line in process.stderr)
        Path("got").write_bytes(process.stdout.read())
        report = json.loads(process.stderr.readlines()[-1])
        assert process.wait(PATIENCE) == 3
    if output == "--stream":
        stream = report["stream"]
        assert stream["bytes"] == os.path.getsize("got") and stream["bytes_dropped"] > 0
        assert stream["bytes"] + stream["bytes_dropped"] == 4000 * report["packets"]
    else:
        [pcap] = report["pcaps"]
        assert pcap["packets"] == len(read_pcap("got")[1]) and pcap["dropped"] > 0
        assert pcap["packets"] + pcap["dropped"] == report["packets"]


def test_lines_wait_for_a_paused_reader_up_to_a_limit(monkeypatch):
    monkeypatch.setattr(outlets, "LINE_BUFFER_BYTES", 10_000)
    reading, writing = os.pipe()
    with open(reading, "rb", 0) as pipe, open(writing, "wb"):
        lines = outlets.LineOutput(outlets.Outlet(writing, "log"), live=True)
        for _ in range(1000):
            lines.add("x" * 99)
        assert "too slow" in lines.error()
        written = pipe.read(1 << 20)
        assert not lines.finish()
        written += pipe.read(1 << 20)
    assert written == (b"x" * 99 + b"\n") * (1000 - lines.dropped)


@pytest.mark.parametrize("output, named", [
    ("-o got", "got"), ("--folder all", "all/"), ("--pcap got", "got"),
    ("--record got --pcap /dev/null", "got.sigmf-data")])
def test_a_full_disk_ends_a_live_receiver_and_the_earlier_file_stays(output, named, monkeypatch):
    Path("got").write_bytes(b"earlier")
    source = endless(record_file())
    start = gr.top_block.start
    with contextlib.ExitStack() as stack:  # a flowgraph's buffers are files too, so not before
        monkeypatch.setattr(gr.top_block, "start",
                            lambda graph: (start(graph), stack.enter_context(full_disk(100_000))))
        status, message = command("rx", *source.split(), *output.split())
    assert status == 2 and f"error: {named}" in message and "File too large" in message
    assert Path("got").read_bytes() == b"earlier"
    if output.startswith("--pcap"):
        assert "what arrived is in got.partial" in message
        saved = read_pcap("got.partial")[1]
        assert saved and {len(packet) for _, packet in saved} == {4016}


def test_a_capture_replaces_an_earlier_one_only_after_a_good_run():
    Path("got").write_bytes(b"earlier")
    record([chunk(b"half", 0, 8)])
    status, result = command("rx", "air", "--pcap", "got", "-o", "file")
    assert (status, result["pcaps"][0]["output"]) == (3, "got.partial")
    assert command("rx", "air", "--pcap", "got", "-o", "/dev/full")[0] == 2
    assert Path("got").read_bytes() == b"earlier"
    assert command("rx", "air", "--pcap", "got")[1]["pcaps"][0]["output"] == "got"
    assert len(read_pcap("got")[1]) == len(read_pcap("got.partial.2")[1]) == 1
    assert not Path("got.partial.3").exists()


def test_the_pcap_block_replaces_an_earlier_file_when_it_stops():
    Path("got").write_bytes(b"earlier")
    graph, sink = gr.top_block(), nc.pcap_sink("got")
    graph.msg_connect(nc.file_receiver("none"), "progress", sink, "packets")  # or it would not run
    post(sink, "packets", pdu(b"packet"))
    graph.start()
    wait_until(lambda: sink.packets() == 1)
    assert (sink.path(), Path("got").read_bytes()) == ("got.partial", b"earlier")
    graph.stop()
    graph.wait()
    assert os.listdir() == ["got"] and read_pcap("got")[1] == [(0, b"packet")]


def test_a_wrong_crc_keeps_a_file_from_its_name_until_a_later_pass_is_right():
    good = [chunk(data, 4 * n, 8, zlib.crc32(b"gooddata")) for n, data in
            enumerate([b"good", b"data"])]
    bad = [good[0], good[1][:-1] + b"?"]
    status, result = command("rx", record(bad), "-o", "got")
    assert (status, result["files"][0]["wrong_crc"]) == (3, True) and "diagnosis" not in result
    assert Path("got.partial").read_bytes() == b"gooddat?" and not Path("got").exists()
    assert command("rx", "air", "-o", "/dev/full")[0] == 3, "it must not be written at all"

    status, result = command("rx", *endless(record(bad + good)).split(), "-o", "got")
    assert status == 0 and Path("got").read_bytes() == b"gooddata"


def test_a_folder_that_has_not_saved_every_file_is_not_complete():
    record([chunk(n.to_bytes(2, "big")) for n in range(4097)])
    status, result = command("rx", "air", "--folder", "all")
    assert (status, result["refused_packets"], len(os.listdir("all"))) == (3, 1, 4096)
    record([chunk(b"small"), chunk(b"too large")])
    assert command("rx", "air", "--folder", "few", "--max-file-size", 5)[0] == 3


@pytest.mark.parametrize("output", ["-o out.cf32", "--usrp type=virtual --repeat"])
@pytest.mark.parametrize("mode, change", [("r+b", "changed"), ("ab", "grew"), ("wb", "shrank")])
def test_tx_fails_if_its_file_changes(output, mode, change, monkeypatch, capfd):
    def open_and_then_change(*arguments):
        sender = nc.file_sender(*arguments)
        with open("file", mode) as file:
            file.write(b"other")
        return sender

    Path("file").write_bytes(DATA[:5000])
    monkeypatch.setattr(tx, "file_sender", open_and_then_change)
    assert cli.main(["tx", "file", *output.split()]) == 2
    assert capfd.readouterr().err.count(f"file: the file {change} while it was being sent") == 1
    assert os.listdir() == ["file"]
