# SPDX-License-Identifier: GPL-3.0-or-later
"""Files from tx --usrp through channel to rx --usrp, on the virtual USRP."""
import gc
import json
import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, noncoherent, uhd
from gnuradio.noncoherent import cli, usrp
from gnuradio.noncoherent.cli import radio_rx, radio_tx, tx
from gnuradio.noncoherent.cli.schemes import SCHEMES
from virtual_radio import RATE, address, read_recording, wait_until, write_recording

FORM = noncoherent.waveform()
FRAME = FORM.frame_samples
FRAMES = 5
PAYLOAD = np.random.default_rng(1).bytes(int((FRAMES - 0.5) * FORM.payload_bytes))
COMMAND = [sys.executable, "-c",
           "import sys; from gnuradio.noncoherent.cli import main; sys.exit(main())"]


def main(*words):
    return cli.main([str(word) for word in words])


@pytest.fixture(scope="module")
def link(tmp_path_factory):
    """The payload sent once through a virtual USRP, and what four antennas hear of it."""
    folder = tmp_path_factory.mktemp("link")
    paths = SimpleNamespace(payload=folder / "payload", sent=folder / "sent.sigmf-meta",
                            air=folder / "air.sigmf-meta")
    paths.payload.write_bytes(PAYLOAD)
    assert main("tx", paths.payload, "--usrp", address(capture=paths.sent), "--freq", "915M") == 0
    assert main("channel", paths.sent, "-o", paths.air, "--antennas", 4, "--snr", 15) == 0
    return paths


@pytest.fixture
def rx(link, tmp_path, capfd):
    """Runs rx --usrp on the link's air. Gives the status, the report, stderr and the file."""
    def run(*options, **device):
        capfd.readouterr()
        output = tmp_path / "received"
        status = main("rx", "--usrp", address(**{"file": link.air, **device}), "-o", output,
                      "--channels", "0,1,2,3", "--json", *options)
        out, err = capfd.readouterr()
        return SimpleNamespace(status=status, log=err, **json.loads(out or "{}"),
                               data=output.read_bytes() if output.exists() else None)
    return run


def middle_of(frame):
    return int((frame + 0.5) * FRAME)


def test_the_radio_sends_one_clean_padded_burst_equal_to_the_file_form(link, tmp_path):
    assert main("tx", link.payload, "-o", tmp_path / "direct.sigmf-meta") == 0
    samples, meta = read_recording(link.sent)
    assert np.array_equal(samples, read_recording(tmp_path / "direct.sigmf-meta")[0])
    assert meta["annotations"] == [
        {"core:label": "burst", "core:sample_start": 0, "core:sample_count": samples.size}]
    assert meta["captures"][0]["core:frequency"] == pytest.approx(915e6)
    assert not samples[0, :100].any() and not samples[0, -100:].any()


def transmit_through(link, device, shape):
    """tx --usrp, with `shape(graph, output)` making the radio's channels of the signal."""
    args = cli.build_parser("tx").parse_args(["tx", str(link.payload), "--usrp", device, "--json"])
    graph, transmitter = gr.top_block(), SCHEMES["eigen"].transmitter(FORM, 1, args)
    senders = tx.connect_files(graph, transmitter, args.files)
    assert radio_tx.transmit(graph, shape(graph, transmitter.outputs[0]), senders, args) == 0


def test_several_transmit_channels_start_on_one_time(link, tmp_path):
    sent = tmp_path / "sent.sigmf-meta"
    transmit_through(link, address(capture=sent), lambda graph, output: [output, output])
    samples, meta = read_recording(sent)
    assert np.array_equal(samples, np.tile(read_recording(link.sent)[0], (2, 1)))
    assert ["core:comment" in burst for burst in meta["annotations"]] == [False]


def test_underflows_are_counted(link, capfd):
    throttle = blocks.throttle(gr.sizeof_gr_complex, RATE / 10)

    def slowly(graph, output):
        graph.connect(output, throttle)
        return [(throttle, 0)]
    transmit_through(link, address(realtime=1), slowly)
    assert json.loads(capfd.readouterr().out)["underflows"] > 0


def test_a_report_from_the_radio_after_the_run_still_has_a_receiver(link, monkeypatch):
    """Without one, the sink's own thread throws, and the process aborts."""
    sink = usrp.open_sink(usrp.Settings(address(), 915e6, RATE))
    monkeypatch.setattr(usrp, "open_sink", lambda *_: sink)
    assert main("tx", link.payload, "--usrp", address()) == 0
    gc.collect()
    port = pmt.intern("async_msgs")
    assert pmt.length(sink.message_subscribers(port)) == 1
    sink.message_port_pub(port, pmt.PMT_T)


