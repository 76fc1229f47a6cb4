# SPDX-License-Identifier: GPL-3.0-or-later
"""Separate radios on one 10 MHz and PPS, each with a user of one uplink: tx --on-pps."""
import contextlib
import json
import signal
import subprocess
import sys

import numpy as np
import pytest
from flow import WAVEFORM, pdu, post
from gnuradio import blocks, gr, noncoherent as nc
from gnuradio.noncoherent.cli import main
from virtual_radio import address, wait_until

COMMAND = [sys.executable, "-c",
           "import sys; from gnuradio.noncoherent.cli import main; sys.exit(main())"]
RADIO = ["--freq", "2.45G", "--rate", "250k", "--json"]


def test_frames_start_anew_in_each_period():
    frame, lead = WAVEFORM.frame_samples, WAVEFORM.symbol_samples
    packets = [bytes([n]) * 10 for n in range(5)]

    def sent(period):
        graph, block, sink = gr.top_block(), nc.eigen_tx(WAVEFORM), blocks.vector_sink_c()
        block.set_grid_period(period)
        graph.connect(block, sink)
        post(block, "packets", *(pdu(packet, more=packet is not packets[-1]) for packet in packets),
             then_end=True)
        graph.run()
        return np.array(sink.data())

    pauses = np.repeat([lead + 2 * frame, lead + 4 * frame], 1234)
    assert np.array_equal(sent(2 * frame + 1234), np.insert(sent(0), pauses, 0))
    with pytest.raises(ValueError, match="cannot hold a frame"):
        sent(frame - 1)


@pytest.mark.parametrize("options, message", [
    (["--stream"], "not --stream"), (["--test", "--clock-source", "internal"], "can be internal"),
    (["--test", "--rate", "333333.33"], "whole number of samples")])
def test_what_cannot_keep_to_the_pps_is_refused(options, message):
    done = subprocess.run([*COMMAND, "tx", "--usrp", address(), "--on-pps", *options], timeout=120,
                          stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert done.returncode == 2 and message in done.stderr


@pytest.mark.parametrize("scheme, users", [("multiuser", 2), ("tdd", 3)])
def test_radios_that_start_seconds_apart_send_their_frames_together(tmp_path, capfd, scheme, users):
    files = [tmp_path / f"file{user}" for user in range(users)]
    copies = [tmp_path / f"copy{user}" for user in range(users)]
    for user, path in enumerate(files):
        path.write_bytes(np.random.default_rng(user).bytes(6000))
    with contextlib.ExitStack() as stack:
        air = stack.enter_context(nc.virtual_air(tmp_path / "air", 20, lock_step=True, paced=True))

        def start(user):
            where = address(air=tmp_path / "air", radio=user, ppm=10 * user - 10, delay=30 + user)
            sender = stack.enter_context(subprocess.Popen(
                [*COMMAND, "tx", files[user], "--scheme", scheme, "--only-user", f"{user}/{users}",
                 "--usrp", where, "--on-pps", "--repeat", *RADIO], stdout=subprocess.PIPE))
            stack.callback(sender.kill)
            return sender

        def await_senders(senders):
            wait_until(lambda: any(sender.poll() for sender in senders) or len(senders) == sum(
                radio.tx_frequency is not None for radio in air.radios()))

        senders = [start(0)]
        await_senders(senders)
        senders += [start(user) for user in range(1, users)]
        await_senders(senders)
        assert air.wait_until(air.time() + 1.5)  # by then each has reached its first edge

        outputs = [word for copy in copies for word in ("-o", str(copy))]
        status = main(["rx", "--usrp", address(air=tmp_path / "air", radio="array", ppm=3),
                       "--channels", "0,1,2,3", "--scheme", scheme, "--duration", "5", *outputs,
                       *RADIO])
        for sender in senders:
            sender.send_signal(signal.SIGINT)
        reports = [json.loads(sender.communicate(timeout=60)[0]) for sender in senders]
    assert status == 0, capfd.readouterr()
    assert [copy.read_bytes() for copy in copies] == [path.read_bytes() for path in files]
    assert [report["channels"] for report in reports] == [1] * users
