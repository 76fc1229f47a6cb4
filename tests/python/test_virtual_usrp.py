# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual USRP, driven by the real UHD through the stock USRP Source and USRP Sink."""
import json
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uhd
from gnuradio.noncoherent import usrp
from virtual_radio import RATE, address, noise, read_recording, wait_until, write_recording

AIR = noise(4, 30000)


@pytest.fixture
def air(tmp_path):
    return write_recording(tmp_path / "air.sigmf-meta", AIR)


class Listener:
    """A USRP Source into vector sinks, under the test's own stream commands."""

    def __init__(self, channels=(0, 1, 2, 3), cpu="fc32", starts_itself=False, **arguments):
        self.source = uhd.usrp_source(
            address(**arguments), uhd.stream_args(cpu, channels=list(channels)), starts_itself)
        self.source.set_recv_timeout(0.01)
        self.source.set_blkd_input_timer_value(1)
        self.sinks = [blocks.vector_sink_c() if cpu == "fc32" else blocks.vector_sink_s(2)
                      for _ in channels]
        self.graph = gr.top_block()
        for port, sink in enumerate(self.sinks):
            self.graph.connect((self.source, port), sink)

    def __enter__(self):
        self.graph.start()
        return self

    def __exit__(self, *error):
        usrp.stop_streaming(self.source)
        self.graph.wait()

    def command(self, mode, at=None, count=0):
        command = uhd.stream_cmd_t(mode)
        command.stream_now = at is None
        command.time_spec = uhd.time_spec_t(float(at or 0))
        command.num_samps = count
        self.source.issue_stream_cmd(command)

    def wait_for(self, count):
        wait_until(lambda: self.source.nitems_written(0) >= count)

    def play(self):
        with self:
            usrp.start_streaming(self.source)
            wait_until(lambda: usrp.played_out(self.source))
        return self.samples()

    def samples(self):
        return np.array([sink.data() for sink in self.sinks])

    def stamps(self):
        """(item, seconds) of each rx_time tag."""
        return [(tag.offset, sum(pmt.to_python(tag.value))) for tag in self.sinks[0].tags()
                if str(tag.key) == "rx_time"]

    def positions(self):
        """The sample of the recording that each item should be, by the time tags alone."""
        positions = np.arange(len(self.sinks[0].data()))
        for item, seconds in self.stamps():
            positions[item:] += round((seconds - self.stamps()[0][1]) * RATE) - positions[item]
        return positions


def test_is_found_by_its_serial_and_no_other():
    assert uhd.find(uhd.device_addr_t(address(serial="virtual0")))
    assert not uhd.find(uhd.device_addr_t(address(serial="31A92C4")))


def test_plays_every_channel_under_the_stock_start(air):
    with Listener(file=air, starts_itself=True) as radio:
        radio.wait_for(AIR.shape[1])
    assert np.array_equal(radio.samples(), AIR)
    assert len(radio.stamps()) == 1


def test_channels_follow_the_subdevice_specification(air):
    radio = Listener(channels=(1, 0), file=air)
    radio.source.set_subdev_spec("A:3 A:1", 0)
    assert np.array_equal(radio.play(), AIR[[1, 3]])


def test_plays_a_raw_file(tmp_path):
    AIR.T.tofile(tmp_path / "air.bin")
    radio = Listener(file=tmp_path / "air.bin", format="cf32_le", antennas=4)
    assert np.array_equal(radio.play(), AIR)


def test_sc16_is_rounded_and_saturates(tmp_path):
    loud = 3 * AIR[:1]
    radio = Listener((0,), "sc16", file=write_recording(tmp_path / "loud.sigmf-meta", loud))
    expected = np.clip(loud.view(np.float32) * 32767.0, -32768, 32767)
    assert np.abs(radio.play() - expected).max() < 0.51


def test_loops_from_the_skipped_position_for_a_counted_burst_at_its_time(air):
    radio = Listener(file=air, loop=1, skip=25000)
    radio.source.start()  # gr-uhd can stamp twice if a command overlaps a read
    radio.command(uhd.STREAM_MODE_NUM_SAMPS_AND_DONE, at=1000.25, count=70000)
    with radio:
        radio.wait_for(70000)
    assert np.array_equal(radio.samples(), np.tile(AIR, 4)[:, 25000:95000])
    assert radio.stamps() == [(0, pytest.approx(1000.25, abs=1e-9))]