def test_a_file_arrives(rx):
    got = rx("--freq", "915M", "--rate", "1M", "--gain", "30")
    assert (got.status, got.data) == (0, PAYLOAD)
    assert (got.frames_ok, got.overflows, got.frames_dropped) == (FRAMES, 0, 0)
    assert got.usrp["gain"] == [30] * 4 and got.usrp["freq"] == pytest.approx(915e6)
    assert f"frames {FRAMES}/{FRAMES}, SNR " in got.log and "kHz, 0 overflows, file 100%" in got.log


def test_an_overflow_costs_only_its_frame_and_the_recording_replays_the_same(rx, tmp_path, capfd):
    record = tmp_path / "record.sigmf-meta"
    got = rx("--record", record, overflow_at=middle_of(2), overflow_length=1234)
    assert (got.status, got.frames_ok, got.frames_dropped) == (3, FRAMES - 1, 1)
    assert got.overflows == 1 and got.recording == str(record)
    assert got.events == [{"event": "gap", "sample": middle_of(2), "missing": 1234}]
    [[begin, end]] = got.missing
    assert got.data == PAYLOAD[:begin] + bytes(end - begin) + PAYLOAD[end:]

    assert main("rx", record, "-o", tmp_path / "replayed", "--json") == 3
    replayed = json.loads(capfd.readouterr().out)
    for key in "frames_detected frames_ok frames_dropped samples samples_missing snr_db".split():
        assert replayed[key] == getattr(got, key), key
    assert (tmp_path / "replayed").read_bytes() == got.data


def test_a_late_joiner_completes_a_beacon_despite_overflows(link, rx, tmp_path):
    sent, air = tmp_path / "beacon.sigmf-meta", tmp_path / "air.sigmf-meta"
    assert main("tx", link.payload, "--usrp", address(file=sent), "--repeat", 3) == 0
    assert len(read_recording(sent)[1]["annotations"]) == 1
    assert main("channel", sent, "-o", air, "--antennas", 4, "--snr", 15) == 0
    got = rx(file=air, skip=middle_of(2), overflow_at=f"{middle_of(4)}:{middle_of(6)}",
             overflow_length=500)
    assert (got.status, got.data, got.overflows, got.frames_dropped) == (0, PAYLOAD, 2, 2)


def test_an_endless_stream_ends_with_the_file_or_the_duration(rx):
    assert rx(loop=1).stopped_by == "complete"
    got = rx("--duration", 7 * FRAME / RATE, loop=1)
    assert (got.status, got.stopped_by, got.samples) == (0, "duration", 7 * FRAME)


def test_a_radio_that_goes_silent_ends_the_run_and_keeps_its_frames(rx, monkeypatch):
    monkeypatch.setattr(radio_rx, "STALL_SECONDS", 1.5)
    got = rx(stall_at=middle_of(2))
    assert (got.status, got.stopped_by, got.frames_ok) == (3, "stall", 2)
    assert "no samples from the USRP" in got.log


def test_a_retune_drops_one_frame_and_new_phases_cost_nothing(link):
    source = usrp.open_source(usrp.Settings(
        address(file=link.air, retune_phases=1), 915e6, RATE, channels=range(4)))
    receiver, graph, heard = noncoherent.eigen_rx(FORM, 4), gr.top_block(), blocks.vector_sink_c()
    for port in range(4):
        graph.connect((source, port), (receiver, port))
    graph.connect(source, heard)
    graph.start()
    command = uhd.stream_cmd_t(uhd.STREAM_MODE_NUM_SAMPS_AND_MORE)
    command.stream_now, command.time_spec = False, uhd.time_spec_t(1000.0)
    command.num_samps = middle_of(2)
    source.issue_stream_cmd(command)
    wait_until(lambda: source.nitems_written(0) == middle_of(2))
    usrp.tune(source, 916e6)
    usrp.start_streaming(source)
    wait_until(lambda: usrp.played_out(source))
    usrp.stop_streaming(source)
    graph.wait()

    turn = np.array(heard.data()) / read_recording(link.air)[0][0]
    assert abs(turn[-1] - turn[0]) > 0.1
    sync = receiver.sync_counts()
    assert (sync.retunes, sync.gaps, sync.frames_dropped) == (1, 0, 1)
    assert receiver.decoder_counts().frames_ok == FRAMES - 1


