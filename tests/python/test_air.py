# SPDX-License-Identifier: GPL-3.0-or-later
"""The shared air, as the stock USRP Source and USRP Sink meet it."""
import json
import math
import signal
import subprocess
import sys
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uhd
from gnuradio import noncoherent as nc
from gnuradio.noncoherent import usrp
from gnuradio.noncoherent.cli import main
from virtual_radio import RATE, address, wait_until

LOW, HIGH = 2.41e9, 2.47e9
REFERENCE = 1e-5  # the power at which the signal that the SNR refers to arrives
WHITE = 256 / 200  # white noise also fills the carriers that the waveform leaves empty
STEADY = np.full(20000, 0.25, np.complex64)
SIGHT = nc.room("sight")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "air"


def held_air(path, snr_db=150, **options):
    return nc.virtual_air(path, snr_db, **{"paths": SIGHT, **options}, lock_step=True, held=True)


def db(power):
    return 10 * np.log10(power)


def level(samples):
    """In dB over the reference."""
    return db(np.mean(abs(samples) ** 2) / REFERENCE)


def band_limited(length):
    random = np.random.default_rng(1)
    spectrum = random.normal(size=(length, 2)) @ [1, 1j] * (abs(np.fft.fftfreq(length)) < 0.35)
    samples = np.fft.ifft(spectrum) * np.hanning(length)
    return (0.1 * samples / samples.std()).astype(np.complex64)


def arrival(heard, sent):
    """Where `sent` lies in `heard`, to a hundredth of a sample."""
    spectrum = np.fft.fft(heard) * np.fft.fft(sent, len(heard)).conj()
    peak = np.argmax(abs(np.fft.ifft(spectrum)))
    lags = peak + np.arange(-1, 1, 0.01)
    turns = np.outer(lags, np.fft.fftfreq(len(heard)))
    return lags[np.argmax(abs(np.exp(2j * np.pi * turns) @ spectrum))]


def frequency_of(tone):
    return np.polyfit(np.arange(len(tone)) / RATE, np.unwrap(np.angle(tone)), 1)[0] / 2 / np.pi


class Radio:
    """Times are seconds on its own clock since it was opened."""

    def __init__(self, path, name, hears=None, sends=None, channels=(0,), rx_gain=38, tx_gain=0,
                 rate=RATE, clock_source=None, **arguments):
        where = address(air=path, radio=name, **arguments)

        def settings(freq, gain):
            return usrp.Settings(where, freq, rate, channels, [gain], clock_source=clock_source)

        self.source = hears and usrp.open_source(settings(hears, rx_gain))
        self.sink = sends and usrp.open_sink(settings(sends, tx_gain))
        self.opened = (self.source or self.sink).get_time_now()
        self.channels = len(channels)

    def send(self, *bursts):
        """Each burst is a time, and samples for the first channel."""
        tags, start = [], 0
        for at, samples in bursts:
            due = self.opened + uhd.time_spec_t(float(at))
            stamp = pmt.make_tuple(pmt.from_uint64(due.get_full_secs()),
                                   pmt.from_double(due.get_frac_secs()))
            for key, offset, value in [("tx_sob", start, pmt.PMT_T), ("tx_time", start, stamp),
                                       ("tx_eob", start + len(samples) - 1, pmt.PMT_T)]:
                tags.append(gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F)))
            start += len(samples)
        stream = np.concatenate([samples for _, samples in bursts])
        graph = gr.top_block()
        for port in range(self.channels):
            graph.connect(blocks.vector_source_c(stream * (port == 0), tags=tags),
                          (self.sink, port))
        graph.run()
        return self

    def listen(self, count, at=0.0):
        self.count, self.graph = count, gr.top_block()
        self.stores = [blocks.vector_sink_c() for _ in range(self.channels)]
        for port, store in enumerate(self.stores):
            self.graph.connect((self.source, port), store)
        self.source.set_recv_timeout(0.01, False)
        self.graph.start()
        command = uhd.stream_cmd_t(uhd.STREAM_MODE_NUM_SAMPS_AND_DONE)
        command.stream_now, command.num_samps = False, count
        command.time_spec = self.opened + uhd.time_spec_t(at)
        self.source.issue_stream_cmd(command)
        return self

    def heard(self):
        wait_until(lambda: self.source.nitems_written(0) >= self.count)
        usrp.stop_streaming(self.source)
        self.graph.wait()
        return np.array([store.data() for store in self.stores])


