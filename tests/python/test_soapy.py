# SPDX-License-Identifier: GPL-3.0-or-later
"""The stock Soapy blocks, through SoapySDR's UHD module to the virtual USRP."""
import os
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import blocks, gr, noncoherent as nc, soapy
from gnuradio.noncoherent import cli
from virtual_radio import RATE, address, read_recording

pytestmark = pytest.mark.usefixtures("no_network")  # SoapySDR's search can broadcast

FORM = nc.waveform()
FRAMES = 5
PAYLOAD = np.random.default_rng(1).bytes(int((FRAMES - 0.5) * FORM.payload_bytes))


def open_radio(block, **device):
    radio = block("driver=uhd", "fc32", 1, address(**device), "", [""], [""])
    radio.set_sample_rate(0, RATE)
    radio.set_frequency(0, 915e6)
    return radio


def send_with_length_tags(payload, capture):
    sender = nc.file_sender(payload, FORM.payload_bytes)
    transmitter, graph = nc.eigen_tx(FORM, length_tag="length"), gr.top_block()
    radio = open_radio(soapy.sink, capture=capture)
    radio.set_length_tag_name("length")
    graph.msg_connect(sender, "packets", transmitter, "packets")
    graph.msg_connect(transmitter, "sent", sender, "next")
    graph.connect(transmitter, radio)
    graph.run()


@pytest.fixture
def sent(tmp_path, no_network):
    """PAYLOAD, as the radio sends it when the bursts are tagged with their lengths."""
    payload, capture = tmp_path / "payload", tmp_path / "sent.sigmf-meta"
    payload.write_bytes(PAYLOAD)
    # Soapy Sink never initialises its count of a burst's remaining samples.
    zeroed = {"MALLOC_PERTURB_": "255", "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}
    subprocess.run([sys.executable, __file__, payload, capture], env=os.environ | zeroed,
                   check=True, timeout=120)
    return capture


def test_the_length_tag_ends_a_burst_after_each_frame(sent, tmp_path):
    bursts = read_recording(sent)[1]["annotations"]
    padded = FORM.frame_samples + 3 * FORM.symbol_samples
    assert [burst["core:sample_count"] for burst in bursts] == [padded] * FRAMES
    assert cli.main(["rx", str(sent), "-o", str(tmp_path / "received")]) == 0
    assert (tmp_path / "received").read_bytes() == PAYLOAD


def test_an_overflow_is_counted_and_costs_only_its_frame(sent):
    radio = open_radio(soapy.source, file=sent, overflow_at=int(1.5 * FORM.frame_samples),
                       overflow_length=1234, loop=1)
    receiver, graph = nc.eigen_rx(FORM, 1), gr.top_block()
    one_pass = blocks.head(gr.sizeof_gr_complex, read_recording(sent)[0].size - 1234)
    graph.connect(radio, one_pass, receiver)
    graph.run()
    assert receiver.decoder_counts().frames_ok == FRAMES - 1
    assert (receiver.sync_counts().gaps, receiver.sync_counts().samples_missing) == (1, 1234)


if __name__ == "__main__":
    send_with_length_tags(*sys.argv[1:])