def interrupt(words, when):
    """Runs the command, and sends Ctrl-C once `when` is in its status line on a terminal."""
    ours, theirs = os.openpty()
    with subprocess.Popen([*COMMAND, *map(str, words), "--json"], stdout=subprocess.PIPE,
                          stderr=theirs) as process:
        os.close(theirs)
        try:
            screen = b""
            while not when(screen.decode()):
                screen += os.read(ours, 4096)
            process.send_signal(signal.SIGINT)
            out, _ = process.communicate(timeout=120)
        finally:
            process.kill()
            os.close(ours)
    return process.returncode, json.loads(out)


def test_ctrl_c_keeps_the_frames_and_the_recording(link, tmp_path):
    part = read_recording(link.air)[0][:, :middle_of(3)]
    air = write_recording(tmp_path / "part.sigmf-meta", part, rate=1e5)
    output, record = tmp_path / "received", tmp_path / "record.sigmf-meta"
    status, report = interrupt(
        ["rx", "--usrp", address(file=air, loop=1, realtime=1, buffer=1000), "--rate", 1e5,
         "--channels", "0,1,2,3", "-o", output, "--record", record],
        when=lambda screen: "file 6" in screen)
    assert (status, report["stopped_by"]) == (3, "interrupt")
    assert report["bytes"] > 0.6 * len(PAYLOAD)
    assert output.read_bytes()[:report["bytes"]] == PAYLOAD[:report["bytes"]]
    recorded = read_recording(record)[0]
    assert np.array_equal(recorded, part[:, np.arange(report["samples"]) % part.shape[1]])


def test_ctrl_c_ends_a_beacon_and_its_burst(link, tmp_path):
    sent = tmp_path / "beacon.sigmf-meta"
    status, report = interrupt(
        ["tx", link.payload, "--usrp", address(capture=sent), "--repeat"],
        when=lambda screen: any(f"{digit} s sent" in screen for digit in "123456789"))
    samples, meta = read_recording(sent)
    assert status == 0 and 0 < report["samples"] <= samples.size
    assert "no end" not in meta["annotations"][-1].get("core:comment", "")


def test_a_coerced_rate_is_warned_of_and_reported(rx):
    got = rx("--rate", "2M", "--duration", 0.001)
    assert "warning: the USRP runs at 1 MS/s, not the 2 MS/s" in got.log
    assert got.usrp["rate"] == RATE and got.samples == 1000


def test_stdout_carries_the_file_alone_whatever_the_radio_logs(link):
    device = address(file=link.air, loop=1, overflow_at=middle_of(1))
    done = subprocess.run([*COMMAND, "rx", "--usrp", device, "--rate", "2M", "-o", "-",
                           "--channels", "0,1,2,3"], capture_output=True, check=True, timeout=60)
    assert done.stdout == PAYLOAD


def test_no_device_is_a_plain_message_and_leaves_no_file(rx, tmp_path):
    got = rx("--record", tmp_path / "record.sigmf-meta", serial="31A92C4")
    assert got.status == 2 and "error: no USRP found for 'type=virtual" in got.log
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("words, message", [
    ("rx -o {out}", "give either RECORDING or --usrp"),
    ("rx {air} --usrp type=virtual -o {out}", "not both"),
    ("rx {air} --gain 30 -o {out}", "--gain needs --usrp"),
    ("rx --usrp type=virtual -o {out}", "add file="),
    ("rx --usrp type=virtual,file={air} --format ci16_le -o {out}", "--format"),
    ("rx --usrp type=virtual,file={air} -o {air}", "would replace the input"),
    ("rx --usrp type=virtual,file={air} -o {out} --record {air}", "would replace the input"),
    ("rx --usrp type=virtual,file={air} -o {out}.sigmf-data --record {out}", "the same file"),
    ("rx --usrp type=virtual,file={air} -o {out}/x --record {out}", "does not exist"),
    ("tx {payload}", "give either -o or --usrp"),
    ("tx {payload} -o {out} --repeat", "--repeat needs a count"),
    ("tx {payload} --usrp type=virtual --channels 0,1", "takes 1 channel"),
    ("tx {payload} --usrp type=virtual,file={air}", "would overwrite the recording"),
    ("tx {payload} --usrp type=virtual,serial=31A92C4", "no USRP found"),
])
def test_bad_usage(link, tmp_path, capfd, words, message):
    assert main(*words.format(out=tmp_path / "out", **vars(link)).split()) == 2
    assert message in capfd.readouterr().err
    assert not list(tmp_path.iterdir())