def exchange(air, path, bursts, count, sender={}, receiver={}):
    """What one radio hears of another's bursts."""
    sending = Radio(path, "a", **{"sends": LOW, **sender}).send(*bursts)
    listening = Radio(path, "b", **{"hears": LOW, **receiver}).listen(count)
    air.hold_at(math.inf)
    heard = listening.heard()
    del sending  # not sooner, since closing a radio cuts off what it has queued
    return heard


def test_a_burst_arrives_after_both_radios_delays(path):
    sent = band_limited(4000)
    with held_air(path) as air:
        heard = exchange(air, path, [(0.002, sent)], 10000, {"delay": 20.3}, {"delay": 41.4})[0]
    assert arrival(heard, sent) == pytest.approx(2000 + 61.7, abs=0.02)
    delayed = np.fft.ifft(np.fft.fft(sent, 10000)
                          * np.exp(-2j * np.pi * np.fft.fftfreq(10000) * 2061.7))
    gain = np.vdot(delayed, heard) / np.vdot(delayed, delayed)
    assert db(np.sum(abs(heard - gain * delayed) ** 2) / np.sum(abs(heard) ** 2)) < -50


def test_radios_have_clocks_and_delays_of_their_own(path):
    with held_air(path) as air:
        radios = [Radio(path, name, hears=LOW) for name in "ab"]
        wait_until(lambda: len(air.radios()) == 2)
        first, second = air.radios()
    assert abs(first.delay - second.delay) > 1 and 20 <= first.delay <= 100
    assert abs((radios[0].opened - radios[1].opened).get_real_secs()) > 1


@pytest.mark.parametrize("clock_source, ppm", [(None, 12), ("external", 0)])
def test_one_crystal_moves_the_carrier_and_the_sample_clock(path, clock_source, ppm):
    mark = band_limited(1000)
    with held_air(path) as air:
        heard = exchange(air, path, [(0.001, mark), (0.01, STEADY), (0.201, mark)], 203000,
                         {"ppm": 12, "clock_source": clock_source}, {"ppm": -8})[0]
    ratio = (1 + ppm * 1e-6) / (1 - 8e-6)
    offset = LOW * (ratio - 1)
    assert frequency_of(heard[11000:29000]) == pytest.approx(offset, abs=0.1)
    heard = heard * np.exp(-2j * np.pi * offset / RATE * np.arange(len(heard)))
    drift = arrival(heard[200000:], mark) - arrival(heard[:3000], mark)
    assert drift == pytest.approx(200000 / ratio - 200000, abs=0.03)


def test_two_radios_send_and_receive_at_once_on_two_frequencies(path):
    with held_air(path) as air:
        radios = [Radio(path, "a", hears=HIGH, sends=LOW + 1e3, channels=(0, 1)),
                  Radio(path, "b", hears=LOW, sends=HIGH - 7e3, channels=(1, 2, 5))]
        for radio in radios:
            radio.send((0.001, STEADY)).listen(20000)
        air.hold_at(math.inf)
        for radio, offset in zip(radios, [-7e3, 1e3]):
            for antenna in radio.heard()[:, 2000:]:
                assert frequency_of(antenna) == pytest.approx(offset, abs=0.1)
                assert level(antenna) == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("sender", [{"sends": LOW + 0.6 * RATE}, {"rate": 2 * RATE}])
def test_another_frequency_or_rate_is_not_heard(path, sender):
    with held_air(path) as air:
        assert level(exchange(air, path, [(0.001, STEADY)], 10000, sender)) < -140


def test_gains_and_losses_add_up(path):
    with held_air(path, reference_gain=40) as air:
        air.set_loss("a", 2)
        heard = exchange(air, path, [(0, STEADY)], 10000, {"tx_gain": 50, "loss": 15},
                         {"rx_gain": 44, "loss": 1})
    assert level(heard[:, 1000:]) == pytest.approx(10 - 15 - 2 + 6 - 1, abs=0.05)