def test_a_timed_stop_ends_on_its_sample(air):
    radio = Listener(file=air)
    radio.source.start()  # makes the streamer, so both commands precede the first read
    radio.command(uhd.STREAM_MODE_START_CONTINUOUS, at=1000)
    radio.command(uhd.STREAM_MODE_STOP_CONTINUOUS, at=1000.012345)
    with radio:
        radio.wait_for(12345)
    assert np.array_equal(radio.samples(), AIR[:, :12345])


def test_refuses_an_untimed_start_of_several_channels_but_not_of_one(air):
    with Listener(file=air) as radio, pytest.raises(RuntimeError, match="stream now"):
        radio.command(uhd.STREAM_MODE_START_CONTINUOUS)
    with Listener(channels=(2,), file=air) as radio:
        radio.command(uhd.STREAM_MODE_START_CONTINUOUS)
        radio.wait_for(AIR.shape[1])
    assert np.array_equal(radio.samples(), AIR[2:3])


def test_a_start_in_the_past_is_reported_and_streams_nothing(air, capfd):
    with Listener(file=air) as radio:
        radio.source.set_time_now(uhd.time_spec_t(50.0))
        radio.command(uhd.STREAM_MODE_START_CONTINUOUS, at=49)
    assert "LATE_COMMAND" in "".join(capfd.readouterr())
    assert radio.samples().size == 0


@pytest.mark.parametrize("arguments, lost_from", [
    ({"overflow_at": "20000:4321"}, [4321, 20000]),
    ({"overflow_every": 9000}, [9000, 18000, 27000]),
])
def test_injected_overflows_lose_samples_and_the_tags_say_which(air, arguments, lost_from):
    radio = Listener(file=air, overflow_length=777, **arguments)
    kept = np.delete(np.arange(AIR.shape[1]), np.add.outer(lost_from, np.arange(777)).ravel())
    assert np.array_equal(radio.play(), AIR[:, kept])
    assert np.array_equal(radio.positions(), kept)


def test_the_gaps_of_a_recording_come_back_as_overflows(air):
    meta = json.loads(air.read_text())
    meta["captures"] = [{"core:sample_start": 0, "core:global_index": 0},
                        {"core:sample_start": 10000, "core:global_index": 10500}]
    air.write_text(json.dumps(meta))
    with Listener(file=air, loop=1) as radio:
        radio.command(uhd.STREAM_MODE_NUM_SAMPS_AND_DONE, at=1000, count=61000)
        radio.wait_for(60000)
    assert np.array_equal(radio.samples(), np.tile(AIR, 2))
    assert np.array_equal(radio.positions(), np.r_[:10000, 10500:40500, 41000:61000])


def test_real_time_is_never_early(tmp_path):
    slow = write_recording(tmp_path / "slow.sigmf-meta", AIR, rate=1e5)
    radio = Listener(channels=(0,), file=slow, realtime=1, buffer=1000)
    with radio:
        began = time.monotonic()
        radio.command(uhd.STREAM_MODE_START_CONTINUOUS)
        radio.wait_for(AIR.shape[1])
        assert time.monotonic() - began >= 0.299
    assert np.array_equal(radio.samples(), AIR[:1])


def test_a_reader_that_waits_for_more_than_the_buffer_holds_does_not_overflow(tmp_path):
    slow = write_recording(tmp_path / "slow.sigmf-meta", AIR, rate=1e5)
    radio = Listener(channels=(0,), file=slow, realtime=1, buffer=0.2)
    radio.source.set_min_output_buffer(1 << 17)
    radio.source.set_recv_timeout(1)
    with radio:
        radio.command(uhd.STREAM_MODE_START_CONTINUOUS)
        wait_until(lambda: usrp.played_out(radio.source))
    assert np.array_equal(radio.samples(), AIR[:1])


