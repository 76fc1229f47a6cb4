# SPDX-License-Identifier: GPL-3.0-or-later
"""Setting up the stock USRP blocks, on the virtual USRP."""
import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.noncoherent import usrp
from virtual_radio import RATE, address, noise, wait_until, write_recording

AIR = noise(4, 5000)


@pytest.fixture
def settings(tmp_path, monkeypatch):
    monkeypatch.setattr(usrp, "LOCK_SECONDS", 0.1)
    air = write_recording(tmp_path / "air.sigmf-meta", AIR)

    def make(device={}, freq=2.45e9, rate=RATE, **others):
        return usrp.Settings(address(file=air, capture=tmp_path / "sent.sigmf-meta", **device),
                             freq, rate, **others)
    return make


def test_every_setting_reaches_its_channel(settings):
    source = usrp.open_source(settings(
        channels=(1, 0), gain=(10, 20), antenna=("TX/RX",), lo_offset=3e6, subdev="A:2 A:3",
        clock_source="external"), warn=pytest.fail)
    assert source.get_subdev_spec(0) == "A:2 A:3"
    assert source.get_clock_source(0) == "external"
    for port, gain in enumerate((10, 20)):
        assert source.get_gain(port) == gain
        assert source.get_antenna(port) == "TX/RX"
        assert source.get_center_freq(port) == pytest.approx(2.45e9, abs=1)


def test_a_receiver_starts_at_half_gain_and_a_transmitter_at_its_least(settings):
    assert usrp.open_source(settings()).get_normalized_gain(0) == 0.5
    assert usrp.open_sink(settings()).get_normalized_gain(0) == 0


def test_several_motherboards_come_out_aligned(settings):
    source = usrp.open_source(settings({"mboards": 2}, channels=(3, 2, 1, 0)))
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in AIR]
    for port, sink in enumerate(sinks):
        graph.connect((source, port), sink)
    graph.start()
    usrp.start_streaming(source)
    wait_until(lambda: usrp.played_out(source))
    usrp.stop_streaming(source)
    graph.wait()
    assert np.array_equal([sink.data() for sink in sinks], AIR[::-1])


@pytest.mark.parametrize("open_block", [usrp.open_source, usrp.open_sink])
def test_warns_of_what_the_device_coerces(settings, open_block):
    said = []
    open_block(settings({"master_clock_rate": 200e6}, rate=7.68e6, gain=(200,)), said.append)
    assert len(said) == 2
    assert "7.692308 MS/s, not the 7.68 MS/s" in said[0] and "not the 200 dB" in said[1]


@pytest.mark.parametrize("open_block", [usrp.open_source, usrp.open_sink])
@pytest.mark.parametrize("arguments, message", [
    ({"device": {"serial": "31A92C4"}}, "^no USRP found for 'type=virtual"),
    ({"device": {"fault": "ref"}, "clock_source": "external"}, "not lock to the external clock"),
    ({"device": {"fault": "lo"}}, "LO of channel 0 does not lock"),
    ({"device": {"fault": "pps"}, "time_source": "external"}, "sees no PPS"),
    ({"device": {"mboards": 2}, "clock_source": "internal"}, "must share a clock"),
    ({"clock_source": "sundial"}, "choose from internal, external, gpsdo"),
    ({"antenna": ["RX9"]}, "no antenna 'RX9'"),
    ({"subdev": "B:0"}, "^The subdevices are A:0"),
    ({"channels": (0, 4)}, "no channel 4"),
    ({"channels": (4,)}, "no channel 4"),
    ({"channels": (1, 1)}, "different numbers"),
    ({"channels": (0, 1, 2), "gain": (1, 2)}, "each of the 3 channels"),
    ({"freq": 2450}, "cannot tune to 0.00245 MHz"),
    ({"freq": 9e9}, "cannot tune to 9000 MHz"),
    ({"rate": float("nan")}, "must be positive"),
])
def test_failures_are_plain(settings, open_block, arguments, message):
    with pytest.raises(usrp.RadioError, match=message):
        open_block(settings(**arguments))