def test_a_receiver_clips_at_full_scale(path):
    with held_air(path) as air:
        heard = exchange(air, path, [(0, STEADY)], 10000, {"tx_gain": 40}, {"rx_gain": 70})
        assert max(abs(heard.real).max(), abs(heard.imag).max()) == 1


@pytest.mark.parametrize("freq", [LOW, HIGH])
def test_noise_and_an_interferer_are_on_every_frequency(path, freq):
    with held_air(path, 20, interferers=[nc.emitter("noise", 30, nc.room("sight", 30))]) as air:
        radio = Radio(path, "b", hears=freq, channels=(0, 1, 2)).listen(50000)
        air.hold_at(math.inf)
        heard = radio.heard()
    powers = np.linalg.eigvalsh(heard @ heard.conj().T / 50000) / REFERENCE / WHITE
    assert db(powers) == pytest.approx([-20, -20, 30 + db(3)], abs=0.15)


def test_a_room_has_echoes(path):
    sent = band_limited(4000)
    with held_air(path, paths=nc.room("hall")) as air:
        heard = exchange(air, path, [(0.001, sent)], 8000)[0]
    band = abs(np.fft.fftfreq(8000)) < 0.3
    response = db(abs(np.fft.fft(heard)[band] / np.fft.fft(sent, 8000)[band]) ** 2)
    assert np.ptp(response) > 10


def test_changes_come_as_planned(path):
    with held_air(path, 60) as air:
        air.set_outage(0.01, at=0.01)
        air.set_snr(40, at=0.01, over=0.01)
        air.set_loss("b", 10, at=0.03)
        heard = exchange(air, path, [(0, np.tile(STEADY, 2))], 40000)[0]
    steps = np.array([level(step) for step in heard.reshape(-1, 500)])
    assert steps[1:20] == pytest.approx(0, abs=0.05)
    assert steps[20:40] == pytest.approx(db(WHITE) - 59.5 + np.arange(20), abs=0.7)
    assert steps[40:60] == pytest.approx(0, abs=0.05)
    assert steps[60:] == pytest.approx(-10, abs=0.05)


@pytest.mark.parametrize("source", ["radio", "interferer"])
def test_a_path_turns_by_the_distance_covered_as_the_speed_changes(path, source):
    ahead = [nc.cluster(0, 0, 0, direct_share=1, direct_doppler=1)]
    others = [nc.emitter("tone", 0, ahead)] if source == "interferer" else []
    with held_air(path, paths=ahead, interferers=others) as air:
        air.set_speed(200, at=0.01, over=0.02)
        air.set_speed(0, at=0.04)
        heard = exchange(air, path, [(0, np.tile(STEADY, 3))], 50000,
                         {"sends": HIGH if others else LOW})[0, 1000:]
    kmh = np.interp(np.arange(1000, 50000) / RATE, [0.01, 0.03, 0.04, 0.040001], [0, 200, 200, 0])
    wavelengths = np.cumsum(kmh) / 3.6 / RATE * LOW / 299_792_458
    turns = np.unwrap(np.angle(heard / heard[0])) / 2 / np.pi
    np.testing.assert_allclose(turns, wavelengths, atol=0.002)
    assert abs(np.diff(heard) / heard[0]).max() < 1.01 * 2 * np.pi * np.diff(wavelengths).max()


@pytest.mark.parametrize("rate", [RATE, 2 * RATE])
def test_seconds_and_hertz_hold_at_the_radios_own_rate(path, rate):
    echo = [nc.cluster(0, 0, 0, direct_share=1, delay_seconds=10.3e-6, direct_doppler=-0.5)]
    sent, ends = band_limited(1000), {"rate": rate, "delay": 20}
    with held_air(path, paths=echo, doppler_hz=100) as air:
        heard = exchange(air, path, [(0.001, sent), (0.0032, STEADY)], 20000, ends, ends)[0]
    assert arrival(heard[:3200], sent) == pytest.approx(1010.3e-6 * rate + 40, abs=0.02)
    assert frequency_of(heard[7000:]) * rate / RATE == pytest.approx(-50, abs=0.1)