def test_a_late_reader_overflows_in_real_time(air):
    radio = Listener(channels=(0,), file=air, loop=1, realtime=1, buffer=0.01)
    throttle = blocks.throttle(gr.sizeof_gr_complex, RATE / 4)
    radio.graph.disconnect_all()
    radio.graph.connect(radio.source, throttle, radio.sinks[0])
    with radio:
        radio.command(uhd.STREAM_MODE_START_CONTINUOUS)
        radio.wait_for(100000)
    positions = radio.positions()
    assert positions[-1] > 1.5 * len(positions)
    assert np.array_equal(radio.samples()[0], AIR[0, positions % AIR.shape[1]])


@pytest.mark.parametrize("random_phases", [0, 1])
def test_a_timed_retune_turns_each_channel_from_its_sample(air, random_phases):
    with Listener(file=air, retune_phases=random_phases) as radio:
        radio.source.set_command_time(uhd.time_spec_t(1000.012345))
        usrp.tune(radio.source, 2.4e9)
        radio.source.clear_command_time()
        radio.command(uhd.STREAM_MODE_START_CONTINUOUS, at=1000)
        radio.wait_for(AIR.shape[1])
    turn = radio.samples() / AIR
    assert np.allclose(turn[:, :12345], turn[:, :1], atol=1e-4)
    assert np.allclose(turn[:, 12345:], turn[:, -1:], atol=1e-4)
    assert np.allclose(abs(turn), 1, atol=1e-4)
    change = turn[:, -1] / turn[:, 0]
    assert len(set(np.round(change, 3)) - {1}) == 4 * random_phases


def test_motherboards_are_misaligned_until_a_shared_pps_sets_their_time(air):
    apart = Listener(file=air, mboards=2).play()
    assert np.array_equal(apart[:2], AIR[:2]) and not np.array_equal(apart[2:], AIR[2:])
    radio = Listener(file=air, mboards=2, seed=2)
    radio.source.set_time_source("external", uhd.ALL_MBOARDS)
    radio.source.set_time_unknown_pps(uhd.time_spec_t(0.0))
    assert np.array_equal(radio.play(), AIR)


@pytest.mark.parametrize("arguments, rate", [({}, RATE), ({"master_clock_rate": 32e6}, 32e6 / 11)])
def test_coerces_the_rate(air, arguments, rate):
    source = Listener(file=air, **arguments).source
    source.set_samp_rate(3e6)
    assert source.get_samp_rate() == pytest.approx(rate)


@pytest.mark.parametrize("arguments, message", [
    ({"skip": "soon"}, "skip must be a number"),
    ({"skip": 1.5}, "whole number"),
    ({"loop": "perhaps"}, "loop"),
    ({"fault": "fire"}, "fault"),
    ({"mboards": 3}, "do not divide"),
    ({"overflow_every": 100}, "must exceed overflow_length"),
    ({"file": "absent.sigmf-meta"}, "absent.sigmf-meta"),
    ({"file": ""}, "file="),
])
def test_bad_arguments_fail_when_the_block_is_made(air, arguments, message):
    with pytest.raises((ValueError, RuntimeError), match=message):
        Listener(channels=(0,), **{"file": air, **arguments})


def tag(item, key, value=True):
    return gr.python_to_tag((item, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_NIL))


def burst(first, end, at=None):
    stamp = [] if at is None else [tag(first, "tx_time", (1000, at))]
    return [tag(first, "tx_sob"), *stamp, tag(end - 1, "tx_eob")]


def transmit(samples, tags=(), cpu="fc32", throttle=None, **arguments):
    """Sends samples [channel, time] and returns the sink."""
    sink = uhd.usrp_sink(address(**arguments),
                         uhd.stream_args(cpu, channels=list(range(len(samples)))), "")
    sink.set_samp_rate(RATE)
    usrp.tune(sink, 915e6, lo_offset=2e6)
    graph = gr.top_block()
    for port, row in enumerate(samples):
        source = (blocks.vector_source_c(row, tags=tags) if cpu == "fc32"
                  else blocks.vector_source_s(row, vlen=2, tags=tags))
        slow = [blocks.throttle(gr.sizeof_gr_complex, throttle)] if throttle else []
        graph.connect(source, *slow, (sink, port))
    graph.run()
    return sink


def spans(meta):
    return [(a["core:sample_start"], a["core:sample_count"], a.get("core:comment", ""))
            for a in meta["annotations"]]