def test_dropouts_take_their_share_of_the_time(path):
    with held_air(path, dropout_length=0.001) as air:
        air.set_dropouts(0.2)
        heard = exchange(air, path, [(0, np.tile(STEADY, 12))], 240000)[0]
    silent = abs(heard.reshape(-1, 1000)[1:]) ** 2 < REFERENCE / 100
    assert (silent == silent[:, :1]).all()
    assert silent.mean() == pytest.approx(0.2, abs=3 * math.sqrt(0.2 * 0.8 / 239))


def test_a_late_burst_is_dropped_and_reported(path):
    with held_air(path) as air:
        sender = Radio(path, "a", sends=LOW).send((0.001, STEADY[:1000]))
        listener = Radio(path, "b", hears=LOW).listen(40000)
        air.hold_at(0.02)
        assert air.wait_until(0.02)
        sender.send((0.0199, STEADY[:1000]), (0.03, STEADY[:1000]))
        air.hold_at(math.inf)
        heard = listener.heard()[0]
        assert [radio.late for radio in air.radios()] == [1, 0]
    assert sender.sink.get_mboard_sensor("tx_faults").to_int() == 1
    assert np.flatnonzero(abs(heard[500::1000]) ** 2 > REFERENCE / 2).tolist() == [1, 30]


def test_lock_step_stays_within_a_step_of_the_slowest_reader(path):
    ahead = []

    class Slow(gr.sync_block):
        def work(self, inputs, outputs):
            time.sleep(0.002)
            now = air.time()
            ahead.append(now - radio.source.nitems_written(0) / RATE)
            return min(len(inputs[0]), 700)

    with held_air(path) as air:
        radio, slow = Radio(path, "b", hears=LOW), Slow("slow", [np.complex64], [])
        quick = Radio(path, "c", hears=LOW).listen(50000)
        radio.source.set_max_noutput_items(700)
        graph = gr.top_block()
        graph.connect(radio.source, slow)
        graph.start()
        radio.source.issue_stream_cmd(uhd.stream_cmd_t(uhd.STREAM_MODE_START_CONTINUOUS))
        air.hold_at(math.inf)
        quick.heard()
        seen = ahead[:]
        usrp.stop_streaming(radio.source)
        graph.wait()
    assert len(seen) > 20 and max(seen) < 700 / RATE + 0.0005


def test_lock_step_gives_the_same_samples_for_the_same_seed(tmp_path):
    def run(name, seed):
        with held_air(tmp_path / name, 10, paths=nc.room("indoor"), seed=seed,
                      interferers=[nc.emitter("link", 10)]) as air:
            return exchange(air, tmp_path / name, [(0.001, band_limited(9000))], 12000,
                            {"ppm": 7}, {"channels": (0, 1)})

    first = run("first", 1)
    assert np.array_equal(first, run("again", 1))
    assert not np.allclose(first, run("other", 2), atol=1e-3)


def test_a_paced_air_is_no_faster_than_the_wall_clock(path):
    started = time.monotonic()
    with nc.virtual_air(path) as air:
        assert air.wait_until(0.2)
    assert time.monotonic() - started > 0.199


def test_radios_may_come_before_an_air_and_outlive_it(path):
    sender = Radio(path, "a", sends=LOW + 1e3).send((0, np.tile(STEADY, 2)))
    listener = Radio(path, "b", hears=LOW).listen(40000)
    for _ in range(2):
        with held_air(path) as air:
            air.hold_at(0.02)
            assert air.wait_until(0.02)
    heard = listener.heard()[0]
    assert len(listener.stores[0].tags()) == 3  # time, rate and frequency, once: no gap
    for part in heard[1000:19000], heard[21000:]:
        assert frequency_of(part) == pytest.approx(1e3, abs=0.1)
    del sender, listener
    assert not path.exists()