@pytest.fixture
def sent(tmp_path):
    return tmp_path / "sent.sigmf-meta"


def test_captures_bursts_with_their_rate_and_frequency(sent):
    sink = transmit(AIR[:1], burst(0, 12000) + burst(12000, 30000), capture=sent)
    samples, meta = read_recording(sent)  # complete while the sink still exists
    assert np.array_equal(samples, AIR[:1])
    assert spans(meta) == [(0, 12000, ""), (12000, 18000, "")]
    assert meta["global"]["core:sample_rate"] == RATE
    assert meta["captures"][0]["core:frequency"] == pytest.approx(915e6)
    assert sink.get_mboard_sensor("tx_bursts").to_int() == 2
    assert sink.get_mboard_sensor("tx_faults").to_int() == 0


def test_a_restarted_flowgraph_adds_to_its_capture(sent):
    source = blocks.vector_source_c(AIR[0])
    sink = uhd.usrp_sink(address(capture=sent), uhd.stream_args("fc32", channels=[0]), "")
    graph = gr.top_block()
    graph.connect(source, sink)
    for freq in 1e9, 2e9:
        usrp.tune(sink, freq)
        source.rewind()
        graph.run()
    samples, meta = read_recording(sent)
    assert np.array_equal(samples, np.tile(AIR[:1], 2))
    assert [part["core:frequency"] for part in meta["captures"]] == pytest.approx([1e9, 2e9])


def test_timed_bursts_on_two_channels_keep_their_distance_and_a_late_one_is_dropped(sent):
    tags = burst(0, 10000, 0.5) + burst(10000, 20000, 0.505) + burst(20000, 30000, 0.515)
    sink = transmit(AIR[:2], tags, capture=sent)
    expected = np.hstack([AIR[:2, :10000], np.zeros((2, 5000)), AIR[:2, 20000:]])
    assert np.array_equal(read_recording(sent)[0], expected)
    assert sink.get_mboard_sensor("tx_faults").to_int() == 1


@pytest.mark.parametrize("channels, tags, faults", [
    (1, [tag(0, "tx_sob")] + burst(100, 200), ["no end of burst", ""]),
    (1, burst(0, 100) + [tag(199, "tx_eob")], ["", "no start of burst"]),
    (2, burst(0, 100) + burst(100, 200), ["", "several channels with no time to align them"]),
    (2, [], [""]),
])
def test_checks_the_burst_flags(sent, channels, tags, faults):
    transmit(AIR[:channels, :200], tags, capture=sent)
    assert [comment for _, _, comment in spans(read_recording(sent)[1])] == faults


def test_clips_as_a_converter_does(sent):
    transmit(np.array([[0.5, 2 - 3j, complex(np.nan, 0.25)]]), capture=sent)
    samples, meta = read_recording(sent)
    assert samples.tolist() == [[0.5, 1 - 1j, 0.25j]]
    assert spans(meta) == [(0, 3, "clipped")]


def test_captures_sc16(sent):
    transmit([[32767, 0, -16384, 100]], cpu="sc16", capture=sent)
    assert np.allclose(read_recording(sent)[0] * 32767, [[32767, -16384 + 100j]])


def test_a_slow_writer_underflows_in_real_time(sent):
    transmit(AIR[:1], throttle=RATE / 10, capture=sent, realtime=1)
    samples, meta = read_recording(sent)
    assert spans(meta)[0][2] == "underflow"
    assert samples.size > AIR.shape[1] and np.array_equal(samples[samples != 0], AIR[0])


def test_a_sink_writes_to_file_but_replaces_only_its_own_captures(air, sent):
    for length in 200, 100:
        transmit(AIR[:1, :length], file=sent)
        assert np.array_equal(read_recording(sent)[0], AIR[:1, :length])
    for arguments in {"file": air}, {"file": air, "capture": air}:
        with pytest.raises(RuntimeError, match="capture="):
            transmit(AIR[:1, :100], **arguments)
    assert np.array_equal(read_recording(air)[0], AIR)


def test_a_capture_that_cannot_be_written_fails_before_the_start(tmp_path):
    with pytest.raises(RuntimeError, match="nowhere"):
        transmit(AIR[:1, :100], capture=tmp_path / "nowhere" / "sent.sigmf-meta")