def test_a_killed_radio_holds_nothing_up_and_may_come_back(path):
    program = ("import sys; from gnuradio import uhd;"
               "source = uhd.usrp_source(sys.argv[1], uhd.stream_args('fc32')); input()")
    with held_air(path) as air, subprocess.Popen(
            [sys.executable, "-c", program, address(air=path, radio="a")],
            stdin=subprocess.PIPE) as other:
        wait_until(air.radios)
        listener = Radio(path, "b", hears=LOW).listen(10000)
        air.hold_at(0.005)
        assert not air.wait_until(0.0005, timeout=0.2)
        other.kill()
        assert air.wait_until(0.005)
        back = Radio(path, "a", sends=LOW).send((0, STEADY))
        air.hold_at(math.inf)
        assert level(listener.heard()[0, 6000:]) == pytest.approx(0, abs=0.05)
        assert sorted(radio.name for radio in air.radios()) == ["a", "b"]
    del back


def test_a_reader_that_falls_behind_a_paced_air_overflows(path):
    with nc.virtual_air(path, held=True) as air:
        radio = Radio(path, "b", hears=LOW, buffer=0.02)
        radio.source.issue_stream_cmd(uhd.stream_cmd_t(uhd.STREAM_MODE_START_CONTINUOUS))
        air.hold_at(0.05)
        assert air.wait_until(0.05)
        graph, store = gr.top_block(), blocks.vector_sink_c()
        graph.connect(radio.source, blocks.head(gr.sizeof_gr_complex, 1000), store)
        graph.start()
        air.hold_at(math.inf)
        graph.wait()
    stamp = next(pmt.to_python(tag.value) for tag in store.tags() if str(tag.key) == "rx_time")
    assert sum(stamp) - radio.opened.get_real_secs() > 0.0499


def test_a_path_is_not_taken_from_its_owner(path):
    with nc.virtual_air(path), pytest.raises(ValueError, match="Another air"):
        nc.virtual_air(path)
    path.write_text("notes")
    with pytest.raises(ValueError, match="is not an air"):
        nc.virtual_air(path)
    with pytest.raises(usrp.RadioError, match="is not an air"):
        Radio(path, "a", hears=LOW)
    assert path.read_text() == "notes"


@pytest.mark.parametrize("arguments, message", [
    ({"ppm": 1000}, "ppm must be from"), ({"delay": 3}, "delay must be from 20"),
    ({"file": "x.sigmf-meta"}, "either a file or the air"), ({"mboards": 2}, "one motherboard")])
def test_a_bad_address_is_explained(path, arguments, message):
    with pytest.raises(usrp.RadioError, match=message):
        Radio(path, "a", hears=LOW, **arguments)


@pytest.mark.parametrize("options, message", [
    (["--snr", "900"], "snr_db must be"), (["--interferer", "jam.wav"], "must be one of"),
    (["--change", "1:dropouts=2"], "from 0 to 1"), (["--duration", "0"], "above 0"),
    (["--change", "1-2:speed=3000"], "speed_kmh must be"), (["--speed", "-1"], "speed_kmh must be"),
    (["--profile", "EVA", "--doppler-hz", "70", "--change", "1:speed=5"], "no speed to change")])
def test_the_command_explains_bad_options(path, capsys, options, message):
    assert main(["air", str(path), *options]) == 2
    assert message in capsys.readouterr().err
    assert not path.exists()


def test_the_command_runs_its_changes_until_it_is_stopped(tmp_path):
    command = [sys.executable, "-c", "from gnuradio.noncoherent.cli import main; exit(main())",
               "air", tmp_path, "--lock-step", "--snr", "10", "--interferer-db", "30", "--room",
               "sight", "--change", "0.02:interference=-100", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as air:
        assert b"Radios join" in air.stderr.readline()
        try:
            radio = Radio(tmp_path, "b", hears=HIGH, ppm=1.5).listen(40000)
            heard = radio.heard()[0]
        finally:
            air.send_signal(signal.SIGTERM)
        report = json.loads(air.communicate(timeout=60)[0])
    assert air.returncode == 0
    assert [level(heard[:20000]), level(heard[20100:])] == pytest.approx(
        db(WHITE) + np.array([30, -10]), abs=0.15)
    assert report["seconds"] == pytest.approx(0.04, abs=0.001)
    (seen,) = report["radios"]
    assert (seen["name"], seen["rx_frequency"], seen["tx_frequency"]) == ("b", HIGH, None)
    assert seen["ppm"] == pytest.approx(1.5)
